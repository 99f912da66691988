#include "core/discretisation/immersed/cutting/chords.h"

#include "core/geometry/trim/box.h"

#include <stdlib.h>

enum { GAUSS = 3, MOST_CROSSINGS = 32 };
static const double NODES[GAUSS] = {0.11270166537925831, 0.5, 0.88729833462074169};
static const double WEIGHTS[GAUSS] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
static const double WIDEST = 0.125; /* of a cell: the most that three lines stand for */

static const iso_corner *corners_of(const iso_chords *c, const iso_fragment *f)
{
    return c->pieces->fragments.corners + f->first_corner;
}

static int against_cell(const void *key, const void *fragment)
{
    const int64_t one = *(const int64_t *)key, other = iso_cell_key(((const iso_fragment *)fragment)->cell);
    return (one > other) - (one < other);
}

bool iso_chords_init(iso_chords *c, const iso_pieces *pieces, size_t piece)
{
    const iso_fragments *all = &pieces->fragments;
    const int64_t key = iso_cell_key(pieces->items[piece].cell);
    const iso_fragment *found = bsearch(&key, all->items, all->count, sizeof *all->items, against_cell);
    *c = (iso_chords){pieces, (int)piece, found, found, .axis = 0};
    if (!found) return false;
    while (c->first > all->items && !against_cell(&key, c->first - 1))
        c->first--;
    while (c->end < all->items + all->count && !against_cell(&key, c->end))
        c->end++;
    double largest = 0, normal[3];
    for (const iso_fragment *f = c->first; f < c->end; f++) {
        iso_fragment_normal(&c->pieces->fragments, f, normal);
        if (f->piece != c->piece || !(iso_vec_norm(normal) > largest)) continue;
        largest = iso_vec_norm(normal);
        for (int a = 0; a < 3; a++) {
            c->target[a] = 0;
            for (int k = 0; k < f->corner_count; k++)
                c->target[a] += corners_of(c, f)[k].at[a] / f->corner_count;
            if (fabs(normal[a]) > fabs(normal[c->axis])) c->axis = a;
        }
    }
    return largest > 0;
}

/* The t at which from + t way passes through a fragment, or NAN. The line passes through a convex polygon if it has all
 * of its sides on one hand, and that hand tells whether it leaves the material. */
static double crossing(const iso_chords *c, const iso_fragment *f, const double *from, const double *way, bool *leaves)
{
    if (f->piece != c->piece) return NAN;
    const iso_corner *corner = corners_of(c, f);
    double normal[3] = {0}, least = 0, most = 0, to[3] = {0};
    for (int k = 0; k < f->corner_count; k++) {
        double next[3], turn[3];
        for (int a = 0; a < 3; a++) {
            to[a] = corner[k].at[a] - from[a];
            next[a] = corner[(k + 1) % f->corner_count].at[a] - from[a];
        }
        iso_vec_cross(to, next, turn);
        const double hand = iso_vec_dot(turn, way);
        if (hand < least) least = hand;
        if (hand > most) most = hand;
        if (least < -1e-14 && most > 1e-14) return NAN;
        for (int a = 0; a < 3; a++)
            normal[a] += turn[a];
    }
    const double rate = iso_vec_dot(normal, way);
    *leaves = rate > 0;
    return fabs(rate) > 1e-13 ? iso_vec_dot(normal, to) / rate : NAN;
}

/* The way to the target stays in the cell, so the first fragment on it says which side the point is on. */
static bool holds(const iso_chords *c, const double *local)
{
    const double way[3] = {c->target[0] - local[0], c->target[1] - local[1], c->target[2] - local[2]};
    double nearest = INFINITY;
    bool inside = false, leaves = false;
    for (const iso_fragment *f = c->first; f < c->end; f++) {
        const double t = crossing(c, f, local, way, &leaves);
        if (!(t >= 0 && t < nearest)) continue;
        nearest = t;
        inside = leaves;
    }
    return inside;
}

static void visit_line(const iso_chords *c, const iso_bounds *box, double *local, double weight,
                       iso_chord_visitor *visit, void *context)
{
    const int axis = c->axis;
    double ends[MOST_CROSSINGS + 2], way[3] = {0};
    size_t count = 0;
    bool leaves;
    way[axis] = 1;
    local[axis] = 0;
    for (const iso_fragment *f = c->first; f < c->end && count < MOST_CROSSINGS; f++) {
        const double t = crossing(c, f, local, way, &leaves);
        if (t > box->low[axis] && t < box->high[axis]) ends[count++] = t;
    }
    count = iso_divide(ends, count, box->low[axis], box->high[axis], 1e-13);
    for (size_t k = 0; k < count; k++) {
        const double length = ends[k + 1] - ends[k];
        local[axis] = ends[k] + length / 2;
        if (!holds(c, local)) continue;
        for (int q = 0; q < GAUSS; q++) {
            local[axis] = ends[k] + NODES[q] * length;
            visit(context, local, weight * WEIGHTS[q] * length);
        }
    }
}

/* Sets coordinate a to point k of a rule of `parts` Gauss rules, and returns its weight. */
static double place(const iso_bounds *box, int a, int parts, int k, double *local)
{
    const double length = iso_bounds_width(box, a) / parts;
    const int part = k / GAUSS;
    local[a] = box->low[a] + (part + NODES[k % GAUSS]) * length;
    return WEIGHTS[k % GAUSS] * length;
}

void iso_chords_visit(const iso_chords *c, const iso_bounds *box, iso_chord_visitor *visit, void *context)
{
    const int a = (c->axis + 1) % 3, b = (c->axis + 2) % 3;
    const int parts[] = {(int)ceil(iso_bounds_width(box, a) / WIDEST), (int)ceil(iso_bounds_width(box, b) / WIDEST)};
    double local[3];
    for (int i = 0; i < GAUSS * parts[0]; i++)
        for (int j = 0; j < GAUSS * parts[1]; j++)
            visit_line(c, box, local, place(box, a, parts[0], i, local) * place(box, b, parts[1], j, local), visit,
                       context);
}

void iso_whole_box_visit(const iso_bounds *box, iso_chord_visitor *visit, void *context)
{
    for (int q = 0; q < GAUSS * GAUSS * GAUSS; q++) {
        double local[3];
        const double weight = place(box, 0, 1, q % GAUSS, local) * place(box, 1, 1, q / GAUSS % GAUSS, local) *
                              place(box, 2, 1, q / (GAUSS * GAUSS), local);
        visit(context, local, weight);
    }
}
