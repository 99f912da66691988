/* Cross approximation. Wherever the terms found so far miss a coefficient, the three lines of the remainder through the
 * worst point give one more term. That ends at once for a product, and after r terms for a product of a function of
 * one parameter and one of rank r in the others. A form is accepted only once every quadrature point agrees with it. */
#include "core/discretisation/glued/assembly/separable.h"

#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Relative to sqrt(C_aa C_bb) at the same point, so it bounds the relative change of every eigenvalue. It leaves room
 * for files that keep twelve digits. */
static const double TOLERANCE = 1e-11;

typedef struct {
    int a, b;
    double *line[ISO_MAX_DIM];
} cross;

typedef struct {
    bool possible;
    int count, terms, most_terms; /* a cross with a != b is two terms */
    cross crosses[ISO_MAX_TERMS];
} candidate;

typedef struct {
    iso_batch batch;
    iso_material material;
    double *diagonal[ISO_OPERATORS], *rest;
    candidate forms[ISO_FORMS];
} search;

static iso_status load(search *s, iso_box points, iso_error *err)
{
    const iso_status status = iso_batch_load(&s->batch, points, err);
    return status == ISO_OK ? iso_material_evaluate(&s->material, &s->batch, err) : status;
}

/* Sets `rest` to a coefficient less its crosses. */
static void take_remainder(search *s, iso_coefficient which)
{
    const iso_batch *b = &s->batch;
    const int *first = b->points.first, *size = b->points.size;
    iso_material_coefficient(&s->material, b, which, s->rest);
    for (const cross *c = s->forms[which.form].crosses; c < s->forms[which.form].crosses + s->forms[which.form].count;
         c++) {
        if (c->a != which.a || c->b != which.b) continue;
        double *section = b->spare[0];
        for (int q2 = 0; q2 < size[2]; q2++)
            for (int q1 = 0; q1 < size[1]; q1++)
                section[iso_batch_index(b, 0, q1, q2)] = -c->line[1][first[1] + q1] * c->line[2][first[2] + q2];
        for (int q0 = 0; q0 < size[0]; q0++)
            b->kernels->combine((iso_rows){section, 0, 1}, &c->line[0][first[0] + q0], (size_t)size[1] * size[2],
                                s->rest + iso_batch_index(b, q0, 0, 0), true);
    }
}

/* Whether some coefficient of the form is missed on the batch; if so, which and where. */
static bool find_miss(search *s, iso_coefficient *which, int *pivot)
{
    const iso_batch *b = &s->batch;
    int operators[ISO_OPERATORS];
    const int count = iso_form_operators(which->form, b->domain, operators);
    for (int k = 0; k < count; k++) {
        which->a = which->b = operators[k];
        iso_material_coefficient(&s->material, b, *which, s->diagonal[k]);
        for (int l = k; l >= 0; l--) {
            which->a = operators[l];
            take_remainder(s, *which);
            double worst = TOLERANCE * TOLERANCE;
            ptrdiff_t at = -1;
            for (size_t q = 0; q < b->count; q++) {
                const double square = s->rest[q] * s->rest[q], scale = s->diagonal[k][q] * s->diagonal[l][q];
                if (square < worst * scale) continue;
                worst = square / scale;
                at = (ptrdiff_t)q;
            }
            if (at < 0) continue;
            pivot[1] = b->points.first[1] + (int)(at % b->points.size[1]);
            pivot[2] = b->points.first[2] + (int)(at / b->points.size[1] % b->points.size[2]);
            pivot[0] = b->points.first[0] + (int)(at / b->points.size[1] / b->points.size[2]);
            return true;
        }
    }
    return false;
}

static iso_status trace_line(search *s, iso_coefficient which, const int *pivot, int a, double *line, iso_error *err)
{
    const iso_axis *axis = &s->batch.domain->axis[a];
    iso_box points = {{pivot[0], pivot[1], pivot[2]}, {1, 1, 1}};
    for (points.first[a] = 0; points.first[a] < axis->points; points.first[a] += points.size[a]) {
        points.size[a] = iso_min(s->batch.tile[a] * axis->gauss, axis->points - points.first[a]);
        const iso_status status = load(s, points, err);
        if (status != ISO_OK) return status;
        take_remainder(s, which);
        memcpy(line + points.first[a], s->rest, points.size[a] * sizeof *line);
    }
    const double at_pivot = line[pivot[a]];
    for (int q = 0; a > 0 && q < axis->points; q++) /* the first line carries the scale */
        line[q] /= at_pivot;
    return ISO_OK;
}

