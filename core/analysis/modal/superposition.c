#include "core/analysis/modal/superposition.h"

#include <math.h>
#include <stdlib.h>

static const double ROUGH_PEAKS = 0.1, FINE_PEAKS = 5e-4;
/* Tolerances of the eigenvalues and of the static responses. A part's grid is itself good to a percent or so, and each
 * digit costs it many cycles. But the stiff springs of a support magnify a static error twentyfold in its force. */
static const double EXACT_MODES = 1e-7, EXACT_STATICS = 1e-7, PART_MODES = 1e-4, PART_STATICS = 3e-5;
/* The stress that the modes above omega take of a load in the body falls as this power of omega. That of a load on the
 * surface does not fall, since it must balance the load there. Displacements fall by one power more. */
static const double BODY_FALL = 0.7;
static const double MOST_SHARE = 0.9;       /* of a peak: beyond it, the error is anyone's guess */
static const double TOP_OVER_TYPICAL = 100; /* a generous guess of the largest eigenvalue */

iso_status iso_superposition_init(iso_superposition *s, iso_run_state *run, size_t most_pieces, iso_error *err)
{
    const iso_forcing *loads = &run->loading.loads;
    const iso_damping *damping = &run->spec->damping;
    *s = (iso_superposition){.run = run, .error = INFINITY};
    iso_excitation *e = &s->excitation;
    *e = (iso_excitation){.decay = {damping->mass, damping->stiffness, 0}, .end = run->spec->horizon.end_time};
    if (!(e->courses = calloc(loads->count + 1, sizeof *e->courses))) return iso_no_memory(err, "a load");
    e->terms = (int)loads->count;
    for (int k = 0; k < e->terms; k++) {
        const iso_status status = iso_course_init(&e->courses[k], &loads->terms[k], e->end, most_pieces, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

void iso_superposition_release(iso_superposition *s)
{
    for (int k = 0; k < s->excitation.terms; k++)
        free(s->excitation.courses[k].pieces);
    free(s->excitation.courses);
    free(s->ringing);
    iso_stimuli_release(&s->stimuli);
    iso_modal_basis_release(&s->basis);
    iso_modal_search_release(&s->search);
}

/* A residual vector of frequency `omega` stands for modes from the cutoff up. By Markov's inequality on its Rayleigh
 * quotient, those below a frequency w hold at most the share w / omega of it, in the energy norm. */
static double worst_ringing(const iso_ringing *r, double at_cutoff, double cutoff, double omega)
{
    double worst = at_cutoff * cutoff / omega;
    for (int k = 0; k < r->count; k++)
        if (r->omega[k] >= cutoff) worst = fmax(worst, r->ringing[k] * fmin(r->omega[k] / omega, 1));
    return worst;
}

static double fall_of(const iso_forcing_term *term)
{
    const bool in_body = term->placing.over != ISO_OVER_SURFACE && !term->placing.point && !term->given->values;
    return in_body ? BODY_FALL : 0;
}

/* Residual vectors get the static part of the missing modes right, and their ringing wrong. So the error is taken to be
 * the whole of that ringing, where each vector is largest: what the loads stir up, and what the start leaves. */
double iso_superposition_error_at(const iso_superposition *s, double cutoff)
{
    const iso_modal_basis *b = &s->basis;
    const iso_excitation *e = &s->excitation;
    const double rise = cutoff / iso_superposition_cutoff(s), *largest = s->search.largest;
    const size_t count = b->shapes.count;
    double sums[ISO_SIZES] = {0}, error = 0;
    for (int k = 0; k <= e->terms && (size_t)b->true_modes < count; k++) { /* the last turn is for the start */
        const double at_cutoff = k < e->terms ? iso_ringing_at(e, k, cutoff) : 0;
        const double fall = k < e->terms ? fall_of(&s->run->loading.loads.terms[k]) : BODY_FALL;
        for (size_t j = b->true_modes; j < count; j++) {
            const double lambda = b->shapes.values[j], omega = sqrt(lambda), *forces = b->participations + j * e->terms;
            double offset = b->initial[2 * j];
            for (int term = 0; k == e->terms && term < e->terms; term++)
                offset -= forces[term] * e->courses[term].pieces->cubic.d[0] / lambda;
            const double height =
                k < e->terms ? fabs(forces[k]) / lambda * worst_ringing(&s->ringing[k], at_cutoff, cutoff, rise * omega)
                             : iso_ringing_share(e, cutoff) * hypot(offset, b->initial[2 * j + 1] / omega);
            sums[ISO_DISPLACEMENT] += height * largest[j] * pow(rise, -fall - 1);
            sums[ISO_STRESS] += height * largest[count + j] * pow(rise, -fall);
        }
    }
    for (int size = 0; size < ISO_SIZES; size++)
        if (sums[size] > 0) error = fmax(error, sums[size] / sqrt(s->search.peaks.best[size].square));
    return error;
}

static iso_status search(iso_superposition *s, double tolerance, iso_error *err)
{
    const bool complete = (size_t)s->basis.true_modes == s->basis.shapes.n;
    const iso_status status = iso_modal_search_run(&s->search, &s->excitation, tolerance, err);
    if (status != ISO_OK) return status;
    const double share = fmin(iso_superposition_error_at(s, iso_superposition_cutoff(s)), MOST_SHARE);
    s->error = complete ? 0 : FINE_PEAKS + share / (1 - share); /* the true peak may be that share lower */
    return ISO_OK;
}

static iso_status measure_ringing(iso_superposition *s, iso_error *err)
{
    const iso_method *method = s->run->method;
    const double top =
        method->info.lambda_max > 0 ? method->info.lambda_max : TOP_OVER_TYPICAL * method->pencil.typical;
    const double low = iso_superposition_cutoff(s);
    if (!(s->ringing = calloc(s->excitation.terms + 1, sizeof *s->ringing))) return iso_no_memory(err, "a load");
    for (int k = 0; low > 0 && k < s->excitation.terms; k++) {
        const iso_status status = iso_ringing_init(&s->ringing[k], &s->excitation, k, low, fmax(sqrt(top), low), err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_status iso_superposition_try(iso_superposition *s, size_t modes, iso_error *err)
{
    iso_run_state *run = s->run;
    const iso_dynamics_spec *spec = run->spec;
    iso_model *model = run->method->model;
    const bool first = !s->ringing, part = iso_model_describe(model).cell_size > 0;
    const size_t damped = iso_damped_mode_count(&spec->damping);
    iso_status status = first ? iso_stimuli_init(&s->stimuli, run, err) : ISO_OK;
    if (status == ISO_OK)
        status = iso_elastic_modes(run->method, modes > damped ? modes : damped, part ? PART_MODES : EXACT_MODES,
                                   modes < damped ? "/damping" : "/modes", &run->modes, err);
    if (status != ISO_OK) return status;
    iso_decay_init(&s->excitation.decay, &spec->damping, &run->modes);
    const int count = (int)fmin(iso_rigid_count(&run->modes) + (double)modes, run->modes.count);
    status = iso_modal_basis_build(&s->basis, run->method, &run->modes, count, &s->stimuli,
                                   part ? PART_STATICS : EXACT_STATICS, err);
    if (status == ISO_OK && first) status = measure_ringing(s, err);
    if (status == ISO_OK && first)
        status = iso_peaks_init(&s->search.peaks, model, run->finds_peaks && spec->keep_worst, err);
    if (status == ISO_OK) status = iso_modal_search_prepare(&s->search, &s->basis, err);
    return status == ISO_OK ? search(s, ROUGH_PEAKS, err) : status;
}

iso_status iso_superposition_settle(iso_superposition *s, iso_error *err)
{
    const double start = iso_now();
    const iso_status status = search(s, FINE_PEAKS, err);
    s->run->history->peak_seconds = iso_now() - start;
    return status;
}
