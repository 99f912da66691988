/* From the columns of a slab to its two factors: a stencil on the section, and band matrices along the axis. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/slabs.h"

#include <stdlib.h>
#include <string.h>

enum { NONE = -1, ORDER = 5, IN_SECTION = 9, PAIRS = IN_SECTION * IN_SECTION, REMEMBERED = 61 };

/* A corner is one of the nine lines of a column, numbered column by column. */
typedef struct {
    const iso_grid_form *form;
    const iso_slab_plan *plan;
    iso_packing packing;
    const iso_cell_term *matter;
    iso_polynomials products[2][2]; /* by whether the test and the trial function are differentiated */
    int width, per_pair;            /* the places of a line, and the numbers of a pair of lines */
    int *line_of, *next_corner;     /* for each corner */
    int *first_corner, *position;   /* for each line; the second is its latest place among the neighbours */
    const double **matrix_of;       /* for each column: [test][trial][number] */
} packer;

static const iso_cell_term *term_of(const packer *p, int column, int cell)
{
    return &p->form->terms[p->plan->terms[(size_t)column * p->plan->length + cell]];
}

static void find_places(const packer *p, int corner, int *places)
{
    const int length = p->plan->length;
    for (int z = 0; z < length + 2; z++) {
        const int cell = iso_min(z, length - 1);
        const int *functions = iso_piece_functions(p->form->basis, term_of(p, corner / IN_SECTION, cell)->piece);
        const int f = functions[iso_section_function(p->plan->axis, corner % IN_SECTION, z - cell)];
        places[z] = (f - p->packing.first_function) * iso_buffer_stride(3);
    }
    for (int z = length + 2; z < p->width; z++)
        places[z] = places[(z - length - 2) % (length + 2)];
}

/* Two columns share a line only if they share every function on it, which beside a slit they may not. */
static bool number_lines(packer *p, iso_slab *slab)
{
    const int corners = p->plan->count * IN_SECTION;
    const size_t bytes = (size_t)p->width * sizeof *slab->places;
    int *latest = calloc(p->form->basis->count, sizeof *latest); /* from 1: the line that starts at a function */
    int *places = slab->places = malloc(corners * bytes);
    for (int corner = 0; latest && places && corner < corners; corner++) {
        int *own = places + (size_t)slab->count * p->width;
        find_places(p, corner, own);
        int *known = &latest[own[0] / iso_buffer_stride(3)];
        if (!*known || memcmp(own, places + (size_t)(*known - 1) * p->width, bytes) != 0) *known = ++slab->count;
        p->line_of[corner] = *known - 1;
    }
    free(latest);
    if (!slab->count) return false;
    if ((places = realloc(places, slab->count * bytes))) slab->places = places;
    for (int line = 0; line < slab->count; line++)
        p->first_corner[line] = p->position[line] = NONE;
    for (int corner = corners - 1; corner >= 0; corner--) {
        p->next_corner[corner] = p->first_corner[p->line_of[corner]];
        p->first_corner[p->line_of[corner]] = corner;
        for (int other = corner - corner % IN_SECTION; other < corner; other++)
            slab->reach = iso_max(slab->reach, abs(p->line_of[corner] - p->line_of[other]));
    }
    slab->ring = iso_min(2 * slab->reach + 1, slab->count);
    return true;
}

/* out[test][trial] = the integral over a section of the product, where each is differentiated along x, y or NONE. */
static void integrate_section(const packer *p, const double *moments, int test, int trial, double *out)
{
    const iso_polynomials *x = &p->products[test == 0][trial == 0], *y = &p->products[test == 1][trial == 1];
    const int across = iso_moment_stride(ORDER, (p->plan->axis + 1) % 3),
              up = iso_moment_stride(ORDER, (p->plan->axis + 2) % 3);
    double after_x[ORDER][IN_SECTION] = {{0}}, after_y[IN_SECTION][IN_SECTION] = {{0}};
    for (int b = 0; b < ORDER; b++) {
        for (int a = 0; a < ORDER; a++)
            for (int i = 0; i < IN_SECTION; i++)
                after_x[b][i] += moments[b * up + a * across] * x->coefficient[a][i];
        for (int j = 0; j < IN_SECTION; j++)
            for (int i = 0; i < IN_SECTION; i++)
                after_y[j][i] += y->coefficient[b][j] * after_x[b][i];
    }
    for (int j = 0; j < IN_SECTION; j++)
        for (int i = 0; i < IN_SECTION; i++)
            out[(j / 3 * 3 + i / 3) * IN_SECTION + j % 3 * 3 + i % 3] = after_y[j][i];
}

