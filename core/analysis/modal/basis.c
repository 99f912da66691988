#include "core/analysis/modal/basis.h"

#include "core/algebra/spectra/columns.h"
#include "core/analysis/loads/damping.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A vector that keeps less of its squared norm than this, once the basis is taken out of it, is round-off. */
static const double INDEPENDENT = 1e-22;
enum { INITIAL_FIELDS = 2 };

iso_status iso_stimuli_init(iso_stimuli *s, iso_run_state *run, iso_error *err)
{
    iso_pencil *p = &run->method->pencil;
    iso_model *model = run->method->model;
    const iso_forcing *f = &run->loading.loads;
    const size_t pitch = iso_pitch(p->n), loads = f->count + 1, size = (2 * loads + INITIAL_FIELDS) * pitch;
    *s = (iso_stimuli){.terms = (int)f->count};
    iso_status status = iso_machine_afford(p->machine, 8.0 * (double)size, "the loads' static responses", "", err);
    if (status != ISO_OK) return status;
    if (!(s->loads = iso_doubles(size))) return iso_no_memory(err, "the loads' static responses");
    s->initial = s->loads + loads * pitch;
    s->statics = s->initial + INITIAL_FIELDS * pitch;
    for (size_t k = 0; k < f->count; k++) {
        double *load = s->loads + k * pitch;
        iso_load_vector_add_to(&f->terms[k].vector, 0, p->n, 1, load);
        if (p->correction && p->correction->filter_load) p->correction->filter_load(p->correction, load);
    }
    double *velocity = s->initial + pitch;
    status = iso_initial_vector(model, run->method->stiffness, &run->spec->initial_displacement, NULL,
                                "/initial_displacement", s->initial, err);
    if (status == ISO_OK)
        status = iso_initial_vector(model, run->method->stiffness, &run->spec->initial_velocity, NULL,
                                    "/initial_velocity", velocity, err);
    if (status == ISO_OK && iso_dot(p->n, velocity, velocity) > 0)
        iso_pencil_mass(p, velocity, s->loads + f->count * pitch);
    return status;
}

void iso_stimuli_release(iso_stimuli *s)
{
    free(s->loads);
}

/* x = K^-1 f. The modes give their part, and the solve only the rest. Its load is f - K x, and not f's projection,
 * so that it also makes up for the error of modes that are only roughly converged. */
static iso_status respond(iso_method *method, const iso_modes *modes, const double *f, double tolerance, double *work,
                          double *x, iso_error *err)
{
    const size_t n = modes->n;
    double *rest = work, *solution = work + modes->pitch;
    if (iso_dot(n, f, f) == 0) return ISO_OK;
    for (int j = iso_rigid_count(modes); j < modes->count; j++) {
        const double *u = modes->u + j * modes->pitch;
        iso_add(n, iso_dot(n, u, f) / modes->values[j], u, x);
    }
    iso_pencil_stiffness(&method->pencil, x, rest);
    iso_scale(n, -1, rest);
    iso_add(n, 1, f, rest);
    iso_modes_remove_dual(modes, rest);
    if (iso_dot(n, rest, rest) <= INDEPENDENT * iso_dot(n, f, f)) return ISO_OK;
    const iso_status status = iso_method_static_solve(method, modes, rest, tolerance, solution, err);
    iso_add(n, 1, solution, x);
    return status;
}

static iso_status solve_statics(iso_stimuli *s, iso_method *method, const iso_modes *modes, double tolerance,
                                iso_error *err)
{
    double *work = iso_doubles(2 * modes->pitch);
    if (!work) return iso_no_memory(err, "a static solve");
    iso_status status = ISO_OK;
    for (size_t at = 0; at <= s->terms * modes->pitch; at += modes->pitch)
        if ((status = respond(method, modes, s->loads + at, tolerance, work, s->statics + at, err)) != ISO_OK) break;
    free(work);
    s->solved = true;
    return status;
}

