/* Patches that touch only at a point, or solids only along an edge. Such a contact is not glued, so it is reported.
 * A mark is a corner of a patch, or the middle of an edge of a solid: a point whose parameters are each at the start,
 * the middle or the end of their range, numbered in base 3. Interfaces join marks into sets, as they do functions. */
#include "core/base/sets.h"
#include "core/discretisation/glued/space/topology.h"
#include "core/geometry/trim/cut.h"

#include <limits.h>
#include <stdlib.h>

#define NEAR 100 /* tolerances within which a mark touches, as it may in a rounded file */

enum { MIDDLE = 1, END = 2, MOST_MARKS = 27 };

static const int place_value[ISO_MAX_DIM + 1] = {1, 3, 9, MOST_MARKS};

typedef struct {
    iso_topology *topology;
    int dim, per_patch;
    int *parent;
    bool *told; /* for the root of a set: a warning has covered it */
    int patch, mark;
    double x[3], reach;
} marks;

static int digit(int mark, int direction)
{
    return mark / place_value[direction] % 3;
}

static int middles(const marks *m, int mark)
{
    int count = 0;
    for (int a = 0; a < m->dim && a < ISO_MAX_DIM; a++)
        count += digit(mark, a) == MIDDLE;
    return count;
}

static bool is_mark(const marks *m, int mark)
{
    return middles(m, mark) < m->dim - 1;
}

static bool lies_on(int mark, int side)
{
    return digit(mark, side / 2) == side % 2 * END;
}

static int set_of(const marks *m, int patch, int mark)
{
    return iso_set_root(m->parent, patch * m->per_patch + mark);
}

static void locate_mark(const marks *m, int patch, int mark, double *u, double *x)
{
    const iso_patch *map = &m->topology->geometry->patches[patch];
    iso_patch_point point;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        u[a] = iso_patch_parameter(map, a, digit(mark, a) / 2.0);
    iso_patch_evaluate(map, u, &point);
    for (int c = 0; c < 3; c++)
        x[c] = point.x[c];
}

/* Marks of one patch coincide on a collapsed side or edge. */
static void join_coincident(const marks *m, int patch)
{
    double u[ISO_MAX_DIM], x[MOST_MARKS][3] = {{0}};
    for (int i = 0; i < m->per_patch; i++) {
        if (!is_mark(m, i)) continue;
        locate_mark(m, patch, i, u, x[i]);
        for (int j = 0; j < i; j++)
            if (iso_vec_distance(x[i], x[j]) <= m->topology->tolerance && is_mark(m, j))
                iso_set_join(m->parent, set_of(m, patch, i), set_of(m, patch, j));
    }
}

static void join_across(const marks *m, const iso_interface *link)
{
    for (int mark = 0; mark < m->per_patch; mark++) {
        if (!lies_on(mark, link->first.side)) continue;
        int image = link->second.side % 2 * END * place_value[link->second.side / 2];
        for (int a = 0; a < m->dim && a < ISO_MAX_DIM; a++)
            if (a != link->first.side / 2)
                image += (link->reversed[a] ? END - digit(mark, a) : digit(mark, a)) * place_value[link->direction[a]];
        iso_set_join(m->parent, set_of(m, link->first.patch, mark), set_of(m, link->second.patch, image));
    }
}

static bool is_joined_to(const marks *m, int patch)
{
    const int set = set_of(m, m->patch, m->mark);
    for (int mark = 0; mark < m->per_patch; mark++)
        if (set_of(m, patch, mark) == set) return true;
    return false;
}

/* One warning covers the corners of an edge, and the marks of the other patch that lie in the same places. */
static void cover(const marks *m, int other)
{
    double u[ISO_MAX_DIM], x[3], y[3];
    for (int mark = 0; mark < m->per_patch; mark++) {
        bool part = true;
        for (int a = 0; a < ISO_MAX_DIM; a++)
            part &= digit(m->mark, a) == MIDDLE || digit(mark, a) == digit(m->mark, a);
        if (!part) continue;
        m->told[set_of(m, m->patch, mark)] = true;
        locate_mark(m, m->patch, mark, u, x);
        for (int facing = 0; facing < m->per_patch; facing++) {
            locate_mark(m, other, facing, u, y);
            if (iso_vec_distance(x, y) <= m->reach) m->told[set_of(m, other, facing)] = true;
        }
    }
}

