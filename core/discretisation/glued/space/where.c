#include "core/discretisation/glued/space/where.h"

#include "core/geometry/splines/enclose.h"

enum { SAMPLE_STEPS = 14, MOST_BOXES = 256, BOXES_FOR_ALL_SIDES = 200000, FEWEST_BOXES = 16 };

/* Shares of a side's range. An expression such as x < 0.01, meant for one side, also holds on the ends of its
 * neighbours, and abs(x - 1) < 0.001 across a side that passes x = 1. Neither means to select those. */
static const double RIM = 0.02, SHORTEST_STRETCH = 0.005;

static bool may_be(const iso_expression *where, const iso_bounds *box, bool truth)
{
    iso_range at[3];
    for (int c = 0; c < 3; c++)
        at[c] = (iso_range){.low = box->low[c], .high = box->high[c]};
    const iso_range value = iso_expression_range(where, at);
    return truth ? value.low != 0 || value.high != 0 : value.low <= 0 && value.high >= 0;
}

typedef struct {
    const iso_space *space;
    const iso_expression *where;
    iso_where_visitor *visit;
    void *context;
} tour;

static iso_status visit_side(const tour *t, iso_side side, iso_error *err)
{
    iso_face face;
    iso_status status = iso_face_init(&face, t->space->geometry, side, err);
    if (status == ISO_OK) status = t->visit(t->context, &face, t->where, err);
    iso_face_release(&face);
    return status;
}

static iso_status visit_subtree(const tour *t, const iso_box_node *nodes, size_t count, iso_error *err)
{
    const size_t middle = count / 2;
    if (!count || !may_be(t->where, &nodes[middle].subtree, true)) return ISO_OK;
    iso_status status = visit_subtree(t, nodes, middle, err);
    if (status == ISO_OK && may_be(t->where, &nodes[middle].own, true))
        status = visit_side(t, t->space->outer[nodes[middle].id], err);
    return status == ISO_OK ? visit_subtree(t, nodes + middle + 1, count - middle - 1, err) : status;
}

iso_status iso_where_visit(const iso_space *space, const char *text, iso_where_visitor *visit, void *context,
                           iso_error *err)
{
    iso_expression *where = NULL;
    iso_status status = iso_expression_create(text, ISO_POSITION, &where, err);
    if (status == ISO_OK)
        status = visit_subtree(&(tour){space, where, visit, context}, space->outer_tree, space->outer_count, err);
    iso_expression_free(where);
    return status;
}

static double value_at(const iso_face *face, const iso_expression *where, const double *t, double *x)
{
    iso_bounds_clamp(&face->box, iso_face_at(face, t).x, x); /* so that x == 1 holds on a flat side */
    return iso_expression_value(where, x);
}

iso_status iso_where_share(const iso_space *space, const iso_face *face, const iso_expression *where, double *share,
                           iso_error *err)
{
    size_t samples[2] = {0, 0}, holding[2] = {0, 0}; /* trimmed away, and kept */
    double t[2], x[3];
    for (size_t i = 0; iso_face_sample(face, SAMPLE_STEPS, i, t); i++) {
        bool kept;
        const iso_status status = iso_face_kept(face, space->geometry, t, &kept, err);
        if (status != ISO_OK) return status;
        const double value = value_at(face, where, t, x);
        if (isnan(value) && kept && holding[1] == samples[1])
            return iso_refuse(err, "", "the condition is not a number at %s",
                              iso_phrase_point(x, space->geometry->space_dim).text);
        samples[kept]++;
        holding[kept] += value != 0;
    }
    const bool any_kept = samples[1] > 0;
    *share = (double)holding[any_kept] / (double)samples[any_kept];
    return ISO_OK;
}

typedef struct {
    const iso_face *face;
    const iso_expression *where;
    bool holds; /* what is looked for */
} search;

/* Boxes are in the face's coordinates t. */
static bool may_be_on(const search *s, const iso_bounds *box, bool truth)
{
    iso_bounds range = *box;
    for (int k = 0; k < s->face->map.dim; k++) {
        range.low[k] = iso_patch_parameter(&s->face->map, k, box->low[k]);
        range.high[k] = iso_patch_parameter(&s->face->map, k, box->high[k]);
    }
    iso_bounds image = iso_patch_enclose(&s->face->map, &range).box;
    iso_bounds_clamp(&s->face->box, image.low, image.low);
    iso_bounds_clamp(&s->face->box, image.high, image.high);
    return may_be(s->where, &image, truth);
}

/* On a slanted or curved side round-off can make an expression fail at scattered points, so failing takes proof. */
static bool is_stretch(const search *s, const double *centre, double *x)
{
    iso_bounds around = {{0}, {0}};
    for (int k = 0; k < 2; k++) {
        around.low[k] = centre[k] - SHORTEST_STRETCH / 2;
        around.high[k] = centre[k] + SHORTEST_STRETCH / 2;
    }
    for (int corner = 0; corner < 2 * s->face->map.dim; corner++) {
        const double t[2] = {corner & 1 ? around.high[0] : around.low[0], corner & 2 ? around.high[1] : around.low[1]};
        if ((value_at(s->face, s->where, t, x) != 0) != s->holds) return false;
    }
    if ((value_at(s->face, s->where, centre, x) != 0) != s->holds) return false;
    return s->holds || !may_be_on(s, &around, true);
}

/* The halves of a box that may hold a stretch. Halving goes along the longer side, unless the other way leaves fewer.
 */
static int useful_halves(const search *s, const iso_bounds *box, iso_bounds halves[2])
{
    const int dim = s->face->map.dim, longer = dim == 2 && box->high[1] - box->low[1] > box->high[0] - box->low[0];
    int fewest = 3;
    for (int turn = 0; turn < dim && fewest > 1; turn++) {
        const int k = longer ^ turn;
        if (box->high[k] - box->low[k] < SHORTEST_STRETCH / 2) continue;
        iso_bounds parts[2] = {*box, *box}, kept[2];
        parts[0].high[k] = parts[1].low[k] = (box->low[k] + box->high[k]) / 2;
        int count = 0;
        for (int part = 0; part < 2; part++)
            if (may_be_on(s, &parts[part], s->holds)) kept[count++] = parts[part];
        for (int part = 0; count < fewest && part < count; part++)
            halves[part] = kept[part];
        if (count < fewest) fewest = count;
    }
    return fewest == 3 ? 0 : fewest;
}

iso_status iso_where_find_stretch(const iso_space *space, const iso_face *face, const iso_expression *where, bool holds,
                                  bool *found, double x[3], iso_error *err)
{
    const search s = {face, where, holds};
    const size_t budget =
        (size_t)fmin(MOST_BOXES, fmax(FEWEST_BOXES, BOXES_FOR_ALL_SIDES / (double)space->outer_count));
    iso_bounds queue[MOST_BOXES + 2] = {{{RIM, RIM}, {1 - RIM, 1 - RIM}}};
    size_t count = face->map.dim > 0 && may_be_on(&s, queue, holds);
    iso_status status = ISO_OK;
    *found = false;
    for (size_t next = 0; next < count && !*found; next++) {
        const iso_bounds *box = &queue[next];
        const double centre[2] = {(box->low[0] + box->high[0]) / 2, (box->low[1] + box->high[1]) / 2};
        if (is_stretch(&s, centre, x)) status = iso_face_kept(face, space->geometry, centre, found, err);
        if (count < budget) count += useful_halves(&s, box, queue + count);
        if (status != ISO_OK) return status;
    }
    return status;
}
