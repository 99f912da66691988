#include "core/discretisation/immersed/forms/chains.h"

#include "core/base/numbers.h"

#include <stdlib.h>

/* The batch of a chain longer than LONGEST would be hard to fill. */
enum { NONE = ISO_END_OF_CHAIN, UNCHOSEN = -1, LONGEST = 32 };

/* For quadratics: whether the moments are those of a cross-section times those of an interval along the axis. */
static bool is_prism(const double *moments, int axis)
{
    enum { ORDER = 5 };
    static const double ROUND_OFF = 1e-13;
    const int along = iso_moment_stride(ORDER, axis), across = iso_moment_stride(ORDER, (axis + 1) % 3),
              up = iso_moment_stride(ORDER, (axis + 2) % 3);
    const double c = moments[along] / moments[0], v = fmax(moments[2 * along] / moments[0] - c * c, 0);
    if (!(fabs(c) < 1 && v < 1)) return false;
    const double interval[ORDER] = {1, c, c * c + v, c * (c * c + 3 * v), c * c * (c * c + 6 * v) + 1.8 * v * v};
    for (int j = 0; j < ORDER; j++)
        for (int i = 0; i < ORDER; i++)
            for (int k = 1; k < ORDER; k++) {
                const double *line = moments + j * up + i * across;
                if (fabs(line[k * along] - line[0] * interval[k]) > ROUND_OFF) return false;
            }
    return true;
}

void iso_term_classify(const iso_grid_form *form, iso_cell_term *term)
{
    const bool quadratic = form->basis->degree == 2, whole = quadratic && iso_term_is_whole(form, term);
    term->sort = whole ? ISO_WHOLE_CELL : ISO_CUT_CELL;
    term->extrusions = 0;
    for (int axis = 0; axis < 3 && quadratic; axis++)
        term->extrusions |= (unsigned)(whole || is_prism(term->moments, axis)) << axis;
}

static bool are_in_proportion(const iso_cell_term *a, const iso_cell_term *b)
{
    static const double ROUND_OFF = 1e-15;
    double mismatch = 0;
    for (int k = 0; k < ISO_CELL_SCALES; k++)
        mismatch += fabs(a->scale[k] / iso_term_size(a) - b->scale[k] / iso_term_size(b));
    return mismatch <= ROUND_OFF;
}

/* The chains that a term could be in. */
typedef struct {
    int next[3];
    bool follows[3];
} options;

static void offer_link(const iso_grid_form *form, int low, int high, int axis, options *all)
{
    if (low == NONE || high == NONE || all[low].next[axis] != NONE || all[high].follows[axis]) return;
    const iso_cell_term *a = &form->terms[low], *b = &form->terms[high];
    if (a->sort != b->sort || (a->sort == ISO_CUT_CELL && !are_in_proportion(a, b))) return;
    all[low].next[axis] = high;
    all[high].follows[axis] = true;
}

/* Of several masses on one piece, only the last joins a chain. */
static bool find_options(const iso_grid_form *form, const bool *taken, const int *ends, options *all)
{
    const iso_pieces *pieces = &form->basis->pieces;
    int(*term_on)[2] = malloc(pieces->count * sizeof *term_on);
    if (!term_on) return false;
    for (size_t p = 0; p < pieces->count; p++)
        term_on[p][0] = term_on[p][1] = NONE;
    for (size_t t = 0; t < form->term_count; t++) {
        if (!taken[t]) term_on[form->terms[t].piece][form->terms[t].gradients] = (int)t;
        all[t] = (options){.next = {NONE, NONE, NONE}};
    }
    for (const iso_link *link = pieces->links; link < pieces->links + pieces->link_count; link++) {
        const int *end = ends;
        while (*end <= link->low)
            end++;
        for (int gradients = 0; gradients < 2 && link->high < *end; gradients++)
            offer_link(form, term_on[link->low][gradients], term_on[link->high][gradients], link->axis, all);
    }
    free(term_on);
    return true;
}

/* Makes chains of the stretches of one line of options that are still free, and at least `least` long. */
static void string_line(const iso_grid_form *form, const options *all, int head, int axis, int least,
                        iso_chain_link *chains)
{
    for (int start = head, end; start != NONE; start = end) {
        int length = 0;
        for (end = start; end != NONE && chains[end].group == UNCHOSEN && length < LONGEST; end = all[end].next[axis])
            length++;
        if (!length) end = all[start].next[axis];
        if (length < least) continue;
        const int group = iso_chain_group(form->terms[start].gradients, form->terms[start].sort, axis);
        for (int t = start; t != end; t = all[t].next[axis])
            chains[t] = (iso_chain_link){group, all[t].next[axis] == end ? NONE : all[t].next[axis], 0};
        chains[start].length = length;
    }
}

/* Starting a chain costs about as much as a cell, so the longest are taken first. */
iso_chain_link *iso_form_chains(const iso_grid_form *form, const bool *taken, const int *ends)
{
    options *all = calloc(form->term_count + 1, sizeof *all);
    iso_chain_link *chains =
        all && find_options(form, taken, ends, all) ? calloc(form->term_count + 1, sizeof *chains) : NULL;
    if (!chains) goto done;
    static const int LEAST[] = {16, 11, 8, 6, 4, 3, 2, 1};
    for (size_t t = 0; t < form->term_count; t++)
        chains[t] = (iso_chain_link){UNCHOSEN, NONE, 0};
    for (const int *least = LEAST; least < LEAST + sizeof LEAST / sizeof *LEAST; least++)
        for (int axis = 0; axis < 3; axis++)
            for (size_t t = 0; t < form->term_count; t++)
                if (!taken[t] && !all[t].follows[axis]) string_line(form, all, (int)t, axis, *least, chains);
done:
    free(all);
    return chains;
}
