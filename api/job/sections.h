/* The readers of a job's sections. Each relies on those above it, and accepts a section that is absent. */
#ifndef API_SECTIONS_H
#define API_SECTIONS_H

#include "api/job/loads.h"
#include "api/job/quantities.h"

void api_read_geometry(api_job *job, const cJSON *geometry);
/* Scales patches to metres, and with them the tolerance of their gluing. */
void api_read_geometry_unit(api_job *job, const cJSON *geometry);
void api_read_matrices(api_job *job, const cJSON *matrices);
void api_read_discretization(api_job *job, const cJSON *discretization);
void api_read_physics(api_job *job, const cJSON *physics);
void api_read_boundary(api_job *job, const cJSON *boundary);
void api_read_spectrum(api_job *job, const cJSON *spectrum);
void api_read_dynamics(api_job *job, const cJSON *dynamics);
/* Parts of that: the loads and the damping; and then, last of all, which results are wanted. */
void api_read_loads(api_job *job, const cJSON *dynamics);
void api_read_wishes(api_job *job, const cJSON *dynamics);
void api_read_methods(api_job *job, const cJSON *methods);
/* Once there is a model, gives an `end_time` of "auto" its value. */
void api_settle_end_time(api_job *job);

/* part.c. A file of either kind: `geometry` is NULL if there is no job around it, and `pointer` is the file's. */
void api_read_geometry_file(api_job *job, const cJSON *geometry, const char *bytes, size_t size, const char *pointer);
void api_read_part_grid(api_job *job, const cJSON *discretization);
void api_check_part_physics(api_job *job, const cJSON *document);
/* The model on a grid that is chosen for part.accuracy. */
iso_status api_choose_grid(api_job *job, const api_options *options, iso_error *err);
/* Fills part.selected, once the boundary is read. */
void api_select_faces(api_job *job);

/* Parts that several sections share. */

/* A number or an expression in the variables listed, as text. */
const char *api_read_expression(api_reader *r, const cJSON *value, const char *variables);
/* A field of the model. Its array has an entry for each component, or `selected` entries. */
iso_term api_read_field(api_job *job, const cJSON *value, int selected, api_dimension dimension);
iso_load api_read_load(api_job *job, const cJSON *value, int selected, api_dimension dimension);
/* A load that has a direction, so that one function cannot stand for several components. One `at_point` is made of
 * functions even on matrices. */
iso_load api_read_vector_load(api_job *job, const cJSON *value, int selected, api_dimension dimension, bool at_point);
/* Sets a term's function of time from a product's `time`. `dimension` is that of the load. */
void api_read_time(api_reader *r, const cJSON *product, api_dimension dimension, iso_term *term);
/* Three coordinates; on matrices, the first is the index of an unknown. */
void api_read_point(api_job *job, const cJSON *value, double *point);
/* The bytes of the file that a string names, and those that a member `file`, `text` or `base64` stands for. They last
 * as long as the reader, and may still be compressed. */
const char *api_read_file(api_reader *r, const cJSON *file, size_t *size);
const char *api_read_contents(api_reader *r, const cJSON *source, size_t *size);

#endif
