/* Which sides are collapsed, glued or outer. Declared interfaces come first. The others are found through the sides'
 * centres, which coincide whatever the orientation. */
#include "core/discretisation/glued/space/topology.h"

#include "core/base/array.h"
#include "core/base/sets.h"

#include <stdarg.h>
#include <stdio.h>

/* Shares of a side's size: how far points may slide along it through rounded knots, and how far apart the sides of a
 * declared interface may be and still be meant to meet. */
#define SLIDE 2e-5
#define DECLARED_GAP 1e-2
#define SAME_WEIGHTS 3e-5

static const char *const note_codes[ISO_NOTE_KINDS] = {
    "interface-gap", "interface-orientation", "undeclared-interface", "unglued-contact",
    "near-gap",      "overlapping-patches",   "glued-boundary",       "stale-interface"};

iso_status iso_topology_note(iso_topology *topology, iso_note kind, const char *format, ...)
{
    if (++topology->notes[kind] > ISO_MOST_NOTES) return ISO_OK;
    iso_warning note;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.message, sizeof note.message, format, arguments);
    va_end(arguments);
    return iso_warn(&topology->space->warnings, topology->err, note_codes[kind], "%s", note.message);
}

/* A gap is small against the model, and against the patch: the two sides of a thin plate do not nearly touch. */
double iso_topology_reach(const iso_topology *topology, const iso_face *face)
{
    const double extent = face->map.dim ? fmin(face->size, face->depth) : face->depth;
    const double near = fmax(2e-3 * topology->geometry->size, 100 * topology->tolerance);
    return fmax(fmin(near, extent / 20), 1.001 * topology->tolerance);
}

bool iso_topology_is_slit(const iso_topology *topology, const iso_side_state *a, const iso_side_state *b)
{
    return topology->geometry->declared_count && a->listed && b->listed;
}

iso_side_state *iso_topology_side(const iso_topology *t, iso_side side)
{
    return &t->sides[(size_t)side.patch * 2 * t->geometry->dim + side.side];
}

size_t iso_topology_group(const iso_topology *t, const iso_side_state *side)
{
    size_t i = side->group;
    while (t->sides[i].group != i)
        i = t->sides[i].group = t->sides[t->sides[i].group].group;
    return i;
}

static iso_status describe_side(iso_topology *t, size_t i)
{
    const size_t per_patch = 2 * (size_t)t->geometry->dim;
    const iso_side side = {(int)(i / per_patch), (int)(i % per_patch)};
    iso_side_state *state = &t->sides[i];
    const iso_status status = iso_face_init(&state->face, t->geometry, side, t->err);
    if (status != ISO_OK) return status;
    const unsigned collapse = iso_face_collapse(&state->face, t->tolerance);
    unsigned *of_patch = t->space->patches[side.patch].collapse;
    of_patch[side.side] = collapse;
    state->group = i;
    state->collapsed = collapse != 0;
    t->tree[i] = (iso_box_node){.own = state->face.box, .id = i};
    const iso_patch *patch = &t->geometry->patches[side.patch];
    const iso_face *opposite = &t->sides[i - side.side % 2].face;
    const bool thin = side.side % 2 && state->face.depth <= t->tolerance && opposite->depth <= t->tolerance &&
                      iso_face_gap(opposite, &state->face, 0, t->tolerance) <= t->tolerance;
    if (!thin) return ISO_OK;
    const iso_bounds box = iso_patch_bounds(patch);
    return iso_refuse(t->err, "/geometry/glue_tolerance",
                      "patch %d, of size %.3g, is thinner along %c than the glue tolerance %.3g, so its own sides "
                      "cannot be told apart; set a smaller glue_tolerance",
                      side.patch, iso_bounds_diagonal(&box), iso_side_name(side.side)[0], t->tolerance);
}

/* Patches lie on the same side of their interface if crossing it turns the Jacobian's sign round. In a larger space
 * there are no two sides, and only a copy of a patch is noticed. */
static bool overlaps(const iso_topology *t, const iso_face *a, const iso_face *b, const iso_interface *link)
{
    const int dim = t->geometry->dim;
    if (dim < t->geometry->space_dim)
        return a->side.patch != b->side.patch && iso_vec_distance(a->behind, b->behind) <= t->tolerance;
    bool turned = t->space->patches[a->side.patch].orientation != t->space->patches[b->side.patch].orientation;
    for (int i = 0; i < dim && i < ISO_MAX_DIM; i++) {
        turned ^= link->reversed[i];
        for (int j = 0; j < i; j++)
            turned ^= link->direction[j] > link->direction[i];
    }
    return turned && !t->geometry->trims;
}

double iso_topology_meeting_limit(const iso_topology *t, const iso_face *a, const iso_face *b)
{
    return fmax(t->tolerance, DECLARED_GAP * (a->size > t->tolerance ? fmin(a->size, b->size) : a->depth));
}

