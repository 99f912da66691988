#include "core/analysis/modal/response.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Where a load jumps, it has its later value. */
static void find_forces(iso_response *r)
{
    const iso_excitation *e = r->excitation;
    r->last_knot = 0;
    r->next_knot = e->end;
    for (int k = 0; k < e->terms; k++) {
        const iso_course *course = &e->courses[k];
        while (r->pieces[k] + 1 < course->count && course->pieces[r->pieces[k] + 1].from <= r->time)
            r->pieces[k]++;
        const iso_course_piece *piece = &course->pieces[r->pieces[k]];
        r->factors[k] = iso_cubic_after(piece->cubic, r->time - piece->from);
        r->last_knot = fmax(r->last_knot, piece->from);
        r->next_knot = fmin(r->next_knot, piece[1].from);
    }
    const double *participation = r->basis->participations;
    for (int j = 0; j < r->count; j++) {
        iso_cubic force = {{0}};
        for (int k = 0; k < e->terms; k++, participation++)
            for (int order = 0; order < 4; order++)
                force.d[order] += *participation * r->factors[k].d[order];
        r->forces[j] = force;
    }
}

iso_status iso_response_init(iso_response *r, const iso_excitation *e, const iso_modal_basis *basis, bool with_work,
                             iso_error *err)
{
    *r = (iso_response){.excitation = e, .basis = basis, .count = basis->shapes.count, .with_work = with_work};
    r->pieces = calloc(e->terms + 1, sizeof *r->pieces);
    r->factors = calloc(e->terms + r->count, sizeof *r->factors);
    r->oscillators = calloc(r->count, sizeof *r->oscillators);
    if (!r->pieces || !r->factors || !r->oscillators) return iso_no_memory(err, "the modes' amplitudes");
    r->forces = r->factors + e->terms;
    for (size_t j = 0; j < (size_t)r->count; j++) {
        const double lambda = basis->shapes.values[j];
        r->oscillators[j] = iso_oscillator_of(lambda, iso_decay_of(&e->decay, lambda), e->end);
        r->oscillators[j].q = basis->initial[2 * j];
        r->oscillators[j].v = basis->initial[2 * j + 1];
    }
    find_forces(r);
    return ISO_OK;
}

void iso_response_release(iso_response *r)
{
    free(r->pieces);
    free(r->factors);
    free(r->oscillators);
}

void iso_response_keep(iso_response *r, iso_state *state)
{
    ISO_KEEP(state, r->time);
    iso_keep(state, r->oscillators, r->count * sizeof *r->oscillators);
    if (state->restoring && !state->failed) find_forces(r);
}

/* Equal spans differ by the round-off of their ends, which must not cost new propagators. */
static double span_until(const iso_response *r, double time)
{
    const double span = time - r->time, last = r->oscillators->span;
    return fabs(span - last) <= fmin(4 * DBL_EPSILON * time, 1e-9 * span) ? last : span;
}

void iso_response_advance(iso_response *r, double time)
{
    while (r->time < fmin(time, r->excitation->end)) {
        const double next = fmin(time, r->next_knot), span = span_until(r, next);
        for (int j = 0; j < r->count; j++)
            iso_oscillator_advance(&r->oscillators[j], span, r->forces[j], r->with_work);
        r->time = next;
        find_forces(r);
    }
}
