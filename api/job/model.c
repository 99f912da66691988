/* The sections `matrices`, `discretization` and `physics`. */
#include "api/job/materials.h"
#include "api/job/sections.h"

#include <stdio.h>

enum { MAX_QUADRATURE = 32 };

static iso_matrix *read_matrix(api_reader *r, const cJSON *matrices, const char *key)
{
    static const char forms[] = "file text base64";
    const cJSON *value = api_require(r, matrices, key);
    const cJSON *source = api_read_object(r, value, forms) ? api_require_one(r, value, forms) : NULL;
    size_t size;
    const char *bytes = api_read_contents(r, source, &size);
    if (!source || !bytes) return NULL;
    iso_matrix *matrix = NULL;
    iso_error err;
    api_enter(r, "/matrices/%s/%s", key, source->string);
    api_accept(r, iso_matrix_read(bytes, size, &matrix, &err), r->section.text, &err);
    return matrix;
}

void api_read_matrices(api_job *job, const cJSON *matrices)
{
    api_reader *r = &job->reader;
    if (!api_read_object(r, matrices, "stiffness mass shape")) return;
    job->stiffness = read_matrix(r, matrices, "stiffness");
    job->mass = read_matrix(r, matrices, "mass");
    const cJSON *shape = api_get(matrices, "shape");
    job->dim = (int)api_read_array(r, shape, 1, ISO_MAX_DIM);
    for (int a = 0; a < job->dim; a++)
        job->shape[a] = (size_t)api_read_int(r, cJSON_GetArrayItem(shape, a), 1, API_MAX_COUNT);
}

/* The entry for direction a of a value that is one number for all, or one for each. */
static const cJSON *in_direction(api_job *job, const cJSON *value, int a)
{
    if (!cJSON_IsArray(value)) return value;
    if (cJSON_GetArraySize(value) != job->dim) {
        char what[80];
        snprintf(what, sizeof what, "a number, or an array of %d with one for each direction", job->dim);
        api_expected(&job->reader, value, what);
    }
    return cJSON_GetArrayItem(value, a);
}

/* The degree plus an offset, in the shape in which the degree was given. */
static cJSON *near_degree(const api_job *job, const cJSON *degree, int offset)
{
    int values[ISO_MAX_DIM] = {0};
    for (int a = 0; a < job->dim; a++)
        values[a] = job->model_spec.discretization.degree[a] + offset;
    return cJSON_IsArray(degree) ? cJSON_CreateIntArray(values, job->dim) : cJSON_CreateNumber(values[0]);
}

void api_read_discretization(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    iso_discretization *d = &job->model_spec.discretization;
    api_forbid(r, section, "accuracy", "on spline patches, which take \"degree\" and \"subdivisions\"");
    api_forbid(r, section, "cell_size", "on spline patches, which take \"degree\" and \"subdivisions\"");
    if (!api_read_object(r, section, "degree subdivisions regularity basis quadrature")) return;
    const cJSON *degree = api_require(r, section, "degree"), *subdivisions = api_require(r, section, "subdivisions");
    for (int a = 0; a < job->dim; a++) {
        d->degree[a] = api_read_int(r, in_direction(job, degree, a), 1, ISO_MAX_DEGREE);
        d->subdivisions[a] = api_read_int(r, in_direction(job, subdivisions, a), 1, API_MAX_COUNT);
    }

    /* What the job leaves out stays open, since gluing may yet raise a patch's degree. */
    const cJSON *regularity = api_get(section, "regularity"), *quadrature = api_get(section, "quadrature");
    for (int a = 0; a < job->dim; a++) {
        d->regularity[a] =
            regularity ? api_read_int(r, in_direction(job, regularity, a), 0, d->degree[a] - 1) : ISO_SMOOTHEST;
        d->quadrature[a] = api_read_int(r, in_direction(job, quadrature, a), 1, MAX_QUADRATURE);
    }
    api_enter(r, "/discretization");
    api_value_or(r, section, "regularity", near_degree(job, degree, -1));
    api_value_or(r, section, "quadrature", near_degree(job, degree, 1));
    d->rational = api_read_choice(r, api_string_or(r, section, "basis", "bspline"), "bspline nurbs") == 1;
}

static void read_wave(api_job *job, const cJSON *section)
{
    static const char reason[] = "on the wave equation; set \"type\" to \"elasticity\", or remove it";
    api_reader *r = &job->reader;
    api_forbid(r, section, "material", reason);
    api_forbid(r, section, "young", reason);
    api_forbid(r, section, "poisson", reason);
    api_forbid(r, section, "plane", reason);
    job->model_spec.physics.stiffness =
        api_read_coefficient(r, api_number_or(r, section, "stiffness", 1), "x y z", API_PRESSURE);
}

static void read_elasticity(api_job *job, const cJSON *section, const api_material *material)
{
    api_reader *r = &job->reader;
    iso_physics *physics = &job->model_spec.physics;
    if (job->dim < 2 || job->dim != job->space_dim)
        api_refuse(r, api_get(section, api_get(section, "type") ? "type" : "material"),
                   "elasticity needs a plane region or a solid; this geometry has %d direction(s) in %dD space",
                   job->dim, job->space_dim);
    job->components = job->dim;
    api_forbid(r, section, "stiffness", "in elasticity, which takes \"young\" and \"poisson\"");
    const cJSON *young =
        material ? api_number_or(r, section, "young", material->young) : api_require(r, section, "young");
    physics->young = api_read_coefficient(r, young, "x y z", API_PRESSURE);
    const cJSON *poisson =
        material ? api_number_or(r, section, "poisson", material->poisson) : api_require(r, section, "poisson");
    physics->poisson = api_read_coefficient(r, poisson, "x y z", API_RATIO);
    if (job->dim == 2)
        physics->plane_stress = api_read_choice(r, api_string_or(r, section, "plane", "strain"), "strain stress") == 1;
    else
        api_forbid(r, section, "plane", "on a solid");
}

void api_read_physics(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    iso_physics *physics = &job->model_spec.physics;
    api_read_object(r, section, "type material density stiffness young poisson plane");
    api_enter(r, "/physics");
    const api_material *material = api_read_material(r, api_get(section, "material"));
    const cJSON *type = api_string_or(r, section, "type", material ? "elasticity" : "wave");
    physics->equation = (iso_equation)api_read_choice(r, type, "wave elasticity");
    const cJSON *density = api_number_or(r, section, "density", material ? material->density : 1);
    physics->density = api_read_coefficient(r, density, "x y z", API_DENSITY);
    if (physics->equation == ISO_WAVE)
        read_wave(job, section);
    else
        read_elasticity(job, section, material);
}
