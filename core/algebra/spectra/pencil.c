#include "core/algebra/spectra/pencil.h"

#include "core/base/error.h"

#include <stdlib.h>

static double median_ratio(const iso_pencil *p)
{
    enum { SAMPLES = 101 };
    double ratios[SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < p->n && count < SAMPLES; i++) {
        const double ratio = p->stiffness_diagonal[i] / p->mass_diagonal[i];
        if (ratio > 0 && i * SAMPLES >= count * p->n) ratios[count++] = ratio;
    }
    iso_sort(count, ratios);
    return count ? ratios[count / 2] : 1;
}

iso_status iso_pencil_init(iso_pencil *p, iso_operator *stiffness, iso_operator *mass, int dim, iso_error *err)
{
    *p = (iso_pencil){.machine = stiffness->machine,
                      .n = stiffness->n,
                      .dim = dim ? dim : 2,
                      .stiffness = stiffness,
                      .mass = mass,
                      .stiffness_diagonal = iso_operator_diagonal(stiffness),
                      .mass_diagonal = iso_operator_diagonal(mass)};
    if (!p->stiffness_diagonal || !p->mass_diagonal) return iso_no_memory(err, "a pencil");
    for (size_t i = 0; i < p->n; i++)
        if (!(p->mass_diagonal[i] > 0)) return iso_indefinite(err);
    p->typical = median_ratio(p);
    return ISO_OK;
}

iso_status iso_pencil_factorise(iso_pencil *p, double solves, iso_error *err)
{
    return p->solver ? ISO_OK : iso_solver_create(p->mass, solves, &p->solver, err);
}

void iso_pencil_correct(iso_pencil *p, iso_correction *correction)
{
    if (p->correction) p->correction->release(p->correction);
    p->correction = correction;
}

void iso_pencil_release(iso_pencil *p)
{
    iso_pencil_correct(p, NULL);
    iso_solver_free(p->solver);
    iso_solver_free(p->shifted.factor);
    free(p->stiffness_diagonal);
    free(p->mass_diagonal);
    *p = (iso_pencil){0};
}

void iso_pencil_stiffness(iso_pencil *p, const double *x, double *y)
{
    if (p->correction && p->correction->stiffness)
        p->correction->stiffness(p->correction, p->stiffness, x, y);
    else
        iso_operator_apply(p->stiffness, x, y);
}

void iso_pencil_mass(iso_pencil *p, const double *x, double *y)
{
    iso_operator_apply(p->mass, x, y);
    if (p->correction && p->correction->add_mass) p->correction->add_mass(p->correction, x, y);
}

void iso_pencil_stiffnesses(iso_pencil *p, int count, const double *x, double *y, size_t pitch)
{
    const bool plain = !p->correction || !p->correction->stiffness;
    if (plain) iso_operator_apply_many(p->stiffness, count, x, y, pitch);
    for (int k = 0; !plain && k < count; k++)
        iso_pencil_stiffness(p, x + k * pitch, y + k * pitch);
}

void iso_pencil_masses(iso_pencil *p, int count, bool exactly, double *x, double *y, size_t pitch)
{
    const bool rough = p->mass->implicit && !exactly;
    if (!rough) iso_operator_apply_many(p->mass, count, x, y, pitch);
    for (int k = 0; k < count; k++) {
        if (rough) p->mass->kind->apply_roughly(p->mass, x + k * pitch, y + k * pitch);
        if (p->correction && p->correction->add_mass)
            p->correction->add_mass(p->correction, x + k * pitch, y + k * pitch);
    }
}

void iso_pencil_solve(iso_pencil *p, const double *b, double *x)
{
    if (!p->solver->solve(p->solver, b, x)) p->failed = true;
    if (p->correction && p->correction->add_inverse) p->correction->add_inverse(p->correction, b, x);
}

double iso_pencil_diagonal_energy(const iso_pencil *p, const double *u)
{
    double sum = 0;
    for (size_t i = 0; i < p->n; i++)
        sum += p->stiffness_diagonal[i] * u[i] * u[i];
    return sum;
}

double iso_rigid_share(const iso_pencil *p)
{
    return 4e-15 + 2 * p->stiffness->margin;
}

iso_status iso_pencil_status(const iso_pencil *p, iso_error *err)
{
    return p->failed ? iso_fail(err, ISO_ENUMERIC, "", "an iterative solve does not converge") : ISO_OK;
}

double iso_step_cost(const iso_operator *stiffness, double solve)
{
    return ISO_NS_STEP + iso_operator_cost(stiffness) + solve + ISO_NS_STEP_ROW * (double)stiffness->n;
}

double iso_pencil_step_cost(const iso_pencil *p)
{
    return iso_step_cost(p->stiffness, p->solver->cost) + (p->correction ? p->correction->cost : 0);
}

double iso_pencil_rough_cost(const iso_pencil *p)
{
    return p->mass->implicit ? p->mass->kind->rough_cost(p->mass) : iso_operator_cost(p->mass);
}

double iso_pencil_inner_cost(const iso_pencil *p)
{
    return p->mass->implicit ? iso_solver_effort(p->mass, 1).solve : iso_operator_cost(p->mass);
}
