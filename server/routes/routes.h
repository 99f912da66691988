/* The routes. table.c lists them with who may use each; api/openapi.json describes them for users. */
#ifndef SERVER_ROUTES_H
#define SERVER_ROUTES_H

#include "server/http/request.h"

extern const route ROUTES[];

/* submit.c */
bool route_submit(request *r);
bool route_validate(request *r);
bool route_preview(request *r);
/* jobs.c */
bool route_list_jobs(request *r);
bool route_get_job(request *r);
bool route_runnable_job(request *r);
bool route_edit_job(request *r);
bool route_cancel_job(request *r);
bool route_delete_job(request *r);
/* events.c */
bool route_events(request *r);
/* results.c */
bool route_result(request *r);
bool route_partial(request *r);
bool route_spectrum_table(request *r);
bool route_peak_table(request *r);
bool route_history_table(request *r);
bool route_list_files(request *r);
bool route_get_file(request *r);
/* archive.c */
bool route_paraview_archive(request *r);
/* shares.c */
bool route_list_shares(request *r);
bool route_add_share(request *r);
bool route_revoke_share(request *r);
/* geometries.c */
bool route_add_geometry(request *r);
bool route_list_geometries(request *r);
bool route_get_geometry(request *r);
bool route_delete_geometry(request *r);
/* session.c */
bool route_get_session(request *r);
bool route_sign_in(request *r);
bool route_sign_out(request *r);
/* assets.c */
bool route_dashboard(request *r);
bool route_document(request *r);
bool route_examples(request *r);
/* monitoring.c */
bool route_health(request *r);
bool route_metrics(request *r);

#endif
