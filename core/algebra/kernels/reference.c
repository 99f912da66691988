/* The kernels written as their definitions. The tests compare every fast set with these. */
#include "core/algebra/kernels/kernels.h"

static void stencil(const iso_run *runs, int run_count, int tile, const double *a, const double *x, double *y,
                    ptrdiff_t pitch)
{
    for (const iso_run *run = runs; run < runs + run_count; run++) {
        for (int k = 0; k < run->width; k++) {
            for (int i = 0; i < tile; i++, a++) {
                const ptrdiff_t row = run->near * pitch + i, column = run->far * pitch + i + run->offset + k;
                y[row] += *a * x[column];
                y[column] += *a * x[row];
            }
        }
    }
}

static double entry(iso_rows rows, int k, size_t i)
{
    return rows.first[k * rows.stride + (ptrdiff_t)i];
}

static void combine(iso_rows rows, const double *c, size_t length, double *y, bool add)
{
    for (size_t i = 0; i < length; i++) {
        double sum = add ? y[i] : 0;
        for (int k = 0; k < rows.count; k++)
            sum += c[k] * entry(rows, k, i);
        y[i] = sum;
    }
}

static double push(const double *x, double weight, const double *f, const double *v, size_t length, double *y)
{
    double power = 0;
    for (size_t i = 0; i < length; i++) {
        y[i] = x[i] + weight * f[i];
        power += f[i] * v[i];
    }
    return power;
}

static void dots(iso_rows rows, const double *x, size_t length, double *out)
{
    for (int k = 0; k < rows.count; k++) {
        out[k] = 0;
        for (size_t i = 0; i < length; i++)
            out[k] += entry(rows, k, i) * x[i];
    }
}

static void transpose(iso_rows rows, size_t length, double *out, ptrdiff_t stride)
{
    for (int k = 0; k < rows.count; k++)
        for (size_t j = 0; j < length; j++)
            out[(ptrdiff_t)j * stride + k] = entry(rows, k, j);
}

static void along(iso_rows diagonals, int n, int lines, const double *x, double *y)
{
    for (size_t i = 0; i < (size_t)lines * n; i++)
        for (int k = 0; k < diagonals.count; k++)
            y[i] += entry(diagonals, k, i % n) * x[i + k];
}

static void across(iso_rows x, int width, const double *c, size_t length, double *y)
{
    for (ptrdiff_t l = 0; l + width <= x.count; l++)
        combine((iso_rows){x.first + l * x.stride, x.stride, width}, c + l * width, length, y + l * x.stride, false);
}

static void substitute(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                       const double *scale)
{
    for (double *column = x; column < x + length; column++) {
        for (ptrdiff_t i = 0; i < rows; i++) {
            const double *last = c + (i + 1) * width - 1;
            column[i * stride] *= *last * (scale ? scale[column - x] : 1);
            for (ptrdiff_t back = 1; back < width && back <= i; back++)
                column[i * stride] += last[-back] * column[(i - back) * stride];
        }
    }
}

static double *band_entry(const iso_band_batch *batch, int lane, int i, int j)
{
    return batch->entries + ((ptrdiff_t)i * (batch->width + 1) + batch->width - (i - j)) * ISO_LANES + lane;
}

static int band_start(const iso_band_batch *batch, int i)
{
    return i > batch->width ? i - batch->width : 0;
}

static void band_factor(const iso_band_batch *batch)
{
    for (int lane = 0; lane < ISO_LANES; lane++) {
        for (int i = 0; i < batch->rows; i++) {
            for (int j = band_start(batch, i); j <= i; j++) {
                double rest = *band_entry(batch, lane, i, j);
                for (int k = band_start(batch, i); k < j; k++)
                    rest -= *band_entry(batch, lane, i, k) * *band_entry(batch, lane, j, k) /
                            *band_entry(batch, lane, k, k);
                *band_entry(batch, lane, i, j) = j < i ? rest * *band_entry(batch, lane, j, j) : 1 / rest;
            }
        }
    }
}

static void band_solve(const iso_band_batch *batch, const double *b, double *x, double *work)
{
    for (int lane = 0; lane < ISO_LANES; lane++) {
        const int *unknown = batch->unknown + lane;
        for (int i = 0; i < batch->rows; i++) {
            work[i] = unknown[i * ISO_LANES] < 0 ? 0 : b[unknown[i * ISO_LANES]];
            for (int j = band_start(batch, i); j < i; j++)
                work[i] -= *band_entry(batch, lane, i, j) * work[j];
        }
        for (int i = batch->rows - 1; i >= 0; i--) {
            work[i] *= *band_entry(batch, lane, i, i);
            for (int j = i + 1; j < batch->rows && j <= i + batch->width; j++)
                work[i] -= *band_entry(batch, lane, j, i) * work[j];
            if (unknown[i * ISO_LANES] >= 0) x[unknown[i * ISO_LANES]] = work[i];
        }
    }
}