static iso_status add_cross(search *s, iso_coefficient which, const int *pivot, iso_error *err)
{
    candidate *form = &s->forms[which.form];
    form->terms += which.a == which.b ? 1 : 2;
    form->possible = form->terms <= form->most_terms;
    if (!form->possible) return ISO_OK;
    cross *c = &form->crosses[form->count];
    *c = (cross){.a = which.a, .b = which.b};
    iso_status status = ISO_OK;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        c->line[a] = iso_doubles(s->batch.domain->axis[a].points);
        if ((status = c->line[a] ? trace_line(s, which, pivot, a, c->line[a], err) : iso_no_memory(err, "assembly")) !=
            ISO_OK)
            break;
    }
    form->count++;
    return status;
}

/* Goes round the tiles until all of them in a row have needed no new term. */
static iso_status approximate(search *s, double *measure, iso_error *err)
{
    const iso_box elements = iso_domain_elements(s->batch.domain), tiles = iso_batch_tiles(&s->batch, elements);
    int tile[ISO_MAX_DIM] = {0}, pivot[ISO_MAX_DIM];
    size_t agreed = 0;
    *measure = 0;
    while (agreed < iso_volume(tiles.size) && (s->forms[ISO_MASS].possible || s->forms[ISO_STIFFNESS].possible)) {
        iso_status status = load(s, iso_batch_tile_points(&s->batch, elements, tile), err);
        if (status != ISO_OK) return status;
        iso_coefficient which = {.form = ISO_MASS};
        while (which.form < ISO_FORMS && !(s->forms[which.form].possible && find_miss(s, &which, pivot)))
            which.form++;
        if (which.form < ISO_FORMS) {
            status = add_cross(s, which, pivot, err);
            if (status != ISO_OK) return status;
            agreed = 0;
            *measure = 0;
        } else {
            agreed++;
            *measure += iso_batch_measure(&s->batch);
            iso_box_next(&tiles, tile);
        }
    }
    return ISO_OK;
}

/* The factor of one term in one direction: the sum over the points of line * D B_i * D B_j. */
static void integrate_factor(const iso_domain *domain, iso_box box, int a, const double *line, bool left, bool right,
                             iso_kronecker *k, int term)
{
    const iso_table *t = &domain->axis[a].solution;
    for (int q = 0; q < domain->axis[a].points; q++) {
        const int first = t->first[q] - box.first[a];
        const int low = iso_max(0, -first), end = iso_min(t->order, box.size[a] - first);
        const double *row = t->shape[left] + (size_t)q * t->order, *column = t->shape[right] + (size_t)q * t->order;
        for (int i = low; i < end; i++)
            for (int j = low; j < end; j++)
                *iso_factor_at(k, term, a, first + i, j - i) += line[q] * (row[i] * column[j]);
    }
}

static iso_kronecker *integrate_crosses(const iso_domain *domain, iso_box box, const cross *crosses, int count,
                                        int terms)
{
    int reach[ISO_MAX_DIM];
    iso_domain_reach(domain, reach);
    iso_kronecker *k = iso_kronecker_create(box.size, reach, terms);
    int term = 0;
    for (const cross *c = crosses; k && c < crosses + count; c++) {
        for (int turn = 0; turn < (c->a == c->b ? 1 : 2); turn++, term++) {
            const int left = turn ? c->b : c->a, right = turn ? c->a : c->b;
            k->direction[term] = left == right && left != ISO_VALUE ? left : ISO_MIXED_TERM;
            for (int a = 0; a < ISO_MAX_DIM; a++)
                integrate_factor(domain, box, a, c->line[a], left == a, right == a, k, term);
        }
    }
    return k;
}

iso_kronecker *iso_parametric_mass(const iso_domain *domain, iso_box box)
{
    const cross weights = {
        ISO_VALUE, ISO_VALUE, {domain->axis[0].weight, domain->axis[1].weight, domain->axis[2].weight}};
    return integrate_crosses(domain, box, &weights, 1, 1);
}

/* A term costs a band product in each direction, and a stencil their product. The stencil also has to come from
 * memory, so a few more operations are worth it. */
