#include "core/algebra/spectra/columns.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK = 512 }; /* rows that are in cache together */

static size_t work_size(const iso_columns *c)
{
    return (size_t)c->most * iso_max(c->most, CHUNK);
}

iso_status iso_columns_init(iso_columns *c, const iso_machine *machine, size_t n, int most, iso_error *err)
{
    *c = (iso_columns){machine, n, iso_pitch(n), iso_vector_parts(machine, n), most, NULL};
    c->work = iso_doubles(c->parts * work_size(c));
    return c->work ? ISO_OK : iso_no_memory(err, "a block of vectors");
}

void iso_columns_release(iso_columns *c)
{
    free(c->work);
}

typedef struct operands {
    const iso_columns *c;
    void (*chunk)(const struct operands *o, size_t first, int rows, double *work);
    const double *a, *factors;
    double *b;
    int a_count, b_count;
} operands;

static void sweep(void *context, int part)
{
    const operands *o = context;
    const iso_columns *c = o->c;
    double *work = memset(c->work + part * work_size(c), 0, (size_t)o->a_count * o->b_count * sizeof *work);
    const size_t end = iso_part_start(c->n, c->parts, part + 1);
    for (size_t first = iso_part_start(c->n, c->parts, part); first < end; first += CHUNK)
        o->chunk(o, first, end - first < CHUNK ? (int)(end - first) : CHUNK, work);
}

static void run(operands *o)
{
    if (o->a_count && o->b_count) iso_pass(o->c->machine, o->c->parts, sweep, o);
}

static void gram_chunk(const operands *o, size_t first, int rows, double *work)
{
    const int pitch = (int)o->c->pitch;
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, o->a_count, o->b_count, rows, 1, o->a + first, pitch,
                o->b + first, pitch, 1, work, o->a_count);
}

void iso_columns_gram(const iso_columns *c, const double *a, int a_count, const double *b, int b_count, double *out)
{
    const size_t size = (size_t)a_count * b_count;
    run(&(operands){c, gram_chunk, a, NULL, (double *)b, a_count, b_count});
    memcpy(out, c->work, size * sizeof *out);
    for (int part = 1; part < c->parts; part++)
        iso_add(size, 1, c->work + part * work_size(c), out);
}

static void subtract_chunk(const operands *o, size_t first, int rows, double *work)
{
    (void)work;
    const int pitch = (int)o->c->pitch;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, o->b_count, o->a_count, -1, o->a + first, pitch,
                o->factors, o->a_count, 1, o->b + first, pitch);
}

void iso_columns_subtract(const iso_columns *c, const double *a, int a_count, const double *factors, double *b,
                          int b_count)
{
    run(&(operands){c, subtract_chunk, a, factors, b, a_count, b_count});
}

static void transform_chunk(const operands *o, size_t first, int rows, double *work)
{
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, o->b_count, o->a_count, 1, o->a + first,
                (int)o->c->pitch, o->factors, o->a_count, 0, work, rows);
    for (size_t k = 0; k < (size_t)o->b_count; k++)
        memcpy(o->b + k * o->c->pitch + first, work + k * rows, rows * sizeof *work);
}

void iso_columns_transform(const iso_columns *c, double *a, int from, const double *factors, int to)
{
    run(&(operands){c, transform_chunk, a, factors, a, from, to});
}
