#include "routes.h"

#define JOB API_ROOT "/jobs/{id}"

const route ROUTES[] = {
    {"GET", JOB, ACCESS_SHARED, BODY_NONE, route_get_job},
    {"PATCH", JOB, ACCESS_OWNER, BODY_SMALL_JSON, route_edit_job},
    {"DELETE", JOB, ACCESS_OWNER, BODY_NONE, route_delete_job},
    {"POST", JOB "/cancel", ACCESS_OWNER, BODY_NONE, route_cancel_job},
    {"GET", JOB "/events", ACCESS_SHARED, BODY_NONE, route_events},
    {"GET", JOB "/job.json", ACCESS_VIEWER, BODY_NONE, route_runnable_job},
    {"GET", JOB "/result", ACCESS_SHARED, BODY_NONE, route_result},
    {"GET", JOB "/partial", ACCESS_SHARED, BODY_NONE, route_partial},
    {"GET", JOB "/spectrum.csv", ACCESS_SHARED, BODY_NONE, route_spectrum_table},
    {"GET", JOB "/peaks.csv", ACCESS_SHARED, BODY_NONE, route_peak_table},
    {"GET", JOB "/history.csv", ACCESS_SHARED, BODY_NONE, route_history_table},
    {"GET", JOB "/paraview.zip", ACCESS_SHARED, BODY_NONE, route_paraview_archive},
    {"GET", JOB "/files", ACCESS_SHARED, BODY_NONE, route_list_files},
    {"GET", JOB "/files/{name}", ACCESS_SHARED, BODY_NONE, route_get_file},
    {"GET", JOB "/shares", ACCESS_VIEWER, BODY_NONE, route_list_shares},
    {"POST", JOB "/shares", ACCESS_OWNER, BODY_NONE, route_add_share},
    {"DELETE", JOB "/shares/{name}", ACCESS_OWNER, BODY_NONE, route_revoke_share},

    {"GET", API_ROOT "/jobs", ACCESS_VIEWER, BODY_NONE, route_list_jobs},
    {"POST", API_ROOT "/jobs", ACCESS_MEMBER, BODY_JSON, route_submit},
    {"POST", API_ROOT "/validate", ACCESS_MEMBER, BODY_JSON, route_validate},
    {"POST", API_ROOT "/preview", ACCESS_MEMBER, BODY_JSON, route_preview},

    {"GET", API_ROOT "/geometries", ACCESS_VIEWER, BODY_NONE, route_list_geometries},
    {"POST", API_ROOT "/geometries", ACCESS_MEMBER, BODY_FILE, route_add_geometry},
    {"GET", API_ROOT "/geometries/{id}", ACCESS_VIEWER, BODY_NONE, route_get_geometry},
    {"DELETE", API_ROOT "/geometries/{id}", ACCESS_MEMBER, BODY_NONE, route_delete_geometry},

    {"GET", API_ROOT "/session", ACCESS_VIEWER, BODY_NONE, route_get_session},
    {"POST", API_ROOT "/session", ACCESS_OPEN, BODY_SMALL_JSON, route_sign_in},
    {"DELETE", API_ROOT "/session", ACCESS_OPEN, BODY_NONE, route_sign_out},

    {"GET", API_ROOT "/examples", ACCESS_VIEWER, BODY_NONE, route_examples},
    {"GET", API_ROOT "/openapi.json", ACCESS_VIEWER, BODY_NONE, route_document},
    {"GET", API_ROOT "/job.schema.json", ACCESS_VIEWER, BODY_NONE, route_document},
    {"GET", API_ROOT "/result.schema.json", ACCESS_VIEWER, BODY_NONE, route_document},
    {"GET", API_ROOT "/health", ACCESS_OPEN, BODY_NONE, route_health},
    {"GET", "/metrics", ACCESS_VIEWER, BODY_NONE, route_metrics},
    {"GET", "/*", ACCESS_OPEN, BODY_NONE, route_dashboard},
    {0},
};
