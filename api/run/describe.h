/* The core's descriptions as JSON: the parts that summaries, previews and results share. */
#ifndef API_DESCRIBE_H
#define API_DESCRIBE_H

#include "api/job/job.h"

/* `label`, which may be NULL, names the method that the warning is about. */
void api_put_warning(api_builder *b, cJSON *warnings, const char *label, const char *code, const char *format, ...)
    API_PRINTF(5);
void api_put_warnings(api_builder *b, cJSON *warnings, const char *label, const iso_warning *list, size_t count);
/* Adds `unit` for a job in SI, with a warning if that is a guess. */
void api_put_unit(api_builder *b, cJSON *document, cJSON *warnings, const api_job *job);
/* part.c: `part`, with the warnings about its file, and `grid`. */
void api_put_part(api_builder *b, cJSON *document, cJSON *warnings, const api_job *job);
void api_put_grid(api_builder *b, cJSON *document, const api_job *job);
void api_put_sides(api_builder *b, cJSON *parent, const char *key, const iso_side *sides, size_t count);
void api_put_gluing(api_builder *b, cJSON *parent, const iso_model_info *info);
void api_put_mesh(api_builder *b, cJSON *parent, const iso_mesh *mesh);
/* places.c: `bounds` and `side_points` of a spline geometry, unless it cannot be sampled. */
void api_put_places(api_builder *b, cJSON *summary, const iso_geometry *geometry, const iso_model_info *model);

#endif
