/* Sides that touch something without matching it. A few probes on each free side look for a piece of another side, or
 * of another patch's inside, that runs along with it. A probe is a point and a small step from it in each direction,
 * which tells a shared piece from a shared corner, a crossing or a cusp. */
#include "core/discretisation/glued/space/topology.h"
#include "core/geometry/trim/cut.h"

#define STEP 0.01     /* of a side's range */
#define PARALLEL 0.01 /* the slope at which two sides part */
#define BORDER 1e-6   /* of a range: a foot this near its end is not inside */

enum { PLACES = 5, MOST_CENTRES = 8 };

typedef struct {
    iso_topology *topology;
    iso_side_state *side;
    double t[2];
    double x[ISO_MAX_DIM][3]; /* the point, then its steps */
    int points;
    double reach;
} probe;

/* Places probe i of a grid whose outer points are a step from the side's border; false after the last. */
static bool place(probe *p, int i)
{
    static const double places[PLACES] = {0.47, STEP, 1 - STEP, 0.24, 0.73};
    const iso_face *face = &p->side->face;
    p->t[0] = p->t[1] = 0.5;
    p->points = 1 + face->map.dim;
    for (int k = 0; k < face->map.dim && k < 2; k++, i /= PLACES)
        p->t[k] = places[i % PLACES];
    for (int k = 0; k < p->points && k < ISO_MAX_DIM; k++) {
        double t[2] = {p->t[0], p->t[1]};
        if (k) t[k - 1] += t[k - 1] < 0.5 ? STEP : -STEP;
        const iso_patch_point point = iso_face_at(face, t);
        for (int c = 0; c < 3; c++)
            p->x[k][c] = point.x[c];
    }
    return i == 0;
}

static bool is_inside(const iso_patch *map, const double *u)
{
    for (int a = 0; a < map->dim; a++)
        if (u[a] < iso_patch_parameter(map, a, BORDER) || u[a] > iso_patch_parameter(map, a, 1 - BORDER)) return false;
    return true;
}

/* The distance at which the probe runs along the inside of a map, or infinity. `u` receives the foot of its point. */
static double distance_along(const probe *p, const iso_patch *map, double reach, double *u)
{
    double first = 0, largest = 0, foot[ISO_MAX_DIM];
    for (int k = 0; k < p->points; k++) {
        const double distance = iso_patch_locate_within(map, p->x[k], reach, k ? foot : u);
        if (!isfinite(distance) || !is_inside(map, k ? foot : u)) return INFINITY;
        if (k == 0) first = distance;
        largest = fmax(largest, distance);
        const double change = fabs(distance - first);
        if (change > PARALLEL * iso_vec_distance(p->x[k], p->x[0])) return INFINITY;
        if (largest > p->topology->tolerance && change > largest / 4) return INFINITY;
    }
    return largest;
}

static iso_status refuse_contact(const probe *p, const iso_face *other)
{
    const iso_topology *t = p->topology;
    const iso_face *face = &p->side->face;
    const iso_phrase first = iso_phrase_side(face->side), second = iso_phrase_side(other->side);
    if (isfinite(iso_face_separation(face, other, 2 * t->tolerance)))
        return iso_refuse(t->err, "/geometry",
                          "%s and %s have one shape but different parametrisations, so they cannot be glued; give them "
                          "the same parametrisation, or set \"glue\": false to keep all patches apart",
                          first.text, second.text);
    return iso_refuse(t->err, "/geometry",
                      "%s and %s touch at %s without matching (a T-junction); split the patches so that whole sides "
                      "meet, or set \"glue\": false to keep all patches apart",
                      first.text, second.text, iso_phrase_point(p->x[0], t->geometry->space_dim).text);
}

static iso_status probe_side(void *context, size_t id)
{
    const probe *p = context;
    iso_topology *t = p->topology;
    iso_side_state *own = p->side, *other = &t->sides[id];
    const iso_side a = own->face.side, b = other->face.side;
    if (own->reported || other == own || other->collapsed) return ISO_OK;
    if (a.patch == b.patch && a.side / 2 != b.side / 2) return ISO_OK; /* they share a corner or an edge */
    double u[ISO_MAX_DIM] = {0}, foot[2];
    const double reach = fmin(p->reach, iso_topology_reach(t, &other->face));
    const double gap = distance_along(p, &other->face.map, reach, u);
    if (!isfinite(gap)) return ISO_OK;
    bool kept;
    iso_face_locate(&other->face, p->x[0], reach, foot);
    const iso_status status = iso_face_kept(&other->face, t->geometry, foot, &kept, t->err);
    if (status != ISO_OK || !kept) return status;

    if (gap <= t->tolerance && !iso_topology_is_slit(t, own, other)) return refuse_contact(p, &other->face);
    own->reported = true;
    if (other->reported) return ISO_OK;
    const iso_phrase at = iso_phrase_point(p->x[0], t->geometry->space_dim);
    if (gap <= t->tolerance)
        return iso_topology_note(t, ISO_NOTE_APART,
                                 "%s and %s touch at %s without matching; the file lists both as boundary, so they are "
                                 "not glued",
                                 iso_phrase_side(a).text, iso_phrase_side(b).text, at.text);
    return iso_topology_note(
        t, ISO_NOTE_NEAR,
        "%s and %s are not glued: they do not match, and the gap between them at %s is %.3g, above "
        "the tolerance %.3g",
        iso_phrase_side(a).text, iso_phrase_side(b).text, at.text, gap, t->tolerance);
}