/* Appends what is new in a vector, with unit mass. */
static void append(iso_modes *shapes, iso_pencil *p, const double *vector)
{
    const size_t n = shapes->n;
    if (iso_dot(n, vector, vector) == 0 || (size_t)shapes->count == n) return;
    double *u = memcpy(shapes->u + shapes->count * shapes->pitch, vector, n * sizeof *u);
    double *v = shapes->v + shapes->count * shapes->pitch;
    iso_modes_remove(shapes, u);
    const double known = iso_dot(shapes->count, shapes->shares, shapes->shares);
    iso_modes_remove(shapes, u); /* twice is enough */
    iso_pencil_mass(p, u, v);
    const double square = iso_dot(n, u, v);
    if (!(square > INDEPENDENT * known)) return;
    iso_scale(n, 1 / sqrt(square), u);
    iso_scale(n, 1 / sqrt(square), v);
    shapes->count++;
}

/* Rayleigh and Ritz, on all but the rigid shapes. */
static iso_status decouple(iso_modal_basis *b, iso_pencil *p, iso_error *err)
{
    iso_modes *shapes = &b->shapes;
    const int size = shapes->count - b->rigid;
    double *u = shapes->u + b->rigid * shapes->pitch, *v = shapes->v + b->rigid * shapes->pitch;
    double *images = iso_doubles(size * shapes->pitch), *stiffness = iso_doubles(2 * (size_t)size * size);
    iso_columns columns;
    iso_status status = iso_columns_init(&columns, p->machine, p->n, size, err);
    if (status == ISO_OK && !(images && stiffness)) status = iso_no_memory(err, "the residual vectors");
    if (status != ISO_OK) goto done;
    double *mass = stiffness + (size_t)size * size;
    iso_pencil_stiffnesses(p, size, u, images, shapes->pitch);
    iso_columns_gram(&columns, u, size, images, size, stiffness);
    iso_columns_gram(&columns, u, size, v, size, mass);
    if (!iso_eigen_projected(size, size, stiffness, mass, shapes->values + b->rigid)) {
        status = iso_fail(err, ISO_ENUMERIC, "/integrator",
                          "the modes and the static responses are dependent in double precision; use \"central\"");
        goto done;
    }
    iso_columns_transform(&columns, u, size, stiffness, size);
    iso_columns_transform(&columns, v, size, stiffness, size);
done:
    iso_columns_release(&columns);
    free(images);
    free(stiffness);
    return status;
}

static iso_status project(iso_modal_basis *b, const iso_stimuli *s, iso_error *err)
{
    const iso_modes *shapes = &b->shapes;
    const size_t pitch = shapes->pitch, terms = s->terms;
    if (!(b->initial = iso_doubles(shapes->count * (terms + INITIAL_FIELDS)))) return iso_no_memory(err, "the modes");
    b->participations = b->initial + (size_t)shapes->count * INITIAL_FIELDS;
    for (size_t j = 0; j < (size_t)shapes->count; j++) {
        for (size_t k = 0; k < terms; k++)
            b->participations[j * terms + k] = iso_dot(shapes->n, shapes->u + j * pitch, s->loads + k * pitch);
        for (size_t k = 0; k < INITIAL_FIELDS; k++)
            b->initial[j * INITIAL_FIELDS + k] = iso_dot(shapes->n, shapes->v + j * pitch, s->initial + k * pitch);
    }
    return ISO_OK;
}

iso_status iso_modal_basis_build(iso_modal_basis *b, iso_method *method, const iso_modes *modes, int count,
                                 iso_stimuli *stimuli, double tolerance, iso_error *err)
{
    iso_pencil *p = &method->pencil;
    const int extra = (size_t)count < p->n ? INITIAL_FIELDS + stimuli->terms + 1 : 0;
    iso_modal_basis_release(b);
    *b = (iso_modal_basis){{.machine = p->machine, .n = p->n}, iso_rigid_count(modes), count, NULL, NULL};
    iso_status status = iso_modes_reserve(&b->shapes, count + extra, err);
    if (status == ISO_OK) status = iso_modes_copy(modes, count, &b->shapes, err);
    if (status == ISO_OK && extra && !stimuli->solved)
        status = solve_statics(stimuli, method, &b->shapes, tolerance, err);
    if (status != ISO_OK) return status;
    for (int k = 0; k < extra; k++)
        append(&b->shapes, p, stimuli->initial + k * b->shapes.pitch);
    if (b->shapes.count > count) status = decouple(b, p, err);
    if (status == ISO_OK) status = iso_pencil_status(p, err);
    return status == ISO_OK ? project(b, stimuli, err) : status;
}

void iso_modal_basis_release(iso_modal_basis *b)
{
    iso_modes_release(&b->shapes);
    free(b->initial);
    b->initial = b->participations = NULL;
}
