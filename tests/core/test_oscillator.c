/* One mode under a cubic force, against small steps of Runge and Kutta. */
#include "core/analysis/modal/oscillator.h"
#include "tests/support/numerics.h"

enum { STEPS = 40000 };

/* Of the displacement, the velocity and the work. */
static void find_rates(const iso_oscillator *o, iso_cubic f, double time, const double *y, double *rates)
{
    const double force = iso_cubic_after(f, time).d[0];
    rates[0] = y[1];
    rates[1] = force - o->decay * y[1] - o->lambda * y[0];
    rates[2] = force * y[1];
}

static void step_finely(const iso_oscillator *o, iso_cubic f, double span, double *y)
{
    static const double nodes[] = {0, 0.5, 0.5, 1}, weights[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    const double h = span / STEPS;
    for (int step = 0; step < STEPS; step++) {
        double rates[3] = {0}, change[3] = {0};
        for (int stage = 0; stage < 4; stage++) {
            const double ahead = nodes[stage] * h;
            const double trial[] = {y[0] + ahead * rates[0], y[1] + ahead * rates[1]};
            find_rates(o, f, step * h + ahead, trial, rates);
            iso_add(3, weights[stage] * h, rates, change);
        }
        iso_add(3, 1, change, y);
    }
}

/* Rigid, ringing, critically damped, within round-off of that, and creeping; in one span and in many. */
static void every_kind_of_damping_is_exact(void **state)
{
    (void)state;
    static const double omegas[] = {0, 1e-3, 0.25, 1.9, 2.1, 60};
    static const double ratios[] = {0, 0.02, 1 - 1e-12, 1, 1 + 1e-12, 1 + 1e-7, 3, 40};
    uint64_t seed = 1;
    for (size_t trial = 0; trial < COUNT(omegas) * COUNT(ratios) * 2; trial++) {
        const double omega = omegas[trial % COUNT(omegas)], ratio = ratios[trial / COUNT(omegas) % COUNT(ratios)];
        const int spans = trial < COUNT(omegas) * COUNT(ratios) ? 1 : 37;
        double *drawn = random_vector(&seed, 6), expected[] = {drawn[4], drawn[5], 0};
        const iso_cubic f = {{drawn[0], drawn[1], drawn[2], drawn[3]}};
        iso_oscillator o = iso_oscillator_of(omega * omega, 2 * ratio * (omega > 0 ? omega : 1), 1);
        o.q = expected[0];
        o.v = expected[1];
        step_finely(&o, f, 1, expected);
        for (int k = 0; k < spans; k++)
            iso_oscillator_advance(&o, 1.0 / spans, iso_cubic_after(f, (double)k / spans), true);
        expect_same_vector(3, (double[]){o.q, o.v, o.work}, expected, 1e-7);
        free(drawn);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kind_of_damping_is_exact)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
