/* A job without a sweep, read into the core's specifications. It points into its document, which must outlive it. */
#ifndef API_JOB_H
#define API_JOB_H

#include "api/job/reader.h"

enum { API_MAX_COUNT = 1000000000, API_NO_REFERENCE = -1 };
#define API_MODEL_SHARE 0.05 /* of a run's progress, for building its model */

typedef struct {
    const char *label; /* NULL if the job gives none */
    const char *mass;  /* the family as the job names it; NULL for "auto" and for bands */
    iso_method_spec spec;
} api_method;

typedef struct {
    size_t lowest, highest, modes;
    bool full;
    double tolerance;
} api_spectrum;

/* What a job knows of its part beyond the geometry. */
typedef struct {
    const char *format; /* NULL if the geometry is no part */
    char unit_name[32];
    double faceting, gap; /* as in cad_reply */
    size_t loose_faces;
    double accuracy; /* 0 if the grid is given */
    iso_grid_report grid;
    bool *selected; /* [condition][face] */
} api_part;

typedef struct {
    api_reader reader;

    iso_geometry *geometry; /* or else the two matrices */
    iso_matrix *stiffness, *mass;
    size_t shape[ISO_MAX_DIM];
    int dim, space_dim, components;
    double unit;           /* the metres in the geometry's unit; 0 if it has none */
    const char *unit_name; /* NULL stands for "m" */
    api_part part;
    iso_model_spec model_spec;
    bool provisional; /* the job has no discretization, and a coarse one stands in; a part then has no model */
    iso_model *model;

    size_t method_count;
    api_method *methods;
    api_spectrum spectrum;
    bool has_dynamics;
    iso_dynamics_spec dynamics;
    int reference;
    bool export_matrices, export_vtk, export_sparsity;
    size_t solves;
} api_job;

/* Each of these returns false after filling the problem. The job is freed with api_job_free either way. */

/* Reads a job, builds its model up to `stage`, and refuses what can be refused before a method is computed. */
bool api_job_open(api_job *job, const cJSON *document, const api_options *options, iso_stage stage,
                  api_problem *problem);
/* The same for the model alone, which needs no discretization. */
bool api_job_open_model(api_job *job, const cJSON *document, const api_options *options, iso_stage stage,
                        api_problem *problem);
/* The same for a geometry file. */
bool api_job_open_geometry(api_job *job, const char *bytes, size_t size, api_problem *problem);
void api_job_free(api_job *job);

/* api_accept for an error of a method, and for one of the dynamics. */
bool api_accept_method(api_job *job, size_t index, iso_status status, const iso_error *err);
bool api_accept_dynamics(api_job *job, iso_status status, const iso_error *err);

#endif
