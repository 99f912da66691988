/* From the entries that a file lists to a symmetric matrix. The two triangles are gathered apart, so that their
 * agreement can be checked. */
#include "core/base/error.h"
#include "core/geometry/formats/matrix_text.h"
#include "isodyn/text.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

/* Beyond the rounding of the file, entries (i, j) and (j, i) may differ by this share of their size, or of
 * sqrt(a_ii a_jj): some ten roundings in single precision. */
static const double SYMMETRY = 2e-6;
/* A smaller asymmetry is the round-off of double precision, and says nothing of the file. */
static const double ROUND_OFF = 1e-13;

typedef struct {
    iso_matrix_listing listing;
    iso_matrix *lower, *upper; /* both stored as lower triangles */
    bool *has_coupling;        /* the rows with an entry off the diagonal, as listed */
    bool *cleared;
    size_t pairs, singles[2]; /* places off the diagonal that are listed in both triangles; only below; only above */
    double asymmetry;         /* the largest relative one that was accepted */
    iso_error *err;
} merger;

typedef iso_status place_visitor(merger *m, long i, long j, double below, double above);

static iso_status visit_places(merger *m, place_visitor *visit)
{
    const iso_matrix *lower = m->lower, *upper = m->upper;
    for (long j = 0; j < (long)lower->n; j++) {
        long a = lower->start[j], b = upper->start[j];
        while (a < lower->start[j + 1] || b < upper->start[j + 1]) {
            const long row_a = a < lower->start[j + 1] ? lower->row[a] : LONG_MAX;
            const long row_b = b < upper->start[j + 1] ? upper->row[b] : LONG_MAX;
            const long i = row_a < row_b ? row_a : row_b;
            const double below = row_a == i ? lower->value[a++] : 0, above = row_b == i ? upper->value[b++] : 0;
            if (visit(m, i, j, below, above) != ISO_OK) return ISO_EINPUT;
        }
    }
    return ISO_OK;
}

static iso_status survey_place(merger *m, long i, long j, double below, double above)
{
    if (!isfinite(below + above))
        return iso_refuse(m->err, "", "the entries at (%ld, %ld) add up to infinity", i + 1, j + 1);
    if (i == j || (below == 0 && above == 0)) return ISO_OK;
    m->has_coupling[i] |= below != 0;
    m->has_coupling[j] |= above != 0;
    *(below != 0 && above != 0 ? &m->pairs : &m->singles[above != 0]) += 1;
    if (!m->pairs || m->listing.listed != ISO_ONE_TRIANGLE) return ISO_OK;
    return iso_refuse(m->err, "",
                      "the banner says symmetric, but the file has both (%ld, %ld) and (%ld, %ld); list one triangle, "
                      "or say general",
                      i + 1, j + 1, j + 1, i + 1);
}

static iso_status refuse_asymmetry(const merger *m, long i, long j, double below, double above)
{
    if (!m->pairs && !(m->singles[0] && m->singles[1]))
        return iso_refuse(m->err, "",
                          "the matrix is not symmetric: the banner says general, but the file lists only the %s "
                          "triangle; if the other is its mirror image, write symmetric in place of general",
                          m->singles[0] ? "lower" : "upper");
    return iso_refuse(m->err, "", "the matrix is not symmetric: entry (%ld, %ld) is %.15g, but (%ld, %ld) is %.15g",
                      i + 1, j + 1, below, j + 1, i + 1, above);
}

/* Some codes fix an unknown by clearing its row, and leave its column. */
static iso_status merge_place(merger *m, long i, long j, double below, double above)
{
    double value = below + above;
    if (i != j && m->listing.listed == ISO_BOTH_TRIANGLES && below != above) {
        const double scale = fmax(fabs(below), sqrt(fabs(iso_matrix_diagonal(m->lower, i))) *
                                                   sqrt(fabs(iso_matrix_diagonal(m->lower, j))));
        const double rounding = 2 * iso_rounding_error(m->listing.rounding, fmax(fabs(below), fabs(above)));
        const double excess = fabs(below - above) - rounding;
        const long empty = m->has_coupling[i] ? j : i;
        if (excess <= SYMMETRY * scale)
            m->asymmetry = fmax(m->asymmetry, excess / scale);
        else if (m->pairs && !m->has_coupling[empty])
            m->cleared[empty] = true;
        else
            return refuse_asymmetry(m, i, j, below, above);
    }
    if (i != j && m->listing.listed == ISO_BOTH_TRIANGLES) value = below + (above - below) / 2;
    iso_entries_add(&m->listing.lower, (int)i, (int)j, value);
    return ISO_OK;
}

static iso_status merge(merger *m, iso_matrix **out)
{
    iso_matrix_listing *listing = &m->listing;
    iso_status status = iso_matrix_from_entries(listing->n, &listing->lower, &m->lower, m->err);
    if (status == ISO_OK) status = iso_matrix_from_entries(listing->n, &listing->upper, &m->upper, m->err);
    if (status != ISO_OK) return status;
    m->has_coupling = calloc(listing->n, sizeof *m->has_coupling);
    m->cleared = calloc(listing->n, sizeof *m->cleared);
    if (!m->has_coupling || !m->cleared) return iso_no_memory(m->err, "a sparse matrix");
    status = visit_places(m, survey_place);
    if (listing->listed == ISO_TRIANGLES_UNSTATED) listing->listed = m->pairs ? ISO_BOTH_TRIANGLES : ISO_ONE_TRIANGLE;
    if (status == ISO_OK) status = visit_places(m, merge_place);
    iso_matrix_free(m->lower);
    iso_matrix_free(m->upper);
    m->lower = m->upper = NULL;
    if (status == ISO_OK) status = iso_matrix_from_entries(listing->n, &listing->lower, out, m->err);
    if (status != ISO_OK) return status;
    (*out)->open_ended = listing->open_ended;
    (*out)->rounding = listing->rounding;
    if (m->asymmetry > ROUND_OFF) (*out)->rounding.relative = fmax(listing->rounding.relative, m->asymmetry / 2);
    (*out)->cleared = m->cleared;
    m->cleared = NULL;
    return ISO_OK;
}

iso_status iso_matrix_read(const char *bytes, size_t size, iso_matrix **out, iso_error *err)
{
    char *unpacked = NULL, *text = NULL;
    merger m = {.err = err};
    *out = NULL;
    iso_status status = iso_gzip_unpack(&bytes, &size, ISO_MAX_UNPACKED, &unpacked, err);
    if (status == ISO_OK) status = iso_text_decode(bytes, size, &text, NULL, err);
    free(unpacked);
    if (status == ISO_OK) status = iso_matrix_list(text, &m.listing, err);
    free(text);
    if (status == ISO_OK) status = merge(&m, out);
    iso_entries_release(&m.listing.lower);
    iso_entries_release(&m.listing.upper);
    iso_matrix_free(m.lower);
    iso_matrix_free(m.upper);
    free(m.has_coupling);
    free(m.cleared);
    return status;
}
