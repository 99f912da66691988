/* The cost model, applied to a model's sketch instead of to its matrices. */
#include "isodyn/forecast.h"

#include "core/algebra/spectra/block.h"
#include "core/algebra/spectra/eigen.h"
#include "core/planner/prospect.h"

#include <math.h>

/* Seconds for a model nanosecond. A server's core, beside busy ones, is about half as fast as the model's. */
static const double SECONDS = 2e-9;

typedef struct {
    const iso_model *model;
    iso_sketch sketch;
    iso_mass mass;
    double n, lambda_max;
    iso_effort solver; /* of P */
    double step;       /* a product with K and a solve with P */
} prospect;

/* The planner takes a corrected mass more often than any other, where there is a run to speed up. */
static iso_mass expected_mass(const iso_model *model, const iso_method_spec *spec)
{
    const iso_method_spec usual = {.corrected = true, .corrections = 1};
    return iso_mass_of(spec->auto_mass ? &usual : spec, model->dim);
}

/* The share of M's entries that P keeps. */
static double share_kept(const prospect *p)
{
    const double width = 2 * p->sketch.degree + 1;
    double share = 1;
    for (int a = 0; a < iso_max(p->model->dim, 1); a++)
        share *= p->mass.bands[a] ? fmin((2 * p->mass.bands[a] - 1) / width, 1) : 1;
    return share;
}

static iso_effort solver_effort(const prospect *p)
{
    const iso_effort whole = p->sketch.mass_solver;
    iso_effort effort = iso_diagonal_effort(p->n);
    if (p->mass.corrected) effort.solve += p->mass.corrections * p->sketch.mass_product;
    if (p->mass.corrected || iso_bands_all(p->mass.bands, iso_max(p->model->dim, 1), 1)) return effort;
    const double share = share_kept(p);
    return (iso_effort){share * whole.setup, effort.solve + share * whole.solve, share * whole.memory};
}

/* The largest eigenvalue over the crossing rate is fitted to squares of degree 1 to 6, midway between fixed and free
 * sides. Each direction adds its own share. Deflation is left out, so this errs towards more steps. */
static double expected_lambda_max(const prospect *p)
{
    const int dim = iso_max(p->model->dim, 1);
    const double degree = p->sketch.degree, consistent = fmax(12, 3.2 * degree * degree);
    const double lumped = fmax(2, 1.25 * degree) * sqrt(1 + (p->mass.corrected ? 1.3 * p->mass.corrections : 0));
    double sum = 0;
    for (int a = 0; a < dim; a++)
        sum += p->mass.bands[a] == 1 ? lumped : consistent;
    return p->sketch.crossing_rate * sum / dim;
}

static double eigenvector_memory(const prospect *p, size_t wanted)
{
    const double count = fmin((double)wanted, p->n);
    if (count == 0) return 0;
    return iso_eigen_size_is_small(p->n, count) ? iso_dense_memory(p->n, true) : iso_modes_memory(p->n, count);
}

static double dense_cost(double n, bool vectors)
{
    return (vectors ? 9 : 4) * n * n * n / ISO_FLOPS_PER_NS;
}

static double lanczos_cost(const prospect *p, double count, double turns, double operation)
{
    return turns * (operation + 2 * iso_modes_cost((size_t)p->n, 2 * count + 20));
}

static double highest_cost(const prospect *p, size_t wanted)
{
    const double count = fmin((double)wanted, p->n), operation = p->step + 3 * p->sketch.mass_product * share_kept(p);
    if (count == 0) return 0;
    if (iso_eigen_size_is_small(p->n, count)) return dense_cost(p->n, true);
    return lanczos_cost(p, count, 2 * ISO_TURNS_PER_PAIR * count + ISO_TURNS_AT_TOP + ISO_TURNS_OF_CHECKS, operation);
}

/* The block iteration with a multigrid cycle. */
static iso_effort cycled_effort(const prospect *p, double count)
{
    if (!p->sketch.cycles || count > p->n / 8) return (iso_effort){INFINITY, INFINITY, INFINITY};
    const double product = p->sketch.stiffness_product, products = (ISO_PRODUCTS_PER_CYCLE + 1) * product;
    iso_effort effort = iso_block_size_effort(p->n, (int)count, products + p->sketch.mass_product, false);
    effort.setup = ISO_PRODUCTS_PER_HIERARCHY * product;
    return effort;
}

/* By the cheapest of the eigensolver's ways; a close call goes to the cycle, which often has a warm start. Sets
 * *factor_memory to what that way takes beside the eigenvectors. */