static void integrate_column(const packer *p, const double *moments, double *out)
{
    double plain[PAIRS], x[PAIRS], y[PAIRS], xx[PAIRS], yy[PAIRS], xy[PAIRS];
    integrate_section(p, moments, NONE, NONE, p->matter->gradients ? plain : out);
    if (!p->matter->gradients) return;
    integrate_section(p, moments, 0, NONE, x);
    integrate_section(p, moments, 1, NONE, y);
    integrate_section(p, moments, 0, 0, xx);
    integrate_section(p, moments, 1, 1, yy);
    integrate_section(p, moments, 0, 1, xy);
    const double mu = p->matter->scale[0], lambda = p->matter->scale[1];
    for (int k = 0; k < PAIRS; k++, out += ISO_SECTION_NUMBERS) {
        const int reverse = k % IN_SECTION * IN_SECTION + k / IN_SECTION;
        out[ISO_SECTION_WW] = mu * (xx[k] + yy[k]);
        out[ISO_SECTION_UU] = out[ISO_SECTION_WW] + (lambda + mu) * xx[k];
        out[ISO_SECTION_VV] = out[ISO_SECTION_WW] + (lambda + mu) * yy[k];
        out[ISO_SECTION_UV] = lambda * xy[k] + mu * xy[reverse];
        out[ISO_SECTION_VU] = lambda * xy[reverse] + mu * xy[k];
        out[ISO_SECTION_MASS] = plain[k];
        out[ISO_SECTION_TEST_X] = x[k];
        out[ISO_SECTION_TRIAL_X] = x[reverse];
        out[ISO_SECTION_TEST_Y] = y[k];
        out[ISO_SECTION_TRIAL_Y] = y[reverse];
    }
}

/* The whole columns share the first matrix. Returns the storage of all. */
static double *integrate_columns(packer *p)
{
    const size_t size = (size_t)PAIRS * p->per_pair;
    size_t count = 1;
    for (int column = 0; column < p->plan->count; column++)
        count += !iso_term_is_whole(p->form, term_of(p, column, 1));
    double *matrices = malloc(count * size * sizeof *matrices), *latest = matrices;
    if (!matrices) return NULL;
    integrate_column(p, p->form->basis->pieces.whole, matrices);
    for (int column = 0; column < p->plan->count; column++) {
        const iso_cell_term *term = term_of(p, column, 1);
        const bool whole = iso_term_is_whole(p->form, term);
        if (!whole) integrate_column(p, term->moments, latest += size);
        p->matrix_of[column] = whole ? matrices : latest;
    }
    return matrices;
}

/* Lists the line's neighbours, and sums their numbers into `row`. */
static void sum_row(const packer *p, int line, iso_slab *slab, double *row)
{
    const int first = slab->first_neighbour[line], n = p->per_pair;
    int end = first;
    for (int corner = p->first_corner[line]; corner != NONE; corner = p->next_corner[corner]) {
        const double *numbers = p->matrix_of[corner / IN_SECTION] + corner % IN_SECTION * IN_SECTION * n;
        for (int k = 0; k < IN_SECTION; k++) {
            const int other = p->line_of[corner - corner % IN_SECTION + k];
            const bool fresh = p->position[other] < first;
            if (fresh) slab->neighbours[p->position[other] = end++] = other % slab->ring * 3 * p->width;
            double *sum = row + (p->position[other] - first) * n;
            for (int i = 0; i < n; i++)
                sum[i] = (fresh ? 0 : sum[i]) + *numbers++;
        }
    }
    slab->first_neighbour[line + 1] = end;
}

/* Whether nine whole columns surround the line. If so, its neighbours and their numbers are put in order. */
static bool order_inner_row(const packer *p, int line, iso_slab *slab, double *row)
{
    enum { AROUND = ISO_DIAGONALS * ISO_DIAGONALS };
    const int first = slab->first_neighbour[line], n = p->per_pair;
    int source[AROUND], neighbours[AROUND];
    unsigned seen = 0;
    for (int corner = p->first_corner[line]; corner != NONE; corner = p->next_corner[corner]) {
        const int own = corner % IN_SECTION;
        if (!iso_term_is_whole(p->form, term_of(p, corner / IN_SECTION, 1)) || seen >> own & 1) return false;
        seen |= 1U << own;
        for (int k = 0; k < IN_SECTION; k++)
            source[AROUND / 2 + (k / 3 - own / 3) * ISO_DIAGONALS + k % 3 - own % 3] =
                p->position[p->line_of[corner - own + k]] - first;
    }
    if (seen + 1 != 1U << IN_SECTION || slab->first_neighbour[line + 1] - first != AROUND) return false;
    double numbers[AROUND * ISO_SECTION_NUMBERS];
    memcpy(neighbours, slab->neighbours + first, sizeof neighbours);
    memcpy(numbers, row, (size_t)AROUND * n * sizeof *row);
    for (int k = 0; k < AROUND; k++) {
        slab->neighbours[first + k] = neighbours[source[k]];
        memcpy(row + k * n, numbers + source[k] * n, (size_t)n * sizeof *row);
    }
    return true;
}

