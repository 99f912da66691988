/* What a caller can do with P itself. */
#include "core/method/method.h"

#include <string.h>

iso_status iso_method_write_mass(const iso_method *method, const char *path, iso_error *err)
{
    return iso_operator_write(method->mass, path, err);
}

iso_status iso_method_solve(iso_method *method, const double *b, double *x, iso_error *err)
{
    iso_solver *solver = method->pencil.solver;
    if (!solver) return iso_refuse(err, "", "this method was made for low modes alone, and has no solver");
    if (!solver->solve(solver, b, x)) return iso_fail(err, ISO_ENUMERIC, "", "an iterative solve does not converge");
    return ISO_OK;
}

iso_status iso_method_sparsity(const iso_method *method, size_t side, unsigned char *picture, iso_sparsity *out,
                               iso_error *err)
{
    iso_matrix *p;
    const iso_status status = iso_operator_to_matrix(method->mass, 0, NULL, &p, err);
    if (status != ISO_OK) return status;
    *out = (iso_sparsity){0};
    if (side) memset(picture, 0, side * side);
    for (size_t j = 0; j < p->n; j++) {
        for (long e = p->start[j]; e < p->start[j + 1]; e++) {
            const size_t i = p->row[e], row = i * side / p->n, column = j * side / p->n;
            out->nonzeros += i == j ? 1 : 2;
            if (i - j > out->bandwidth) out->bandwidth = i - j;
            if (side) picture[row * side + column] = picture[column * side + row] = 1;
        }
    }
    iso_matrix_free(p);
    return ISO_OK;
}
