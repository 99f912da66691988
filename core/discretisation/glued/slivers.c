/* The functions that live only on a tip or a cap of the domain differ so little there that, even scaled by its
 * diagonal, the mass is singular but for round-off. Products and solves are then noise in those directions, and no
 * eigensolver converges. Raising those diagonal entries of K and of the mass by one small share gives each such
 * direction the eigenvalue K_ii / M_ii of the tip's own functions. No mode that reaches beyond the tip feels it. */
#include "core/discretisation/glued/slivers.h"

#include "core/base/error.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static const double DEPENDENT = 1e-12; /* an eigenvalue of the scaled mass */
static const double INVOLVED = 1e-3;   /* an entry of its unit eigenvector */
static const double RAISE = 1e-9;

typedef struct {
    const iso_block *mass;
    iso_box functions;      /* of the cut cell in hand */
    double *matrix, *scale; /* on those */
    unsigned char *marks;   /* for the block's box */
} search;

/* For j not before i. */
static double entry(const iso_block *mass, const int *i, const int *j)
{
    const iso_stencil *s = mass->stencil;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        if (abs(j[a] - i[a]) > s->reach[a]) return 0;
    const int rank = iso_stencil_rank(s, j[0] - i[0], j[1] - i[1], j[2] - i[2]);
    return *iso_stencil_at(s, rank, iso_box_index(&mass->box, i)) * (rank ? 1 : 2);
}

/* The lower triangle of the scaled mass, less DEPENDENT times the identity. */
static void gather(const search *s, int n)
{
    ISO_FOR_BOX (i, s->functions) {
        const double diagonal = entry(s->mass, i, i);
        s->scale[iso_box_index(&s->functions, i)] = diagonal > 0 ? 1 / sqrt(diagonal) : 0;
    }
    ISO_FOR_BOX (i, s->functions) {
        const ptrdiff_t column = iso_box_index(&s->functions, i);
        int j[] = {i[0], i[1], i[2]};
        s->matrix[column * n + column] = 1 - DEPENDENT;
        for (ptrdiff_t row = column + 1; iso_box_next(&s->functions, j); row++)
            s->matrix[column * n + row] = entry(s->mass, i, j) * s->scale[row] * s->scale[column];
    }
}

static iso_status mark_dependent(const search *s, iso_error *err)
{
    const int n = (int)iso_volume(s->functions.size);
    if (n < 2) return ISO_OK;
    gather(s, n);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, s->matrix, n) == 0) return ISO_OK;
    gather(s, n);
    double *values = s->scale;
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, s->matrix, n, values) == LAPACK_WORK_MEMORY_ERROR)
        return iso_no_memory(err, "the cut cells");
    for (ptrdiff_t k = 0; k < n && values[k] <= 0; k++)
        ISO_FOR_BOX (i, s->functions)
            if (fabs(s->matrix[k * n + iso_box_index(&s->functions, i)]) > INVOLVED)
                s->marks[iso_box_index(&s->mass->box, i)] = 1;
    return ISO_OK;
}

static void raise_diagonal(iso_stencil *s, size_t row)
{
    for (int c = 0; c < s->components; c++)
        *iso_stencil_at(s, s->main[c][c], row) *= 1 + RAISE;
}

iso_status iso_steady_slivers(const iso_domain *domain, const iso_block *mass, const iso_block *stiffness,
                              size_t *count, iso_error *err)
{
    if (!domain->cut) return ISO_OK;
    const size_t rows = iso_volume(mass->box.size);
    const size_t most = iso_volume(iso_domain_functions(domain, (iso_box){{0}, {1, 1, 1}}).size);
    search s = {mass, .matrix = iso_doubles(most * most), .scale = iso_doubles(most), .marks = calloc(rows, 1)};
    iso_status status = s.matrix && s.scale && s.marks ? ISO_OK : iso_no_memory(err, "the cut cells");
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < domain->cut->cut_count; k++) {
        const int *cell = domain->cut->cells[k].cell;
        s.functions =
            iso_box_meet(iso_domain_functions(domain, (iso_box){{cell[0], cell[1], cell[2]}, {1, 1, 1}}), mass->box);
        status = mark_dependent(&s, err);
        if (status != ISO_OK) goto done;
    }
    for (size_t row = 0; row < rows; row++) {
        if (!s.marks[row]) continue;
        raise_diagonal(mass->stencil, row);
        if (stiffness) raise_diagonal(stiffness->stencil, row);
        ++*count;
    }
done:
    free(s.matrix);
    free(s.scale);
    free(s.marks);
    return status;
}
