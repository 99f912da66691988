#include "core/analysis/stress/survey.h"

#include "core/analysis/stress/stress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LANES = ISO_SITE_LANES, MOST_TABLE_ROWS = 2 * ISO_MAX_DIM * (ISO_MAX_DEGREE + 1) + ISO_SITE_SCALE_ROWS };
enum { REMEMBERED = 1021 };

typedef struct {
    size_t count, capacity;
} extent;

typedef struct {
    iso_survey_plan *s;
    iso_medium medium;
    extent batches, places, data, weights, unknowns;
    double bytes;
    int lane; /* the next in the last batch */
    int functions[ISO_MAX_LOCAL];
    double tables[MOST_TABLE_ROWS * LANES], material[ISO_SITE_ELASTIC_ROWS * LANES]; /* of the last batch */
    size_t remembered[REMEMBERED]; /* where rows with each fingerprint last started */
} builder;

/* Makes room for `more` items at the end of an array. */
static iso_status extend(builder *b, void *array, extent *e, size_t more, size_t item, iso_error *err)
{
    e->count += more;
    if (e->count <= e->capacity) return ISO_OK;
    const size_t capacity = e->count + e->count / 2;
    b->bytes += (double)(capacity - e->capacity) * (double)item;
    const iso_status status =
        iso_machine_afford(&b->s->model->machine, b->bytes, "the search for peaks", "/peaks", err);
    if (status != ISO_OK) return status;
    void *items;
    memcpy(&items, array, sizeof items);
    if (!(items = realloc(items, capacity * item))) return iso_no_memory(err, "the search for peaks");
    memcpy(array, &items, sizeof items);
    e->capacity = capacity;
    return ISO_OK;
}

static int function_count(const int *order)
{
    return order[0] * order[1] * order[2];
}

/* On a regular grid most rows repeat earlier ones to the last bit, and reading them would wait for memory. */
static iso_status store_rows(builder *b, const double *rows, size_t count, size_t *start, iso_error *err)
{
    const size_t size = count * LANES, used = b->data.count;
    size_t *like = &b->remembered[iso_fingerprint(rows, size, 1) % REMEMBERED];
    if (*like + size > used || memcmp(b->s->data + *like, rows, size * sizeof *rows) != 0) {
        const iso_status status = extend(b, &b->s->data, &b->data, size, sizeof *rows, err);
        if (status != ISO_OK) return status;
        memcpy(b->s->data + used, rows, size * sizeof *rows);
        *like = used;
    }
    *start = *like;
    return ISO_OK;
}

static iso_status close_batch(builder *b, iso_error *err)
{
    if (!b->s->count) return ISO_OK;
    iso_site_batch *last = &b->s->batches[b->s->count - 1];
    const int *order = last->form.order;
    last->form.lone = b->lane == 1;
    const size_t rows = 2 * (size_t)(order[0] + order[1] + order[2]) + last->form.weighted * ISO_SITE_SCALE_ROWS;
    const iso_status status = store_rows(b, b->tables, rows, &last->tables, err);
    if (status != ISO_OK || last->form.components == 1) return status;
    return store_rows(b, b->material, ISO_SITE_ELASTIC_ROWS, &last->material, err);
}

static bool is_in_last_cell(const builder *b, const iso_site *site)
{
    const iso_site_form *last = b->s->count ? &b->s->batches[b->s->count - 1].form : NULL;
    return last && !memcmp(last->order, site->order, sizeof site->order) && last->weighted == (site->weight != NULL) &&
           !memcmp(b->functions, site->function, function_count(site->order) * sizeof *site->function);
}