static double lowest_cost(const prospect *p, size_t wanted, double *factor_memory)
{
    const double count = fmin((double)wanted, p->n), products = 3 * p->sketch.mass_product;
    if (count == 0) return 0;
    if (iso_eigen_size_is_small(p->n, count)) return dense_cost(p->n, true);
    const iso_effort factor = p->sketch.factor;
    const double across = pow(p->n, 1.0 / (p->model->dim ? p->model->dim : 2)) * (p->model->components > 1 ? 4 : 1);
    const double inverted =
        factor.setup + lanczos_cost(p, count, ISO_TURNS_PER_PAIR * count + ISO_TURNS_INVERTED, factor.solve + products);
    const double direct = lanczos_cost(p, count, ISO_TURNS_PER_MIRRORED_PAIR * count + ISO_TURNS_PER_ROOT_GAP * across,
                                       p->step + products);
    const iso_effort cycled = cycled_effort(p, count);
    const bool factor_fits = factor.memory <= p->model->machine.memory;
    if (cycled.memory < p->model->machine.memory &&
        cycled.setup + cycled.solve < 1.5 * fmin(factor_fits ? inverted : INFINITY, direct)) {
        *factor_memory = cycled.memory;
        return cycled.setup + cycled.solve;
    }
    if (!factor_fits || inverted > 1.5 * direct) return direct;
    *factor_memory = factor.memory;
    return inverted;
}

static double expected_samples(const prospect *p, const iso_dynamics_spec *spec, double steps)
{
    const double points = p->n * pow(p->sketch.degree + 3, p->model->space_dim ? p->model->dim : 0);
    const bool measured = spec->exact.count || spec->keep_states;
    const double usual = measured ? 1 + fmin(fmax(5e6 / points, 4), 1000) : spec->probe_count ? 100001 : 10001;
    return fmin(spec->samples ? (double)spec->samples : usual, steps + 1);
}

static prospect prospect_of(const iso_model *model, const iso_method_spec *method)
{
    prospect p = {model, model->kind->sketch(model), expected_mass(model, method), .n = fmax((double)model->dofs, 1)};
    p.solver = solver_effort(&p);
    p.step = p.sketch.stiffness_product + p.solver.solve;
    p.lambda_max = expected_lambda_max(&p);
    return p;
}

/* The planner checks an automatic mass against the lowest modes. */
iso_stepping_prospect iso_foresee_stepping(const iso_method *m)
{
    const prospect p = prospect_of(m->model, &m->spec);
    const double check = m->spec.auto_mass ? iso_eigen_lowest_cost(&m->pencil, ISO_CHECKED_MODES, 0) : 0;
    return (iso_stepping_prospect){p.lambda_max, p.solver.setup + highest_cost(&p, 1) + check,
                                   ISO_NS_STEP + ISO_NS_STEP_ROW * p.n + p.step};
}

/* How many modes a superposition needs shows only as it runs. Most need the first few, and a few thousand samples. */
static double dynamics_cost(const prospect *p, const iso_dynamics_spec *spec, size_t rank, iso_forecast *f)
{
    enum { USUAL_MODES = 20, USUAL_TICKS = 10000 };
    const size_t modes = spec->modes ? spec->modes : USUAL_MODES;
    double factor_memory = 0;
    f->steps = iso_steps(&spec->horizon, p->lambda_max);
    const size_t damped = spec->damping.ratio > 0 ? spec->damping.modes : 0; /* the usual few are negligible */
    f->damped_memory = eigenvector_memory(p, damped);
    const double step =
        ISO_NS_STEP + ISO_NS_STEP_ROW * p->n + p->step + iso_modes_cost((size_t)p->n, (double)(rank + damped));
    const double modal = spec->integration == ISO_CENTRAL ? INFINITY : lowest_cost(p, modes, &factor_memory);
    const bool superposes = spec->integration == ISO_MODAL || modal < f->steps * step;
    if (superposes) {
        f->steps = spec->samples && !spec->samples_are_limit ? (double)spec->samples : USUAL_TICKS;
        f->superposed_memory = eigenvector_memory(p, 2 * modes);
        f->spare_memory = fmax(f->spare_memory, factor_memory);
    }
    f->samples = expected_samples(p, spec, f->steps);
    return superposes ? modal : f->steps * step;
}

iso_forecast iso_method_forecast(const iso_model *model, const iso_method_spec *method, const iso_workload *workload)
{
    const prospect p = prospect_of(model, method);
    const size_t rank = (size_t)iso_max(method->deflation.rank, 0);
    iso_forecast f = {.stiffness_entries = p.sketch.stiffness_entries,
                      .mass_entries = p.sketch.mass_entries,
                      .lumped_entries = fmax(p.n, share_kept(&p) * p.sketch.mass_entries),
                      .assembly_seconds = SECONDS * p.sketch.assembly,
                      .deflation_memory =
                          method->deflation.scope == ISO_SCOPE_GLOBAL ? eigenvector_memory(&p, rank) : 0,
                      .lowest_memory = eigenvector_memory(&p, workload->lowest),
                      .highest_memory = eigenvector_memory(&p, workload->highest),
                      .full_memory = workload->full ? iso_dense_memory(p.n, false) : 0,
                      .memory_limit = model->machine.memory_limit};
    const size_t checked = method->auto_mass ? ISO_CHECKED_MODES : 0;
    double cost = p.solver.setup + highest_cost(&p, rank + 1) + highest_cost(&p, workload->highest) +
                  lowest_cost(&p, workload->lowest > checked ? workload->lowest : checked, &f.spare_memory) +
                  (workload->full ? dense_cost(p.n, false) : 0);
    f.spare_memory += p.solver.memory;
    if (workload->dynamics) cost += dynamics_cost(&p, workload->dynamics, rank, &f);
    f.seconds = SECONDS * cost;
    return f;
}