static int affordable_terms(const iso_domain *domain)
{
    int term = 0, stencil = 1;
    for (int a = 0; a < domain->dim; a++) {
        term += 2 * domain->axis[a].solution.order - 1;
        stencil *= 2 * domain->axis[a].solution.order - 1;
    }
    return iso_min(iso_max(stencil / iso_max(term, 1), domain->dim), ISO_MAX_TERMS);
}

static iso_status begin_search(search *s, const iso_domain *domain, const iso_physics *physics, iso_error *err)
{
    iso_status status = iso_material_init(&s->material, physics, err);
    if (status == ISO_OK) status = iso_batch_attach(&s->batch, domain, err);
    if (status == ISO_OK && !(s->rest = iso_doubles((ISO_OPERATORS + 1) * s->batch.capacity)))
        status = iso_no_memory(err, "assembly");
    if (status != ISO_OK) return status;
    for (int a = 0; a < ISO_OPERATORS; a++)
        s->diagonal[a] = s->rest + (a + 1) * s->batch.capacity;
    return status;
}

static void end_search(search *s)
{
    for (const candidate *form = s->forms; form < s->forms + ISO_FORMS; form++)
        for (int k = 0; k < form->count * ISO_MAX_DIM; k++)
            free(form->crosses[k / ISO_MAX_DIM].line[k % ISO_MAX_DIM]);
    free(s->rest);
    iso_batch_release(&s->batch);
    iso_material_release(&s->material);
}

/* In a solid, two terms have a mass in direction a. Both get the geometric mean of their lines, and keep their scale.
 */
static void share_masses(const iso_domain *domain, const int *pivot, const cross *crosses)
{
    for (int a = 0; a < domain->dim; a++) {
        const int one = (a + 1) % domain->dim, other = (a + domain->dim - 1) % domain->dim;
        double *first = crosses[one].line[a], *second = crosses[other].line[a];
        const double scales[] = {first[pivot[a]], second[pivot[a]]};
        for (int q = 0; q < domain->axis[a].points; q++)
            first[q] = second[q] = sqrt(first[q] / scales[0] * second[q] / scales[1]);
        iso_scale(domain->axis[one].points, scales[0], crosses[one].line[one]);
        if (other != one) iso_scale(domain->axis[other].points, scales[1], crosses[other].line[other]);
    }
}

/* One cross through the middle of the patch for each C_aa. */
iso_status iso_stiffness_likeness(const iso_domain *domain, const iso_kernels *kernels, const iso_physics *physics,
                                  iso_box box, int component, iso_kronecker **out, iso_error *err)
{
    const int pivot[] = {domain->axis[0].points / 2, domain->axis[1].points / 2, domain->axis[2].points / 2};
    search s = {.batch = {.kernels = kernels, .gradients = true}, .forms[ISO_STIFFNESS].most_terms = domain->dim};
    const cross *crosses = s.forms[ISO_STIFFNESS].crosses;
    iso_status status = begin_search(&s, domain, physics, err);
    if (status != ISO_OK) goto done;
    for (int a = 0; a < domain->dim; a++)
        if ((status = add_cross(&s, (iso_coefficient){ISO_STIFFNESS, component, component, a, a}, pivot, err)) !=
            ISO_OK)
            goto done;
    share_masses(domain, pivot, crosses);
    if (!(*out = integrate_crosses(domain, box, crosses, domain->dim, domain->dim)))
        status = iso_no_memory(err, "a preconditioner");
done:
    end_search(&s);
    return status;
}

iso_status iso_separate(const iso_domain *domain, const iso_kernels *kernels, const iso_physics *physics, iso_box box,
                        iso_kronecker *out[ISO_FORMS], double *measure, iso_error *err)
{
    const bool wave = physics->equation == ISO_WAVE;
    search s = {.batch = {.kernels = kernels, .gradients = wave},
                .forms = {[ISO_MASS] = {.possible = true, .most_terms = iso_min(affordable_terms(domain), 4)},
                          [ISO_STIFFNESS] = {.possible = wave, .most_terms = affordable_terms(domain)}}};
    iso_status status = begin_search(&s, domain, physics, err);
    if (status == ISO_OK) status = approximate(&s, measure, err);

    for (iso_form f = 0; f < ISO_FORMS; f++) {
        const candidate *form = &s.forms[f];
        if (status == ISO_OK && form->possible &&
            !(out[f] = integrate_crosses(domain, box, form->crosses, form->count, form->terms)))
            status = iso_no_memory(err, "assembly");
    }
    end_search(&s);
    return status;
}
