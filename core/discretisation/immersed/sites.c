/* The points at which a run looks for its peaks. Within a cell the stress is nearly linear, so it is highest at a
 * corner of the piece's surface. Each such corner is left to the cell above it, and a few that lie far apart are taken.
 * A piece with no surface has its centre. */
#include "core/discretisation/immersed/immersed.h"

#include <stdlib.h>

enum { ON_ONE_FACE = 4, ON_SEVERAL_FACES = 8, SEVERAL = -2, UNSEEN = -1 };
static const double PREFERENCE = 4;  /* for a corner on an edge of the part, as a factor on its squared distance */
static const double TOO_CLOSE = 0.1; /* cells */
static const double NO_VOLUME = 1e-9;

typedef struct {
    const iso_immersed *model;
    iso_site_visitor *visit;
    void *context;
    int *face_at;          /* for each vertex of the solid: its face, or SEVERAL */
    int *latest, *earlier; /* the fragments of each piece, as linked lists */
} site_search;

typedef struct {
    int count;
    double at[ON_SEVERAL_FACES][3];
    double best[3], score; /* the candidate that lies farthest from those so far */
} choice;

static iso_status visit_site(const site_search *s, size_t piece, const double *local, iso_error *err)
{
    const iso_immersed *m = s->model;
    iso_site site = {.size = m->grid.size, .function = iso_piece_functions(&m->basis, piece)};
    iso_grid_point(&m->grid, m->basis.pieces.items[piece].cell, local, site.x);
    for (int a = 0; a < 3; a++) {
        site.order[a] = m->basis.along;
        site.dual[a][a] = 1 / m->grid.size;
        iso_cell_splines(m->degree, local[a], site.value[a], site.slope[a]);
    }
    return s->visit(s->context, &site, err);
}

static void consider(choice *c, const double *at, double preference)
{
    static const double FAR_NODE[] = {1, 1, 1};
    double nearest = INFINITY;
    for (int k = c->count ? 0 : -1; k < c->count; k++) {
        const double *other = k < 0 ? FAR_NODE : c->at[k];
        const double gap[] = {at[0] - other[0], at[1] - other[1], at[2] - other[2]}, square = iso_vec_dot(gap, gap);
        nearest = square < nearest ? square : nearest;
    }
    if (nearest < TOO_CLOSE * TOO_CLOSE || preference * nearest <= c->score) return;
    c->score = preference * nearest;
    for (int a = 0; a < 3; a++)
        c->best[a] = at[a];
}

static bool is_high_wall(int side)
{
    return iso_is_wall(side) && iso_wall_is_high(side);
}

static bool is_between_faces(const site_search *s, const iso_fragment *fragment, int side)
{
    const int *vertices = s->model->solid->triangles[fragment->triangle];
    return !iso_is_wall(side) && s->face_at[vertices[side]] == SEVERAL &&
           s->face_at[vertices[(side + 1) % 3]] == SEVERAL;
}

static void consider_fragment(const site_search *s, const iso_fragment *fragment, choice *c)
{
    const iso_pieces *pieces = &s->model->basis.pieces;
    const iso_corner *corners = pieces->fragments.corners + fragment->first_corner;
    const int count = fragment->corner_count, *cell = pieces->items[fragment->piece].cell;
    double middle[3] = {0};
    for (int k = 0, last = count - 1; k < count; last = k++) {
        double at[3];
        for (int a = 0; a < 3; a++) {
            at[a] = corners[k].at[a] + (fragment->cell[a] - cell[a]);
            middle[a] += at[a] / count;
        }
        const int before = corners[last].side, after = corners[k].side;
        if (is_high_wall(before) || is_high_wall(after)) continue;
        consider(c, at, is_between_faces(s, fragment, before) || is_between_faces(s, fragment, after) ? PREFERENCE : 1);
    }
    consider(c, middle, 1);
}

static int wanted_sites(const site_search *s, size_t piece)
{
    const iso_fragment *fragments = s->model->basis.pieces.fragments.items;
    const int *face_of = s->model->solid->face_of, face = face_of[fragments[s->latest[piece]].triangle];
    for (int f = s->latest[piece]; f != UNSEEN; f = s->earlier[f])
        if (face_of[fragments[f].triangle] != face) return ON_SEVERAL_FACES;
    return ON_ONE_FACE;
}

static iso_status visit_piece(const site_search *s, size_t piece, iso_error *err)
{
    const iso_pieces *pieces = &s->model->basis.pieces;
    if (s->latest[piece] == UNSEEN) return visit_site(s, piece, (const double[3]){0}, err);
    if (iso_piece_moments(pieces, piece)[0] < NO_VOLUME) return ISO_OK;
    choice c = {0};
    for (const int wanted = wanted_sites(s, piece); c.count < wanted; c.count++) {
        c.score = 0;
        for (int f = s->latest[piece]; f != UNSEEN; f = s->earlier[f])
            consider_fragment(s, &pieces->fragments.items[f], &c);
        if (c.score == 0) break;
        for (int a = 0; a < 3; a++)
            c.at[c.count][a] = c.best[a];
        const iso_status status = visit_site(s, piece, c.best, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_status iso_immersed_sites(const iso_model *model, iso_site_visitor *visit, void *context, iso_error *err)
{
    const iso_immersed *m = (const iso_immersed *)model;
    const iso_solid *solid = m->solid;
    const iso_pieces *pieces = &m->basis.pieces;
    const size_t room = solid->vertex_count + pieces->count + pieces->fragments.count;
    site_search s = {m, visit, context, .face_at = malloc(room * sizeof *s.face_at)};
    if (!s.face_at) return iso_no_memory(err, "the search for peaks");
    for (size_t k = 0; k < room; k++)
        s.face_at[k] = UNSEEN;
    s.latest = s.face_at + solid->vertex_count;
    s.earlier = s.latest + pieces->count;
    for (size_t k = 0; k < 3 * solid->triangle_count; k++) {
        int *face = &s.face_at[solid->triangles[k / 3][k % 3]];
        *face = *face == UNSEEN || *face == solid->face_of[k / 3] ? solid->face_of[k / 3] : SEVERAL;
    }
    for (size_t f = 0; f < pieces->fragments.count; f++) {
        s.earlier[f] = s.latest[pieces->fragments.items[f].piece];
        s.latest[pieces->fragments.items[f].piece] = (int)f;
    }
    iso_status status = ISO_OK;
    for (size_t p = 0; p < pieces->count; p++)
        if ((status = visit_piece(&s, p, err)) != ISO_OK) break;
    free(s.face_at);
    return status;
}
