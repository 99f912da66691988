/* The interfaces that a file declares, which are checked against the shape. */
#include "core/discretisation/glued/space/topology.h"

/* Declared sides that touch may differ by this share; any more is a T-junction, or another parametrisation. */
#define UNEQUAL 0.15

/* Why two sides that do not meet point for point cannot be joined as a periodic pair either; NULL if they can. */
static const char *obstacle(const iso_topology *t, const iso_side_state *a, const iso_side_state *b, double limit)
{
    const double near = 100 * t->tolerance;
    double foot[2];
    if (a->collapsed != b->collapsed) return "only one of them is collapsed; correct or remove that interface";
    if (isfinite(iso_face_separation(&a->face, &b->face, limit)))
        return "they have one shape and different parametrisations, so no continuous basis spans both; give them the "
               "same parametrisation";
    if (isfinite(iso_face_locate(&a->face, b->face.centre, near, foot)) ||
        isfinite(iso_face_locate(&b->face, a->face.centre, near, foot)))
        return "they touch without matching (a T-junction); split the patches so that whole sides meet";
    return NULL;
}

typedef struct {
    iso_topology *topology;
    const iso_side_state *side, *twin;
} twin_search;

static bool is_declared(const iso_topology *t, const iso_side_state *a, const iso_side_state *b)
{
    for (size_t k = 0; k < t->geometry->declared_count; k++) {
        const iso_side_state *first = iso_topology_side(t, t->geometry->declared[k].first);
        const iso_side_state *second = iso_topology_side(t, t->geometry->declared[k].second);
        if ((first == a && second == b) || (first == b && second == a)) return true;
    }
    return false;
}

/* Rods and sheets may branch, so a junction that the file declares can lie on a periodic border. */
static iso_status try_twin(void *context, size_t id)
{
    twin_search *s = context;
    const iso_topology *t = s->topology;
    const iso_side_state *other = &t->sides[id];
    int orientation;
    if (other == s->side || other->collapsed ||
        !isfinite(iso_face_best_fit(&s->side->face, &other->face, t->tolerance, &orientation)))
        return ISO_OK;
    if (t->geometry->dim == t->geometry->space_dim || !is_declared(t, s->side, other)) s->twin = other;
    return ISO_OK;
}

/* A side that coincides with another is not on the border, and so cannot be one of a periodic pair. Such an interface
 * is left over from before a patch was turned or renumbered. */
static iso_status drop_if_stale(iso_topology *t, iso_side_state *a, iso_side_state *b, bool *stale)
{
    twin_search s = {t, a, NULL};
    if (!a->collapsed) iso_box_tree_visit(t->tree, t->count, a->face.centre, t->tolerance, try_twin, &s);
    if (!s.twin) s.side = b;
    if (!s.twin && !b->collapsed) iso_box_tree_visit(t->tree, t->count, b->face.centre, t->tolerance, try_twin, &s);
    *stale = s.twin != NULL;
    if (!*stale) return ISO_OK;
    a->misjoined = b->misjoined = true;
    return iso_topology_note(t, ISO_NOTE_STALE,
                             "the file joins %s and %s, which do not meet, while %s coincides with %s; the sides are "
                             "glued as they lie, so correct that interface in the file, and check its boundaries too",
                             iso_phrase_side(a->face.side).text, iso_phrase_side(b->face.side).text,
                             iso_phrase_side(s.side->face.side).text, iso_phrase_side(s.twin->face.side).text);
}

/* Sides that touch without matching are glued only if they nearly match. */
static iso_status take_unequal(iso_topology *t, iso_side_state *a, iso_side_state *b, const char *fault)
{
    const iso_phrase first = iso_phrase_side(a->face.side), second = iso_phrase_side(b->face.side);
    const double size = fmax(a->face.size, b->face.size);
    int orientation = 0;
    const double gap =
        a->collapsed == b->collapsed ? iso_face_best_fit(&a->face, &b->face, UNEQUAL * size, &orientation) : INFINITY;
    if (!isfinite(gap))
        return iso_refuse(t->err, "/geometry", "the file joins %s and %s, but %s", first.text, second.text, fault);
    const iso_status status =
        iso_topology_note(t, ISO_NOTE_GAP,
                          "%s and %s are glued as the file declares, though their points are up to %.3g apart, %.2g%% "
                          "of their size; results near them may be off by as much, so make the two sides equal",
                          first.text, second.text, gap, 100 * gap / size);
    return status == ISO_OK ? iso_topology_glue(t, a, b, orientation, gap, true) : status;
}

/* Sides that lie apart are identified as the file says, which is how a periodic model is written. */
static iso_status take_distant(iso_topology *t, const iso_interface *link, double limit)
{
    iso_side_state *a = iso_topology_side(t, link->first), *b = iso_topology_side(t, link->second);
    const iso_phrase first = iso_phrase_side(link->first), second = iso_phrase_side(link->second);
    bool stale;
    iso_status status = drop_if_stale(t, a, b, &stale);
    if (status != ISO_OK || stale) return status;
    const char *fault = obstacle(t, a, b, limit);
    if (fault) return take_unequal(t, a, b, fault);
    int orientation = iso_face_orientation_of(link, t->geometry->dim);
    const double gap = link->direction[0] == ISO_ANY_ORIENTATION
                           ? iso_face_best_fit(&a->face, &b->face, INFINITY, &orientation)
                           : iso_face_gap(&a->face, &b->face, orientation, INFINITY);
    status =
        iso_topology_note(t, ISO_NOTE_GAP,
                          "%s and %s are glued as the file declares, though they lie up to %.3g apart: the solution "
                          "is the same on both, as in a periodic model; if that is not meant, remove the interface",
                          first.text, second.text, gap);
    return status == ISO_OK ? iso_topology_glue(t, a, b, orientation, gap, true) : status;
}

iso_status iso_topology_take_declared(iso_topology *t, const iso_interface *link)
{
    iso_side_state *a = iso_topology_side(t, link->first), *b = iso_topology_side(t, link->second);
    const iso_phrase first = iso_phrase_side(link->first), second = iso_phrase_side(link->second);
    if (a != b && iso_topology_group(t, a) == iso_topology_group(t, b)) return ISO_OK; /* declared twice */
    const double limit = iso_topology_meeting_limit(t, &a->face, &b->face);
    iso_status status = ISO_OK;
    const bool stated = link->direction[0] != ISO_ANY_ORIENTATION;
    int orientation = iso_face_orientation_of(link, t->geometry->dim);
    double gap = !stated || (a == b && !orientation) ? INFINITY : iso_face_gap(&a->face, &b->face, orientation, limit);
    if (gap > limit) {
        gap = iso_face_best_fit(&a->face, &b->face, limit, &orientation);
        if (gap > limit && a == b) return iso_refuse(t->err, "/geometry", "the file joins %s to itself", first.text);
        if (gap > limit) return take_distant(t, link, limit);
        if (stated)
            status = iso_topology_note(t, ISO_NOTE_ORIENTATION,
                                       "the file joins %s and %s in an orientation in which they do not meet; they are "
                                       "glued in the one in which they do",
                                       first.text, second.text);
    }
    if (status == ISO_OK && gap > t->tolerance)
        status = iso_topology_note(t, ISO_NOTE_GAP,
                                   "%s and %s are glued as the file declares, across a gap of %.3g (the tolerance is "
                                   "%.3g)",
                                   first.text, second.text, gap, t->tolerance);
    return status == ISO_OK ? iso_topology_glue(t, a, b, orientation, gap, true) : status;
}
