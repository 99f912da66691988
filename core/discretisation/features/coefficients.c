/* A coefficient that a cell does not resolve does harm in three ways, each measured as a share of the body's total.
 *
 * - The Gauss points misjudge the cell's mass.
 * - They misjudge its stiffness k, which counts where layers lie side by side, as fibres do.
 * - Where layers lie in series the strain goes as 1 / k, and so jumps with it. A smooth basis cannot follow, and gives
 *   the cell the mean of k where the truth is the harmonic mean. So the body loses compliance, the integral of 1 / k.
 *   That happens on a wall between cells too, unless the basis may have a kink there. */
#include "core/discretisation/features/coefficients.h"

#include "core/discretisation/features/search.h"
#include "core/discretisation/model/medium.h"
#include "core/geometry/patches/geometry.h"

#include <float.h>
#include <string.h>

static const double NOTICEABLE = 2e-3;
/* A stiffness below this share of the mean counts as a crack. */
static const double SOFTEST = 1e-9;
/* Of the compliance between the two means in one cell, the share that splines lose, as measured on rods. */
static const double LOST = 0.5;

typedef enum { MASS, STIFFNESS, COMPLIANCE } quantity;

typedef struct {
    const iso_atlas *atlas;
    const iso_medium *medium;
    double floor;
    quantity quantity;
    double sum, squares;    /* of the cells' errors */
    double worst, place[3]; /* the largest of them */
} review;

typedef struct {
    const review *review;
    double measure, value, inverse; /* integrals of 1, of the coefficient and of its reciprocal */
} means;

static double coefficient_at(const review *r, const double *x)
{
    iso_substance s;
    iso_error ignored; /* the assembly has refused what it met, and the rest is an error like any other */
    iso_medium_at(r->medium, x, &s, &ignored);
    const double value = r->quantity == MASS ? s.rho : iso_fastest_modulus(&r->medium->physics, &s);
    return isfinite(value) ? fmax(value, r->floor) : r->floor;
}

static void add_point(void *context, const double x[3], double weight)
{
    means *m = context;
    const double value = coefficient_at(m->review, x);
    m->measure += weight;
    m->value += weight * value;
    if (m->review->quantity == COMPLIANCE) m->inverse += weight / value;
}

static void add_error(review *r, double error, const double *x)
{
    r->sum += error;
    r->squares += error * error;
    if (!(fabs(error) > r->worst)) return;
    r->worst = fabs(error);
    memcpy(r->place, x, sizeof r->place);
}

static void add_wall(void *context, const double before[3], const double after[3], double measure)
{
    review *r = context;
    const double one = coefficient_at(r, before), other = coefficient_at(r, after);
    add_error(r, LOST * measure * ((1 / one + 1 / other) / 2 - 2 / (one + other)), before);
}

static int most_halvings(const iso_leaf *leaf)
{
    return iso_max(leaf->halvings[0], iso_max(leaf->halvings[1], leaf->halvings[2]));
}

/* A stiffness that fades towards the boundary, as a cone's does, has no flux there to make a strain of. It either
 * reaches zero or is smooth, which a soft skin is not. */
static bool fades_at_boundary(const iso_divided_cell *cell, const iso_chart *chart, bool is_smooth)
{
    bool fades = false;
    for (const iso_leaf *leaf = cell->leaves; leaf < cell->leaves + cell->count; leaf++) {
        if (leaf->jumps) return false;
        for (int a = 0; a < ISO_MAX_DIM && (leaf->floored || is_smooth); a++)
            fades |= leaf->halvings[a] == most_halvings(leaf) &&
                     (leaf->box.low[a] == chart->parameters.low[a] || leaf->box.high[a] == chart->parameters.high[a]);
    }
    return fades;
}