static iso_status probe_patch(void *context, size_t id)
{
    const probe *p = context;
    iso_topology *t = p->topology;
    const iso_geometry *geometry = t->geometry;
    const iso_side side = p->side->face.side;
    if (p->side->reported || id == (size_t)side.patch) return ISO_OK;
    const bool fills_space = geometry->dim == geometry->space_dim;
    double u[ISO_MAX_DIM] = {0.5, 0.5, 0.5};
    const double gap = distance_along(p, &geometry->patches[id], fills_space ? t->tolerance : p->reach, u);
    bool kept = isfinite(gap);
    const iso_status status = kept ? iso_geometry_keeps(geometry, id, u, &kept, t->err) : ISO_OK;
    if (status != ISO_OK || !kept) return status;

    const iso_phrase name = iso_phrase_side(side), at = iso_phrase_point(p->x[0], geometry->space_dim);
    p->side->reported = true;
    if (fills_space)
        return iso_topology_note(t, ISO_NOTE_OVERLAP,
                                 "%s lies inside patch %zu at %s: the patches overlap, and are not joined there",
                                 name.text, id, at.text);
    if (gap > t->tolerance)
        return iso_topology_note(t, ISO_NOTE_NEAR, "%s is not glued to patch %zu, whose inside is only %.3g away at %s",
                                 name.text, id, gap, at.text);
    if (iso_topology_is_slit(t, p->side, p->side))
        return iso_topology_note(
            t, ISO_NOTE_APART,
            "%s touches the inside of patch %zu at %s; the file lists it as boundary, so it is not "
            "glued",
            name.text, id, at.text);
    return iso_refuse(t->err, "/geometry",
                      "%s touches the inside of patch %zu at %s (a T-junction); split that patch there, or set "
                      "\"glue\": false to keep all patches apart",
                      name.text, id, at.text);
}

static iso_status probe_free_sides(probe *p, const iso_box_node *tree, size_t count, iso_box_visitor *visit)
{
    iso_topology *t = p->topology;
    iso_status status = ISO_OK;
    for (size_t s = 0; s < t->count; s++) {
        p->side = &t->sides[s];
        if (p->side->glued || p->side->collapsed) continue;
        p->reach = iso_topology_reach(t, &p->side->face);
        for (int i = 0; !p->side->reported && place(p, i); i++) {
            bool kept;
            status = iso_face_kept(&p->side->face, t->geometry, p->t, &kept, t->err);
            if (status == ISO_OK && kept) status = iso_box_tree_visit(tree, count, p->x[0], p->reach, visit, p);
            if (status != ISO_OK) return status;
        }
    }
    return status;
}

static iso_patch_point centre_of(const iso_patch *map, const iso_patch_element *element)
{
    double u[ISO_MAX_DIM];
    iso_patch_point point;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        u[a] = (element->range.low[a] + element->range.high[a]) / 2;
    iso_patch_evaluate_in(map, element->span, u, &point);
    return point;
}

/* A side may run out and back over part of its length, as along the wake of a C-shaped grid. The centres of a few of
 * its elements are compared with those of all that follow. */
static iso_status note_self_contact(iso_topology *t, iso_side_state *side)
{
    if (side->glued || side->collapsed || side->reported) return ISO_OK;
    const iso_patch *map = &side->face.map;
    const size_t stride = iso_patch_point_count(map) / MOST_CENTRES + 1;
    iso_patch_element first = {0};
    for (size_t i = 0; map->dim && iso_patch_next_element(map, &first); i++) {
        if (i % stride) continue;
        const iso_patch_point point = centre_of(map, &first);
        for (iso_patch_element second = first; iso_patch_next_element(map, &second);) {
            if (iso_vec_distance(point.x, centre_of(map, &second).x) > t->tolerance) continue;
            side->reported = true;
            return iso_topology_note(t, ISO_NOTE_APART,
                                     "%s touches itself at %s, and is not glued there; split the patch so that whole "
                                     "sides meet, unless a cut is meant",
                                     iso_phrase_side(side->face.side).text,
                                     iso_phrase_point(point.x, t->geometry->space_dim).text);
        }
    }
    return ISO_OK;
}

iso_status iso_topology_check_contacts(iso_topology *topology)
{
    const size_t count = topology->geometry->patch_count;
    probe p = {.topology = topology};
    iso_status status = probe_free_sides(&p, topology->tree, topology->count, probe_side);
    if (status != ISO_OK) return status;
    for (size_t s = 0; s < topology->count; s++)
        if ((status = note_self_contact(topology, &topology->sides[s])) != ISO_OK) return status;
    if (count == 1) return status;
    return probe_free_sides(&p, topology->patch_tree, count, probe_patch);
}
