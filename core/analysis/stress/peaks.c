#include "core/analysis/stress/peaks.h"

#include "core/analysis/stress/singular.h"
#include "core/discretisation/model/mesh.h"
#include "core/geometry/patches/geometry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double x[3], value;
} marked_point;

/* The sites, sorted by their anchors. */
struct iso_envelope {
    size_t *start; /* for each function, and one more */
    marked_point *points;
};

static size_t site_count(const iso_peaks *p)
{
    return p->survey.count * ISO_SITE_LANES;
}

iso_status iso_peaks_init(iso_peaks *p, const iso_model *model, bool with_envelope, iso_error *err)
{
    *p = (iso_peaks){0};
    const iso_status status = iso_survey_init(&p->survey, model, err);
    if (status != ISO_OK || !with_envelope || model->components == 1) return status;
    return (p->envelope = iso_doubles(site_count(p))) ? ISO_OK : iso_no_memory(err, "the highest stresses");
}

void iso_peaks_release(iso_peaks *p)
{
    iso_survey_release(&p->survey);
    free(p->envelope);
}

void iso_peaks_keep(iso_peaks *p, iso_state *state)
{
    ISO_KEEP(state, p->best);
    iso_keep_doubles(state, p->envelope, site_count(p));
}

void iso_peaks_clear(iso_peaks *p)
{
    memset(p->best, 0, sizeof p->best);
    if (p->envelope) memset(p->envelope, 0, site_count(p) * sizeof *p->envelope);
}

static double greater(double a, double b)
{
    return a > b ? a : b;
}

void iso_peaks_take(iso_peaks *p, iso_high *best, size_t batch, const double *rows, double time,
                    double heights[ISO_SIZES])
{
    const size_t first = batch * ISO_SITE_LANES;
    double squares[ISO_SIZES][ISO_SITE_LANES];
    iso_survey_squares(&p->survey, rows, squares);
    for (int size = 0; size < ISO_SIZES; size++) {
        const double *square = squares[size];
        heights[size] = greater(greater(square[0], square[1]), greater(square[2], square[3]));
        if (!(heights[size] > best[size].square)) continue;
        size_t lane = 0;
        while (square[lane] != heights[size])
            lane++;
        best[size] = (iso_high){heights[size], time, first + lane};
    }
    for (int lane = 0; p->envelope && lane < ISO_SITE_LANES; lane++)
        p->envelope[first + lane] = greater(squares[ISO_STRESS][lane], p->envelope[first + lane]);
}

static iso_status make_envelope(const iso_peaks *p, iso_envelope **out, iso_error *err)
{
    const iso_site_place *places = p->survey.places;
    const size_t functions = p->survey.model->functions;
    iso_envelope *e = *out = calloc(1, sizeof *e);
    if (!e || !(e->start = calloc(functions + 2, sizeof *e->start)) ||
        !(e->points = calloc(site_count(p) + 1, sizeof *e->points)))
        return iso_no_memory(err, "the highest stresses");
    for (size_t i = 0; i < site_count(p); i++)
        if (places[i].anchor >= 0) e->start[places[i].anchor + 2]++;
    for (size_t f = 0; f < functions; f++)
        e->start[f + 2] += e->start[f + 1];
    for (size_t i = 0; i < site_count(p); i++)
        if (places[i].anchor >= 0)
            e->points[e->start[places[i].anchor + 1]++] =
                (marked_point){{places[i].x[0], places[i].x[1], places[i].x[2]}, sqrt(p->envelope[i])};
    return ISO_OK;
}

void iso_envelope_free(iso_envelope *e)
{
    if (!e) return;
    free(e->start);
    free(e->points);
    free(e);
}

/* Weights fall with the sixth power of the distance, so the nearest sites decide. Only those of the point's own
 * functions count, and none across a gap. */
static double envelope_at(const iso_envelope *e, const iso_probe *probe, const double *x)
{
    double sum = 0, total = 0;
    for (int j = 0; j < probe->count; j++) {
        for (size_t k = e->start[probe->function[j]]; k < e->start[probe->function[j] + 1]; k++) {
            const double distance = iso_vec_distance(e->points[k].x, x), cube = distance * distance * distance;
            const double weight = 1 / (cube * cube);
            if (!isfinite(weight * e->points[k].value)) return e->points[k].value;
            sum += weight * e->points[k].value;
            total += weight;
        }
    }
    return total > 0 ? sum / total : 0;
}

void iso_envelope_sample(const iso_envelope *envelope, const iso_mesh *mesh, double *values)
{
    iso_probe probe;
    for (size_t i = 0; i < mesh->point_count; i++) {
        mesh->kind->probe(mesh, i, &probe);
        values[i] = envelope_at(envelope, &probe, mesh->points[i]);
    }
}

static iso_peak peak_of(const iso_peaks *p, int size)
{
    const iso_high *high = &p->best[size];
    const double *x = p->survey.places[high->site].x;
    return (iso_peak){size < p->survey.sizes, sqrt(high->square), high->time, {x[0], x[1], x[2]}, ISO_REGULAR};
}

static iso_status warn_of_singularity(const iso_model *model, const iso_peak *peak, iso_warnings *warnings,
                                      iso_error *err)
{
    static const char *const places[] = {[ISO_AT_CORNER] = "a sharp inner corner",
                                         [ISO_AT_SUPPORT] = "the rim of a support",
                                         [ISO_AT_POINT_FORCE] = "a point force"};
    static const char *const remedies[] = {[ISO_AT_CORNER] = "model the corner's fillet",
                                           [ISO_AT_SUPPORT] = "model more of what holds the body",
                                           [ISO_AT_POINT_FORCE] = "spread the force over a face"};
    return iso_warn(warnings, err, "singular-stress",
                    "the peak of von Mises stress, %.4g at %s, lies at %s. The stress there grows without limit as the "
                    "mesh is refined, so the figure depends on the mesh. Read the stress with a probe a few cells "
                    "away, or %s.",
                    peak->value, iso_phrase_point(peak->point, model->space_dim).text, places[peak->singularity],
                    remedies[peak->singularity]);
}

/* A job that did not ask for peaks has the finding in them, and no warning. */
iso_status iso_peaks_report(const iso_peaks *p, const iso_dynamics_spec *spec, iso_history *history,
                            iso_warnings *warnings, iso_error *err)
{
    const iso_model *model = p->survey.model;
    iso_peak *stress = &history->peak_von_mises;
    history->peak_displacement = peak_of(p, ISO_DISPLACEMENT);
    *stress = peak_of(p, ISO_STRESS);
    iso_status status = p->envelope ? make_envelope(p, &history->envelope, err) : ISO_OK;
    if (status == ISO_OK && stress->value > 0)
        status =
            iso_find_singularity(model, spec, &p->survey.places[p->best[ISO_STRESS].site], &stress->singularity, err);
    if (status != ISO_OK || stress->singularity == ISO_REGULAR || spec->peaks != ISO_WANTED) return status;
    return warn_of_singularity(model, stress, warnings, err);
}