/* Most rows repeat an earlier one to the last bit. Sharing their numbers keeps the slab in the cache. */
static bool sum_rows(const packer *p, iso_slab *slab)
{
    const size_t most = (size_t)p->plan->count * PAIRS;
    size_t used = 0, remembered[REMEMBERED] = {0};
    slab->first_neighbour = calloc((size_t)slab->count + 1, sizeof *slab->first_neighbour);
    slab->first_number = malloc((size_t)slab->count * sizeof *slab->first_number);
    slab->neighbours = malloc(most * sizeof *slab->neighbours);
    slab->numbers = malloc(most * p->per_pair * sizeof *slab->numbers);
    slab->inner = malloc((size_t)slab->count * sizeof *slab->inner);
    if (!slab->inner || !slab->first_neighbour || !slab->first_number || !slab->neighbours || !slab->numbers)
        return false;
    for (int line = 0; line < slab->count; line++) {
        double *row = slab->numbers + used;
        sum_row(p, line, slab, row);
        slab->inner[line] = order_inner_row(p, line, slab, row);
        const size_t size = (size_t)(slab->first_neighbour[line + 1] - slab->first_neighbour[line]) * p->per_pair;
        size_t *like = &remembered[iso_fingerprint(row, size, (size_t)p->per_pair) % REMEMBERED];
        if (*like + size > used || memcmp(slab->numbers + *like, row, size * sizeof *row) != 0) {
            *like = used;
            used += size;
        }
        slab->first_number[line] = *like;
    }
    double *numbers = realloc(slab->numbers, (used + 1) * sizeof *numbers);
    if (numbers) slab->numbers = numbers;
    return true;
}

/* Adds a cell's share of one band matrix. */
static void add_band(const packer *p, int cell, int band, const iso_polynomials *products, double scale, double *bands)
{
    const double low = cell == 0 ? 0.5 - p->plan->fill[0] : -0.5;
    const double high = cell + 1 == p->plan->length ? p->plan->fill[1] - 0.5 : 0.5;
    const int lanes = p->packing.lanes, count = p->matter->gradients ? ISO_SLAB_BANDS : 1;
    for (int k = 0; k < IN_SECTION; k++) {
        const int z = cell + k % 3, diagonal = 2 + k / 3 - k % 3;
        double integral = 0, below = low, above = high;
        for (int n = 0; n < ORDER; n++, below *= low, above *= high)
            integral += products->coefficient[n][k] * (above - below) / (n + 1);
        bands[((z / lanes * ISO_DIAGONALS + diagonal) * count + band) * lanes + z % lanes] += scale * integral;
    }
}

static bool integrate_bands(const packer *p, iso_slab *slab)
{
    const double mu = p->matter->scale[0], lambda = p->matter->scale[1];
    double *bands = slab->bands = iso_doubles((size_t)p->width * ISO_DIAGONALS * ISO_SLAB_BANDS);
    for (int cell = 0; bands && cell < p->plan->length; cell++) {
        add_band(p, cell, ISO_BAND_MASS, &p->products[0][0], slab->gradients ? 1 : p->matter->scale[0], bands);
        if (!slab->gradients) continue;
        add_band(p, cell, ISO_BAND_SHEAR, &p->products[1][1], mu, bands);
        add_band(p, cell, ISO_BAND_STRETCH, &p->products[1][1], lambda + 2 * mu, bands);
        add_band(p, cell, ISO_BAND_LAMBDA_TEST, &p->products[1][0], lambda, bands);
        add_band(p, cell, ISO_BAND_LAMBDA_TRIAL, &p->products[0][1], lambda, bands);
        add_band(p, cell, ISO_BAND_MU_TEST, &p->products[1][0], mu, bands);
        add_band(p, cell, ISO_BAND_MU_TRIAL, &p->products[0][1], mu, bands);
    }
    return bands != NULL;
}

bool iso_pack_slab(const iso_grid_form *form, const iso_slab_plan *plan, iso_packing packing, iso_slab *out)
{
    const iso_polynomials splines[] = {iso_spline_polynomials(2, false), iso_spline_polynomials(2, true)};
    const size_t corners = (size_t)plan->count * IN_SECTION;
    packer p = {form, plan, packing, .matter = &form->terms[plan->terms[0]]};
    *out = (iso_slab){plan->axis, p.matter->gradients, packing.uncached,
                      .vectors = iso_slab_vectors(plan->length, packing.lanes)};
    p.width = out->vectors * packing.lanes;
    p.per_pair = out->gradients ? ISO_SECTION_NUMBERS : 1;
    for (int k = 0; k < 4; k++)
        p.products[k / 2][k % 2] = iso_polynomial_products(&splines[k / 2], &splines[k % 2], false);
    p.line_of = calloc(4 * corners, sizeof *p.line_of);
    p.matrix_of = malloc((size_t)plan->count * sizeof *p.matrix_of);
    double *matrices = p.line_of && p.matrix_of ? integrate_columns(&p) : NULL;
    if (matrices) {
        p.next_corner = p.line_of + corners;
        p.first_corner = p.next_corner + corners;
        p.position = p.first_corner + corners;
    }
    const bool packed = matrices && number_lines(&p, out) && sum_rows(&p, out) && integrate_bands(&p, out);
    free(matrices);
    free(p.line_of);
    free(p.matrix_of);
    return packed;
}

void iso_slab_release(iso_slab *slab)
{
    free(slab->places);
    free(slab->first_neighbour);
    free(slab->inner);
    free(slab->first_number);
    free(slab->neighbours);
    free(slab->numbers);
    free(slab->bands);
}