static iso_status probe_patch(void *context, size_t id)
{
    const marks *m = context;
    iso_topology *t = m->topology;
    const int patch = (int)id;
    if (m->told[set_of(m, m->patch, m->mark)] || is_joined_to(m, patch)) return ISO_OK;
    double foot[ISO_MAX_DIM] = {0.5, 0.5, 0.5};
    bool kept = isfinite(iso_patch_locate_within(&t->geometry->patches[id], m->x, m->reach, foot));
    const iso_status status = kept ? iso_geometry_keeps(t->geometry, id, foot, &kept, t->err) : ISO_OK;
    if (status != ISO_OK || !kept) return status;
    cover(m, patch);
    return iso_topology_note(t, ISO_NOTE_APART,
                             "%s of patch %d touches patch %d at %s, but they are not joined there: only whole sides "
                             "are glued",
                             middles(m, m->mark) ? "an edge" : "a corner", m->patch, patch,
                             iso_phrase_point(m->x, t->geometry->space_dim).text);
}

static iso_status probe_mark(marks *m)
{
    iso_topology *t = m->topology;
    const iso_side_state *sides = &t->sides[(size_t)m->patch * 2 * m->dim];
    bool is_exposed = m->dim < t->geometry->space_dim;
    m->reach = NEAR * t->tolerance;
    for (int side = 0; side < 2 * m->dim; side++) {
        if (!lies_on(m->mark, side)) continue;
        is_exposed |= !sides[side].glued;
        m->reach = fmin(m->reach, iso_topology_reach(t, &sides[side].face));
    }
    if (!is_exposed) return ISO_OK;
    double u[ISO_MAX_DIM];
    bool kept;
    locate_mark(m, m->patch, m->mark, u, m->x);
    const iso_status status = iso_geometry_keeps(t->geometry, (size_t)m->patch, u, &kept, t->err);
    if (status != ISO_OK || !kept) return status;
    return iso_box_tree_visit(t->patch_tree, t->geometry->patch_count, m->x, m->reach, probe_patch, m);
}

static void form_sets(const marks *m, int patch_count)
{
    const iso_topology *t = m->topology;
    for (int i = 0; i < patch_count * m->per_patch; i++)
        m->parent[i] = i;
    for (int patch = 0; patch < patch_count; patch++)
        join_coincident(m, patch);
    for (size_t k = 0; k < t->space->interface_count; k++)
        join_across(m, &t->space->interfaces[k]);
    for (size_t i = 0; i < t->count; i++) {
        const iso_side side = t->sides[i].face.side;
        for (int mark = 0; t->sides[i].reported && mark < m->per_patch; mark++)
            if (lies_on(mark, side.side)) m->told[set_of(m, side.patch, mark)] = true;
    }
}

iso_status iso_topology_check_corners(iso_topology *topology)
{
    const size_t count = topology->geometry->patch_count;
    marks m = {topology, topology->geometry->dim, .per_patch = place_value[topology->geometry->dim]};
    if (count == 1 || m.dim == 1) return ISO_OK;
    m.parent = count <= INT_MAX / MOST_MARKS ? calloc(count * m.per_patch, sizeof *m.parent) : NULL;
    m.told = calloc(count * m.per_patch, sizeof *m.told);
    iso_status status = ISO_OK;
    if (!m.parent || !m.told) {
        status = iso_no_memory(topology->err, "the topology");
        goto done;
    }
    form_sets(&m, (int)count);
    for (int free_directions = m.dim - 2; free_directions >= 0; free_directions--) /* edges come first */
        for (m.patch = 0; m.patch < (int)count; m.patch++)
            for (m.mark = 0; m.mark < m.per_patch; m.mark++) {
                if (middles(&m, m.mark) == free_directions) status = probe_mark(&m);
                if (status != ISO_OK) goto done;
            }
done:
    free(m.parent);
    free(m.told);
    return status;
}