iso_status iso_topology_glue(iso_topology *t, iso_side_state *a, iso_side_state *b, int orientation, double gap,
                             bool declared)
{
    iso_space *space = t->space;
    if (space->rational && iso_face_weight_mismatch(&a->face, &b->face, orientation) > SAME_WEIGHTS)
        return iso_refuse(t->err, "/discretization/basis",
                          "the nurbs basis cannot be continuous between %s and %s, whose weights are not proportional; "
                          "use the bspline basis",
                          iso_phrase_side(a->face.side).text, iso_phrase_side(b->face.side).text);
    iso_interface *links = iso_array_grow(space->interfaces, space->interface_count, sizeof *links);
    if (!links) return iso_no_memory(t->err, "the interfaces");
    space->interfaces = links;
    iso_interface *link = &links[space->interface_count++];
    *link = iso_face_link(&a->face, &b->face, orientation, gap);
    link->declared = declared;
    a->glued = b->glued = true;
    t->sides[iso_topology_group(t, b)].group = iso_topology_group(t, a);
    if (a->collapsed || gap > iso_topology_meeting_limit(t, &a->face, &b->face) ||
        !overlaps(t, &a->face, &b->face, link))
        return ISO_OK;
    return iso_topology_note(t, ISO_NOTE_OVERLAP, "%s and %s are glued, but the patches lie on top of each other there",
                             iso_phrase_side(a->face.side).text, iso_phrase_side(b->face.side).text);
}

typedef struct {
    iso_topology *topology;
    size_t side;
    double reach;
} pairing;

static iso_status glue_found(iso_topology *t, iso_side_state *a, iso_side_state *b, int orientation, double gap)
{
    const iso_phrase first = iso_phrase_side(a->face.side), second = iso_phrase_side(b->face.side);
    if (iso_topology_is_slit(t, a, b)) {
        a->reported = b->reported = true;
        return iso_topology_note(t, ISO_NOTE_APART,
                                 "%s and %s coincide, but the file lists both as boundary, so they are not glued",
                                 first.text, second.text);
    }
    iso_status status = ISO_OK;
    const bool has_topology = t->geometry->declared_count || (t->geometry->patch_count > 1 && (a->listed || b->listed));
    if (has_topology && !a->misjoined && !b->misjoined)
        status = iso_topology_note(t, ISO_NOTE_UNDECLARED,
                                   "%s and %s coincide and are glued, though the file declares no such interface",
                                   first.text, second.text);
    return status == ISO_OK ? iso_topology_glue(t, a, b, orientation, gap, false) : status;
}

/* Glues two sides that coincide, and warns of two that nearly do. */
static iso_status try_pair(void *context, size_t other)
{
    const pairing *p = context;
    iso_topology *t = p->topology;
    iso_side_state *a = &t->sides[p->side], *b = &t->sides[other];
    if (other < p->side || b->collapsed || iso_vec_distance(a->face.centre, b->face.centre) > p->reach) return ISO_OK;
    if (a == b ? a->glued : iso_topology_group(t, a) == iso_topology_group(t, b)) return ISO_OK;
    int orientation = 0;
    const double reach = a == b ? t->tolerance : fmin(p->reach, iso_topology_reach(t, &b->face));
    const double gap = iso_face_best_fit(&a->face, &b->face, reach, &orientation);
    if (gap > reach) return ISO_OK;
    if (gap <= t->tolerance) return glue_found(t, a, b, orientation, gap);
    const bool slides = gap <= SLIDE * a->face.size && a->face.size < 1e3 * a->face.depth &&
                        isfinite(iso_face_separation(&a->face, &b->face, t->tolerance));
    if (slides) return glue_found(t, a, b, orientation, gap);
    if (a->glued || b->glued) return ISO_OK;
    a->reported = b->reported = true;
    return iso_topology_note(t, ISO_NOTE_NEAR,
                             "%s and %s are not glued: the gap between them is %.3g, above the tolerance %.3g; raise "
                             "glue_tolerance to glue them",
                             iso_phrase_side(a->face.side).text, iso_phrase_side(b->face.side).text, gap, t->tolerance);
}

/* A pole that rounding has opened would be a tiny hole, with a boundary of its own. */
static iso_status note_open_pole(iso_topology *t, size_t i)
{
    const iso_side_state *side = &t->sides[i];
    const double near = 100 * t->tolerance;
    if (side->glued || side->collapsed) return ISO_OK;
    const unsigned nearly = iso_face_collapse(&side->face, near);
    if (!nearly || !(nearly & ~iso_face_collapse(&t->sides[i ^ 1].face, 100 * near))) return ISO_OK;
    return iso_topology_note(t, ISO_NOTE_NEAR,
                             "%s collapses to within %.3g but not within the tolerance %.3g, so it stays part of the "
                             "boundary; raise glue_tolerance to merge it",
                             iso_phrase_side(side->face.side).text, fmin(near, side->face.size), t->tolerance);
}

