#include "core/algebra/patchwise/stencil.h"

#include "core/base/numbers.h"

#include <stdlib.h>

int iso_stencil_diagonals(const int *reach, int components)
{
    const int all = (2 * reach[0] + 1) * (2 * reach[1] + 1) * (2 * reach[2] + 1);
    return components * (all + 1) / 2 + components * (components - 1) / 2 * all;
}

static void append_diagonal(iso_stencil *s, int near, int far, const int *shift)
{
    const ptrdiff_t offset = iso_flat(s->size, shift[0], shift[1], shift[2]);
    s->diagonals[s->diagonal_count++] = (iso_diagonal){near, far, {shift[0], shift[1], shift[2]}, offset};
    iso_run *run = &s->runs[iso_max(s->run_count - 1, 0)];
    if (s->run_count && run->near == near && run->far == far && run->offset + run->width == offset &&
        run->width < ISO_MAX_RUN)
        run->width++;
    else
        s->runs[s->run_count++] = (iso_run){1, near, far, offset};
}

static void list_diagonals(iso_stencil *s)
{
    iso_box shifts;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        shifts.first[a] = -s->reach[a];
        shifts.size[a] = 2 * s->reach[a] + 1;
    }
    for (int near = 0; near < s->components; near++) {
        for (int far = near; far < s->components; far++) {
            ISO_FOR_BOX (shift, shifts) {
                const int rank = iso_stencil_rank(s, shift[0], shift[1], shift[2]);
                if (rank == 0) s->main[near][far] = s->diagonal_count;
                if (rank >= 0 || far > near) append_diagonal(s, near, far, shift);
            }
        }
    }
}

iso_stencil *iso_stencil_create(const int *size, const int *reach, int components)
{
    iso_stencil *s = calloc(1, sizeof *s);
    if (!s) return NULL;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        s->size[a] = size[a];
        s->reach[a] = iso_max(iso_min(reach[a], size[a] - 1), 0);
    }
    s->components = components;
    s->rows = iso_volume(size);
    s->tile = ISO_MAX_TILE;
    while (s->tile > ISO_LANES && 5 * iso_round_up(s->rows, s->tile) > 6 * s->rows)
        s->tile /= 2; /* the last tile wastes at most a fifth */

    const int count = iso_stencil_diagonals(s->reach, components);
    s->diagonals = calloc(count, sizeof *s->diagonals);
    s->runs = calloc(count, sizeof *s->runs);
    s->values = iso_doubles(iso_round_up(s->rows, s->tile) * count);
    if (!s->diagonals || !s->runs || !s->values) {
        iso_stencil_free(s);
        return NULL;
    }
    list_diagonals(s);
    return s;
}

void iso_stencil_scale(iso_stencil *s, const double *weights)
{
    for (int d = 0; d < s->diagonal_count; d++) {
        const ptrdiff_t offset = s->diagonals[d].offset, rows = (ptrdiff_t)s->rows;
        for (ptrdiff_t row = offset < 0 ? -offset : 0; row < rows && row + offset < rows; row++)
            *iso_stencil_at(s, d, row) *= weights[row] * weights[row + offset];
    }
}

void iso_stencil_scale_diagonal(iso_stencil *s, double factor)
{
    for (int c = 0; c < s->components; c++)
        for (size_t row = 0; row < s->rows; row++)
            *iso_stencil_at(s, s->main[c][c], row) *= factor;
}

void iso_stencil_free(iso_stencil *s)
{
    if (!s) return;
    free(s->diagonals);
    free(s->runs);
    free(s->values);
    free(s);
}
