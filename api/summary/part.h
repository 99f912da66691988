/* What a summary says of a part beyond what a result does. */
#ifndef API_SUMMARY_PART_H
#define API_SUMMARY_PART_H

#include "api/job/job.h"

/* `bounds`, `faces`, and `solids` if the file has several. */
void api_put_part_faces(api_builder *b, cJSON *summary, const api_job *job);
/* The numbers of the faces that a condition selects. */
void api_put_selected_faces(api_builder *b, cJSON *parent, const api_job *job, size_t condition);

#endif
