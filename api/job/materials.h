/* Named materials. */
#ifndef API_MATERIALS_H
#define API_MATERIALS_H

#include "api/job/reader.h"

typedef struct {
    const char *name;
    double young, poisson, density; /* SI */
} api_material;

/* NULL if the value is absent, or after a fault. */
const api_material *api_read_material(api_reader *r, const cJSON *value);

#endif