static iso_status add_cell(builder *b, const iso_site *site, iso_site_batch *batch, iso_error *err)
{
    iso_survey_plan *s = b->s;
    const iso_model *model = s->model;
    const size_t count = function_count(site->order);
    *batch = (iso_site_batch){
        .form = {{site->order[0], site->order[1], site->order[2]}, model->components, site->weight, false},
        .unknowns = b->unknowns.count,
        .weights = b->weights.count};
    iso_status status = extend(b, &s->unknowns, &b->unknowns, count * model->components, sizeof *s->unknowns, err);
    if (status == ISO_OK && site->weight) status = extend(b, &s->weights, &b->weights, count, sizeof *s->weights, err);
    if (status != ISO_OK) return status;
    memcpy(b->functions, site->function, count * sizeof *site->function);
    if (site->weight) memcpy(s->weights + batch->weights, site->weight, count * sizeof *site->weight);
    for (int c = 0; c < model->components; c++)
        for (size_t l = 0; l < count; l++)
            s->unknowns[batch->unknowns + c * count + l] =
                site->function[l] < 0 ? ISO_ABSENT : model->unknown[c * model->functions + site->function[l]];
    const int *unknowns = s->unknowns + batch->unknowns;
    batch->interleaved = model->components == 3 && !site->weight;
    for (size_t l = 0; l < count && batch->interleaved; l++)
        batch->interleaved =
            unknowns[l] >= 0 && unknowns[count + l] == unknowns[l] + 1 && unknowns[2 * count + l] == unknowns[l] + 2;
    if (batch->interleaved) b->unknowns.count = batch->unknowns + count;
    return ISO_OK;
}

static iso_status add_batch(builder *b, const iso_site *site, bool same_cell, iso_error *err)
{
    iso_survey_plan *s = b->s;
    iso_site_batch batch = same_cell ? s->batches[s->count - 1] : (iso_site_batch){0};
    iso_status status = close_batch(b, err);
    if (status == ISO_OK && !same_cell) status = add_cell(b, site, &batch, err);
    if (status == ISO_OK) status = extend(b, &s->batches, &b->batches, 1, sizeof *s->batches, err);
    if (status == ISO_OK) status = extend(b, &s->places, &b->places, LANES, sizeof *s->places, err);
    if (status != ISO_OK) return status;
    s->batches[s->count++] = batch;
    b->lane = 0;
    return ISO_OK;
}

static int anchor_of(const iso_site *site)
{
    int place = 0;
    for (int a = ISO_MAX_DIM - 1; a >= 0; a--) {
        int largest = 0;
        for (int i = 1; i < site->order[a]; i++)
            if (site->value[a][i] > site->value[a][largest]) largest = i;
        place = place * site->order[a] + largest;
    }
    return site->function[place];
}

/* Fills the lanes from the one in hand on, and returns the row after them. */
static double *put_rows(const builder *b, double *row, const double *values, int count)
{
    for (int i = 0; i < count; i++, row += LANES)
        for (int lane = b->lane; lane < LANES; lane++)
            row[lane] = values[i];
    return row;
}

static iso_status add_site(void *context, const iso_site *site, iso_error *err)
{
    builder *b = context;
    iso_survey_plan *s = b->s;
    const bool same_cell = is_in_last_cell(b, site);
    const iso_status status = same_cell && b->lane < LANES ? ISO_OK : add_batch(b, site, same_cell, err);
    if (status != ISO_OK) return status;
    double *row = b->tables;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        row = put_rows(b, put_rows(b, row, site->value[a], site->order[a]), site->slope[a], site->order[a]);
    if (site->weight) put_rows(b, put_rows(b, row, &site->scale, 1), site->scale_gradient, 3);
    if (s->model->components > 1) {
        const iso_moduli moduli = iso_moduli_at(&b->medium, site->x);
        row = b->material;
        for (int a = 0; a < ISO_MAX_DIM; a++)
            row = put_rows(b, row, site->dual[a], 3);
        put_rows(b, row, (double[]){moduli.mu, moduli.lambda, moduli.lambda_zz}, 3);
    }
    const iso_site_place place = {{site->x[0], site->x[1], site->x[2]}, site->size, anchor_of(site)};
    for (int lane = b->lane++; lane < LANES; lane++)
        s->places[(s->count - 1) * LANES + lane] = place;
    return ISO_OK;
}