static void add_cell(review *r, const iso_divided_cell *cell)
{
    enum { SHARP = 3 }; /* halvings; the basis follows a stiffness that needs fewer */
    const iso_chart chart = r->atlas->chart(r->atlas, cell->chart);
    const iso_leaf *finest = cell->leaves;
    means fine = {.review = r}, seen = fine;
    for (const iso_leaf *leaf = cell->leaves; leaf < cell->leaves + cell->count; leaf++) {
        const int n = cell->count > 16 ? 2 : 3;
        iso_atlas_visit(r->atlas, cell->chart, &leaf->box, (const int[]){n, n, n}, add_point, &fine);
        if (most_halvings(leaf) > most_halvings(finest)) finest = leaf;
    }
    iso_atlas_visit(r->atlas, cell->chart, &cell->box, chart.gauss, add_point, &seen);
    if (!(seen.measure > 0)) return;
    double x[3], u[3];
    for (int a = 0; a < ISO_MAX_DIM; a++)
        u[a] = (finest->box.low[a] + finest->box.high[a]) / 2;
    r->atlas->point(r->atlas, cell->chart, u, x);
    const double scale = fine.measure / seen.measure;
    if (r->quantity != COMPLIANCE) {
        add_error(r, fine.value - scale * seen.value, x);
        return;
    }
    if (fades_at_boundary(cell, &chart, fabs(fine.value - scale * seen.value) < 1e-4 * fine.value)) return;
    const bool sharp = finest->jumps || most_halvings(finest) >= SHARP;
    const double between_means = seen.inverse - seen.measure * seen.measure / seen.value;
    add_error(r, fine.inverse - scale * (seen.inverse - (sharp ? LOST * between_means : 0)), x);
}

typedef struct {
    double share, place[3];
    const char *name;
    quantity quantity;
} finding;

/* Looks where one expression is rough, and keeps the worst finding. */
static iso_status examine(review *r, const iso_expression *expression, const char *name, finding *worst, iso_error *err)
{
    const bool inverted = r->quantity == COMPLIANCE && expression == r->medium->modulus;
    const iso_search_spec spec = {.atlas = *r->atlas, .function = {expression}, .floor = inverted ? r->floor : 0};
    const iso_divided_cell *cells;
    size_t count;
    iso_search *search;
    iso_status status = iso_search_create(&spec, &search, err);
    if (status != ISO_OK || !search || (status = iso_search_run(search, 0, &cells, &count, err)) != ISO_OK) goto done;
    r->sum = r->squares = r->worst = 0;
    for (size_t k = 0; k < count; k++)
        add_cell(r, &cells[k]);
    if (r->quantity == COMPLIANCE && r->atlas->smooth_walls && (count || iso_search_may_jump(search)))
        r->atlas->smooth_walls(r->atlas, add_wall, r);
    if (!(r->worst > 0) && r->quantity != STIFFNESS) goto done;

    means total = {.review = r};
    iso_search_visit(search, add_point, &total);
    if (r->quantity == STIFFNESS && total.value > 0) r->floor = SOFTEST * total.value / total.measure;
    const double share =
        fmax(fabs(r->sum), sqrt(r->squares)) / (r->quantity == COMPLIANCE ? total.inverse : total.value);
    if (share > worst->share) *worst = (finding){share, {r->place[0], r->place[1], r->place[2]}, name, r->quantity};
done:
    iso_search_free(search);
    return status;
}

static iso_status examine_all(const iso_atlas *atlas, const iso_medium *medium, finding *worst, iso_error *err)
{
    review r = {.atlas = atlas, .medium = medium, .floor = DBL_MIN, .quantity = MASS};
    iso_status status = examine(&r, medium->density, "density", worst, err);
    for (r.quantity = STIFFNESS; r.quantity <= COMPLIANCE; r.quantity++) {
        if (status == ISO_OK) status = examine(&r, medium->modulus, iso_modulus_name(medium), worst, err);
        if (status == ISO_OK) status = examine(&r, medium->poisson, "poisson", worst, err);
    }
    return status;
}

iso_status iso_review_coefficients(iso_model *model, const iso_atlas *atlas, const char *remedy, iso_error *err)
{
    static const char *const measures[] = {"mass", "stiffness", "compliance"};
    iso_medium medium;
    finding worst = {0};
    iso_status status = iso_medium_init(&medium, &model->physics, err);
    if (status == ISO_OK) status = examine_all(atlas, &medium, &worst, err);
    iso_medium_release(&medium);
    if (status != ISO_OK || !(worst.share > NOTICEABLE)) return status;
    return iso_warn(&model->warnings, err, "unresolved-coefficient",
                    "`%s` jumps or changes faster than the elements can follow, most near %s. The body's %s is off by "
                    "about %.*f%%, and frequencies and motions with it. %s",
                    worst.name, iso_phrase_point(worst.place, model->space_dim).text, measures[worst.quantity],
                    worst.share < 0.1, 100 * fmin(worst.share, 100), remedy);
}
