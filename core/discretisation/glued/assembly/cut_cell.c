/* The points of a cut cell form no tensor product, so it needs a local matrix:
 * the sum over a of (D_a B)' (the sum over b of C_ab D_b B). */
#include "core/discretisation/glued/assembly/contraction.h"

#include <cblas.h>

static void form_local_matrix(iso_contraction *c, const iso_batch *batch, const iso_material *material,
                              iso_coefficient which)
{
    int operators[ISO_OPERATORS];
    const int count = iso_form_operators(which.form, batch->domain, operators);
    const int size = (int)iso_volume(batch->functions.size);
    for (int k = 0; k < count; k++) {
        which.a = operators[k];
        for (int l = 0; l < count; l++) {
            which.b = operators[l];
            iso_material_coefficient(material, batch, which, batch->spare[0]);
            for (size_t q = 0; q < batch->count; q++)
                batch->kernels->combine((iso_rows){batch->shape[which.b] + q * size, 0, 1}, batch->spare[0] + q, size,
                                        c->weighted + q * size, l > 0);
        }
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, size, size, (int)batch->count, 1, batch->shape[which.a],
                    size, c->weighted, size, k > 0, c->local, size);
    }
    for (ptrdiff_t i = 0; which.near == which.far && i < size; i++)
        c->local[i * size + i] *= 1 + ISO_CUT_MARGIN;
}

void iso_contract_cut_cell(iso_contraction *c, const iso_batch *batch, const iso_material *material,
                           iso_coefficient which, const iso_target_rows *target)
{
    form_local_matrix(c, batch, material, which);
    iso_stencil *s = target->stencil;
    const bool symmetric = which.near == which.far;
    const iso_box rows = iso_box_meet(batch->functions, target->rows),
                  columns = iso_box_meet(batch->functions, target->box);
    ISO_FOR_BOX (i, rows) {
        const double *local = c->local + iso_box_index(&batch->functions, i) * iso_volume(batch->functions.size);
        const ptrdiff_t row = iso_box_index(&target->box, i);
        ISO_FOR_BOX (j, columns) {
            const int rank = iso_stencil_rank(s, j[0] - i[0], j[1] - i[1], j[2] - i[2]);
            if (symmetric && rank < 0) continue;
            *iso_stencil_at(s, s->main[which.near][which.far] + rank, row) +=
                (symmetric && rank == 0 ? 0.5 : 1) * local[iso_box_index(&batch->functions, j)];
        }
    }
}