static iso_step_sums advance(const iso_step_vectors *s, double dt, size_t first, size_t end)
{
    iso_step_sums sums = {0};
    for (size_t i = first; i < end; i++) {
        s->momentum[i] -= dt * s->residual[i];
        sums.kinetic += s->velocity[i] * s->momentum[i];
        sums.potential += s->displacement[i] * s->internal[i];
        sums.inertial += s->residual[i] * s->response[i];
        s->velocity[i] -= dt * s->response[i];
        s->displacement[i] += dt * s->velocity[i];
    }
    return sums;
}

/* The derivative of one component by parameter `along`; its value if that is ISO_MAX_DIM. */
static double site_sum(const int *order, const double *lane, const double *x, const int *places, int along)
{
    double sum = 0;
    for (int l = 0; l < order[0] * order[1] * order[2]; l++) {
        double product = x[places[l]];
        for (int a = 0, rest = l, row = 0; a < ISO_MAX_DIM; rest /= order[a], row += 2 * order[a], a++)
            product *= lane[(row + (a == along) * order[a] + rest % order[a]) * ISO_SITE_LANES];
        sum += product;
    }
    return sum;
}

static void one_site(const iso_site_form *form, const double *lane, const double *elastic, const double *field,
                     const int *places, double *out)
{
    enum { ROW = ISO_SITE_LANES };
    const int *order = form->order;
    const double *scale = lane + 2 * (order[0] + order[1] + order[2]) * ROW;
    const double factor = form->weighted ? *scale : 1;
    double gradient[3][3] = {{0}};
    for (int c = 0; c < form->components; c++) {
        const double value = site_sum(order, lane, field + c, places, ISO_MAX_DIM);
        out[c * ROW] = factor * value;
        for (int x = 0; form->components > 1 && x < 3; x++) {
            gradient[c][x] = form->weighted ? scale[(1 + x) * ROW] * value : 0;
            for (int a = 0; a < ISO_MAX_DIM; a++)
                gradient[c][x] += factor * elastic[(3 * a + x) * ROW] * site_sum(order, lane, field + c, places, a);
        }
    }
    for (int x = 0; form->components > 1 && x < 3; x++) {
        const double mu = elastic[9 * ROW], lambda = elastic[(x < 2 ? 10 : 11) * ROW];
        double *stress = out + (form->components + x) * ROW;
        stress[0] = lambda * (gradient[0][0] + gradient[1][1] + gradient[2][2]) + 2 * mu * gradient[x][x];
        stress[3 * ROW] = mu * (gradient[x][(x + 1) % 3] + gradient[(x + 1) % 3][x]);
    }
}

static void sites(const iso_site_form *form, const double *tables, const double *material, const double *field,
                  const int *places, double *out)
{
    for (int lane = 0; lane < ISO_SITE_LANES; lane++)
        one_site(form, tables + lane, material + lane, field, places, out + lane);
}

static void relax(const double *inverse, const double *b, const double *image, size_t length, double *x)
{
    for (size_t i = 0; i < length; i++)
        x[i] = image ? x[i] + inverse[i] * (b[i] - image[i]) : inverse[i] * b[i];
}

static bool exceeds(const double *u, const double *v, double lead, const float *live, size_t length, double bar)
{
    for (size_t i = 0; i < length; i++)
        if (live[i] * (u[i] + lead * v[i]) * (u[i] + lead * v[i]) > bar) return true;
    return false;
}

static void spread(const iso_csr *a, size_t first, size_t end, const double *x, double *y, bool add)
{
    for (size_t k = 3 * first; k < 3 * end; k++) {
        if (!add) y[k] = 0;
        for (size_t e = a->start[k / 3]; e < a->start[k / 3 + 1]; e++)
            y[k] += a->value[e] * x[3 * (size_t)a->column[e] + k % 3];
    }
}

const iso_kernels iso_kernels_reference = {"reference", stencil, combine,    dots,        push,       transpose,
                                           along,       across,  substitute, band_factor, band_solve, advance,
                                           relax,       sites,   exceeds,    spread};