/* Without positions, each function is a site, and LANES of them make a cell. */
static iso_status visit_functions(const iso_model *model, builder *b, iso_error *err)
{
    for (size_t i = 0; i < model->functions; i++) {
        int functions[LANES];
        for (size_t lane = 0, first = i - i % LANES; lane < LANES; lane++)
            functions[lane] = first + lane < model->functions ? (int)(first + lane) : ISO_ABSENT;
        iso_site site = {.x = {(double)i}, .order = {LANES, 1, 1}, .function = functions, .value = {{0}, {1}, {1}}};
        site.value[0][i % LANES] = 1;
        const iso_status status = add_site(b, &site, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_status iso_survey_init(iso_survey_plan *s, const iso_model *model, iso_error *err)
{
    const bool elastic = model->components > 1;
    *s = (iso_survey_plan){.model = model, .sizes = 1 + elastic, .rows = model->components + elastic * ISO_STRESSES};
    builder b = {.s = s};
    for (int l = 0; l < ISO_MAX_LOCAL; l++)
        s->in_turn[l] = l * model->components;
    iso_status status = elastic ? iso_medium_init(&b.medium, &model->physics, err) : ISO_OK;
    if (status == ISO_OK)
        status = model->kind->sites ? model->kind->sites(model, add_site, &b, err) : visit_functions(model, &b, err);
    if (status == ISO_OK) status = close_batch(&b, err);
    iso_medium_release(&b.medium);
    if (status != ISO_OK) return status;
    if (!s->count) return iso_refuse(err, "/peaks", "the model has no cell that is full enough to look for peaks in");
    double products = 0;
    for (const iso_site_batch *batch = s->batches; batch < s->batches + s->count; batch++)
        products += (batch->form.lone ? 1. : model->components) * function_count(batch->form.order) / (double)s->count;
    s->cost =
        ISO_NS_SITE_BATCH + ISO_NS_SITE_PRODUCT * products +
        (ISO_NS_SITE_GATHER * (double)b.unknowns.count + ISO_NS_SITE_DATUM * (double)b.data.count) / (double)s->count;
    return ISO_OK;
}

void iso_survey_release(iso_survey_plan *s)
{
    free(s->batches);
    free(s->places);
    free(s->data);
    free(s->weights);
    free(s->unknowns);
}

double iso_survey_setup_cost(const iso_model *model)
{
    return ISO_NS_SITE_SETUP * (double)model->functions * (model->space_dim ? 1 << model->dim : 1);
}

static void gather(iso_survey_reader *reader, const iso_site_batch *batch)
{
    const iso_survey_plan *s = reader->survey;
    const int count = function_count(batch->form.order), components = batch->form.components;
    const int *unknowns = reader->gathered = s->unknowns + batch->unknowns;
    const double *vector = reader->vector;
    double *restrict out = reader->coefficients;
    for (int c = 0; c < components; c++, out++) {
        double *to = out;
#pragma GCC unroll 4
        for (const int *end = unknowns + count; unknowns < end; unknowns++, to += components)
            *to = *unknowns < 0 ? 0 : vector[*unknowns];
        for (int l = 0; batch->form.weighted && l < count; l++)
            out[l * components] *= s->weights[batch->weights + l];
    }
}

void iso_survey_read(iso_survey_reader *reader, size_t batch, double *rows)
{
    const iso_survey_plan *s = reader->survey;
    const iso_site_batch *own = &s->batches[batch];
    const int *unknowns = s->unknowns + own->unknowns;
    if (!own->interleaved && reader->gathered != unknowns) gather(reader, own);
    s->model->machine.kernels->sites(&own->form, s->data + own->tables, s->data + own->material,
                                     own->interleaved ? reader->vector : reader->coefficients,
                                     own->interleaved ? unknowns : s->in_turn, rows);
}

void iso_survey_squares(const iso_survey_plan *s, const double *rows, double squares[ISO_SIZES][ISO_SITE_LANES])
{
    const size_t components = s->model->components;
    double length[LANES] = {0}, stress[LANES] = {0};
    for (size_t c = 0; c < components; c++)
        for (int lane = 0; lane < LANES; lane++)
            length[lane] += rows[c * LANES + lane] * rows[c * LANES + lane];
    if (components > 1)
        for (int lane = 0; lane < LANES; lane++)
            stress[lane] = iso_von_mises_square(rows + components * LANES + lane, LANES);
    memcpy(squares[ISO_DISPLACEMENT], length, sizeof length);
    memcpy(squares[ISO_STRESS], stress, sizeof stress);
}