/* Also catches bodies that cut through each other, which no probe of a side may notice. */
static iso_status note_bodies(const iso_topology *t)
{
    const int count = (int)t->geometry->patch_count;
    int *parent = calloc((size_t)count, sizeof *parent);
    if (!parent) return iso_no_memory(t->err, "the topology");
    for (int p = 0; p < count; p++)
        parent[p] = p;
    for (size_t k = 0; k < t->space->interface_count; k++)
        iso_set_join(parent, t->space->interfaces[k].first.patch, t->space->interfaces[k].second.patch);
    int bodies = 1, stray = 0;
    for (int p = 1; p < count; p++)
        if (parent[p] == p && ++bodies == 2) stray = p;
    free(parent);
    if (bodies == 1) return ISO_OK;
    return iso_warn(&t->space->warnings, t->err, "separate-bodies",
                    "the model is %d bodies that move independently: no chain of interfaces joins patch %d to patch 0",
                    bodies, stray);
}

static iso_status find_interfaces(iso_topology *t)
{
    const iso_geometry *geometry = t->geometry;
    iso_status status = ISO_OK;
    for (size_t b = 0; !geometry->default_boundaries && b < geometry->boundary_count; b++)
        for (size_t k = 0; k < geometry->boundaries[b].side_count; k++)
            iso_topology_side(t, geometry->boundaries[b].sides[k])->listed = true;
    iso_box_tree_build(t->tree, t->count);
    for (size_t k = 0; k < geometry->declared_count; k++)
        if ((status = iso_topology_take_declared(t, &geometry->declared[k])) != ISO_OK) return status;
    for (size_t i = 0; i < t->count; i++) {
        if (t->sides[i].listed && t->sides[i].glued && !t->sides[i].collapsed)
            status = iso_topology_note(t, ISO_NOTE_LISTED,
                                       "the file has %s both in an interface and in a boundary; it is glued, and takes "
                                       "no boundary condition",
                                       iso_phrase_side(t->sides[i].face.side).text);
        if (status != ISO_OK) return status;
    }
    for (size_t p = 0; p < geometry->patch_count; p++)
        t->patch_tree[p] = (iso_box_node){.own = iso_patch_bounds(&geometry->patches[p]), .id = p};
    iso_box_tree_build(t->patch_tree, geometry->patch_count);
    for (size_t i = 0; i < t->count; i++) {
        const iso_face *face = &t->sides[i].face;
        pairing p = {t, i, iso_topology_reach(t, face)};
        if (!t->sides[i].collapsed) status = iso_box_tree_visit(t->tree, t->count, face->centre, p.reach, try_pair, &p);
        if (status != ISO_OK) return status;
    }
    status = iso_topology_check_contacts(t);
    if (status == ISO_OK) status = iso_topology_check_corners(t);
    if (status != ISO_OK) return status;
    for (size_t i = 0; i < t->count; i++)
        if ((status = note_open_pole(t, i)) != ISO_OK) return status;
    for (int kind = 0; kind < ISO_NOTE_KINDS; kind++) {
        if (t->notes[kind] > ISO_MOST_NOTES)
            status = iso_warn(&t->space->warnings, t->err, note_codes[kind], "and %zu more sides of the same kind",
                              t->notes[kind] - ISO_MOST_NOTES);
        if (status != ISO_OK) return status;
    }
    return note_bodies(t);
}

/* The tree of all sides has served its purpose, and its memory becomes that of the outer ones. */
static void list_sides(iso_topology *t)
{
    iso_space *space = t->space;
    for (const iso_side_state *side = t->sides; side < t->sides + t->count; side++) {
        if (side->collapsed) space->collapsed[space->collapsed_count++] = side->face.side;
        if (side->collapsed || side->glued) continue;
        t->tree[space->outer_count] = (iso_box_node){.own = side->face.box, .id = space->outer_count};
        space->outer[space->outer_count++] = side->face.side;
    }
    iso_box_tree_build(t->tree, space->outer_count);
    iso_box_node *shrunk = realloc(t->tree, (space->outer_count + 1) * sizeof *shrunk);
    space->outer_tree = shrunk ? shrunk : t->tree;
    t->tree = NULL;
}

iso_status iso_topology_find(iso_space *space, bool glue_sides, iso_error *err)
{
    const size_t count = space->geometry->patch_count * 2 * space->geometry->dim;
    iso_topology t = {space, space->geometry, space->glue_tolerance, count, .err = err};
    t.sides = calloc(count, sizeof *t.sides);
    t.tree = calloc(count, sizeof *t.tree);
    t.patch_tree = calloc(space->geometry->patch_count, sizeof *t.patch_tree);
    space->collapsed = calloc(count, sizeof *space->collapsed);
    space->outer = calloc(count, sizeof *space->outer);
    iso_status status = ISO_OK;
    if (!t.sides || !t.tree || !t.patch_tree || !space->collapsed || !space->outer)
        status = iso_no_memory(err, "the topology");
    if (status != ISO_OK) goto done;
    for (size_t i = 0; i < count; i++)
        if ((status = describe_side(&t, i)) != ISO_OK) goto done;
    if (glue_sides) status = find_interfaces(&t);
    if (status == ISO_OK) list_sides(&t);
done:
    for (size_t i = 0; t.sides && i < count; i++)
        iso_face_release(&t.sides[i].face);
    free(t.sides);
    free(t.tree);
    free(t.patch_tree);
    return status;
}
