/* Lanczos sees one vector of each eigenspace, so it skips copies of a repeated eigenvalue and still reports success.
 * The remedy is to project out what was found and look again from a new start, until nothing turns up in the wanted
 * range. The same rounds resolve a spectrum that spans many orders of magnitude, from the top down. */
#include "core/algebra/spectra/krylov.h"

#include "core/base/error.h"
#include "core/base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SMALLEST_BASIS = 20, ROOMY_BASIS = 40 };

void iso_krylov_apply(iso_krylov *k, const double *x, double *y)
{
    iso_pencil *p = k->pencil;
    const bool projected = k->found && k->found->count;
    p->iterations++;
    if (projected) {
        x = memcpy(k->work[0], x, p->n * sizeof *x);
        (k->inverse ? iso_modes_remove_dual : iso_modes_remove)(k->found, k->work[0]);
    }
    if (!k->inverse)
        iso_pencil_stiffness(p, x, y);
    else if (!k->inverse->solve(k->inverse, x, y))
        p->failed = true;
    if (k->mirror > 0) {
        iso_pencil_mass(p, x, k->work[1]);
        iso_scale(p->n, -1, y);
        iso_add(p->n, k->mirror, k->work[1], y);
    }
    if (projected) (k->inverse ? iso_modes_remove : iso_modes_remove_dual)(k->found, y);
}

void iso_krylov_start(iso_krylov *k, double *x)
{
    const iso_pencil *p = k->pencil;
    for (size_t i = 0; i < p->n; i++) {
        const double scale = sqrt(p->mass_diagonal[i]);
        x[i] = (iso_random(&k->seed) - 0.5) * (k->inverse ? 1 / scale : scale);
    }
    if (k->found) (k->inverse ? iso_modes_remove : iso_modes_remove_dual)(k->found, x);
}

/* Files a pair by its value. The least one falls out if that makes more than `most`. */
static void take_in(iso_krylov *k, double value, const double *vector, int most)
{
    iso_modes *m = k->found;
    double *u = memcpy(m->u + m->count * m->pitch, vector, m->n * sizeof *u), *v = m->v + m->count * m->pitch;
    iso_modes_remove(m, u);
    iso_pencil_mass(k->pencil, u, v);
    const double square = iso_dot(m->n, u, v);
    if (!(square > 0.5)) return; /* it was found before */
    iso_scale(m->n, 1 / sqrt(square), u);
    iso_scale(m->n, 1 / sqrt(square), v);
    m->values[m->count] = value;
    int place = m->count;
    while (place > 0 && m->values[place - 1] < value)
        place--;
    iso_modes_promote(m, m->count, place);
    m->count = iso_min(m->count + 1, most);
}

/* Round-off of the size of the largest value spoils those far below it. They wait for a later round. */
static iso_status find_more(iso_krylov *k, int wanted, int basis, double tolerance, double size, int most,
                            iso_error *err)
{
    const double range = fmin(fmax(1e-14 / tolerance, 1e-8), 1e-3);
    double *values, *vectors;
    int count;
    const iso_status status = iso_arpack(k, wanted, basis, tolerance, size, &values, &vectors, &count, err);
    const bool ascending = count > 1 && values[0] < values[count - 1];
    for (int taken = 0; taken < count; taken++) {
        const int j = ascending ? count - 1 - taken : taken;
        if (values[j] >= range * values[ascending ? count - 1 : 0])
            take_in(k, values[j], vectors + j * k->pencil->n, most);
    }
    free(values);
    free(vectors);
    return status;
}

/* How many of the first `count` pairs something of this size could still displace. */
static int open_places(const iso_modes *m, int count, double value, double tolerance)
{
    int safe = 0;
    while (safe < iso_min(count, m->count) && m->values[safe] * (1 + tolerance) >= value)
        safe++;
    return count - safe;
}

static iso_status search(iso_krylov *k, int count, double tolerance, bool frugal, iso_error *err)
{
    const iso_modes *m = k->found;
    const int most = iso_max(count, m->count);
    for (int round = 0; round < 2 * count + 20; round++) {
        const bool full = m->count >= count;
        iso_ritz top;
        iso_status status =
            iso_lanczos(k, full ? tolerance : 0.5, full ? m->values[count - 1] * (1 + tolerance) : 0, &top, err);
        if (status != ISO_OK) return status;
        if (full && !open_places(m, count, top.value, tolerance)) return ISO_OK;
        /* Missed copies are few, so later rounds ask for a part of the places that they could take. */
        const int wanted = full ? (open_places(m, count, top.value, tolerance) + 3) / 4 : count - m->count;
        const int basis = iso_max(2 * wanted + 8,
                                  frugal ? iso_max(SMALLEST_BASIS, iso_min(2 * count + 8, ROOMY_BASIS)) : ROOMY_BASIS);
        status = find_more(k, wanted, basis, tolerance, top.value, most, err);
        if (status != ISO_OK) return status;
    }
    return iso_fail(err, ISO_ENUMERIC, "", "the search for %d eigenvalues does not settle", count);
}

iso_status iso_krylov_largest(iso_krylov *k, int count, double tolerance, bool frugal, iso_error *err)
{
    k->work[0] = iso_doubles(k->pencil->n);
    k->work[1] = iso_doubles(k->pencil->n);
    k->seed += k->found->count;
    iso_status status = k->work[0] && k->work[1] ? iso_modes_reserve(k->found, iso_max(count, k->found->count) + 1, err)
                                                 : iso_no_memory(err, "an eigenvalue search");
    if (status == ISO_OK) status = search(k, count, fmax(tolerance, 1e-14), frugal, err);
    free(k->work[0]);
    free(k->work[1]);
    return status;
}

iso_status iso_eigen_highest(iso_pencil *p, int count, double tolerance, bool frugal, iso_modes *modes, iso_error *err)
{
    if (iso_eigen_is_small(p, iso_max(count, modes->count))) return iso_eigen_dense_modes(p, count, true, modes, err);
    const iso_status status =
        iso_krylov_largest(&(iso_krylov){.pencil = p, .found = modes, .seed = 1}, count, tolerance, frugal, err);
    return iso_eigen_falls_back(p, status) ? iso_eigen_dense_modes(p, count, true, modes, err) : status;
}
