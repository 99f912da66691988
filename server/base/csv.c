#include "csv.h"

#include "json.h"
#include "series.h"
#include "text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* NumPy's readers split at every comma, quoted or not, so the one in a label such as "block-1, rank 20" is dropped. */
csv_row_start csv_row_start_of(int run, int method, const char *label)
{
    csv_row_start start = {.run = run, .method = method};
    text_copy(start.label, sizeof start.label, label);
    char *comma = strstr(start.label, ", rank ");
    if (comma) memmove(comma, comma + 1, strlen(comma));
    return start;
}

void csv_write_row_start(FILE *out, const csv_row_start *start)
{
    if (start->run != CSV_NO_RUN) fprintf(out, "%d,", start->run);
    fprintf(out, "%d,", start->method);
    text_write_csv(out, start->label);
}

void csv_write_heading_start(FILE *out, bool is_sweep)
{
    fputs(is_sweep ? "run,method,label" : "method,label", out);
}

static void write_cells(FILE *out, const double *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        fputc(',', out);
        if (isfinite(cells[i])) text_write_number(out, cells[i]);
    }
}

void csv_write_spectrum_heading(FILE *out, bool is_sweep)
{
    csv_write_heading_start(out, is_sweep);
    fputs(",part,index,eigenvalue,omega,fidelity,frequency\r\n", out);
}

void csv_write_eigenvalue(FILE *out, const csv_row_start *start, const char *part, int index, double eigenvalue,
                          double fidelity)
{
    const double omega = eigenvalue < 0 ? 0 : sqrt(eigenvalue); /* a zero may round to just below */
    const double cells[] = {eigenvalue, omega, fidelity, omega / (2 * M_PI)};
    csv_write_row_start(out, start);
    fprintf(out, ",%s,%d", part, index);
    write_cells(out, cells, sizeof cells / sizeof *cells);
    fputs("\r\n", out);
}

csv_peak csv_peak_of(const cJSON *member)
{
    csv_peak peak = {.quantity = member->string,
                     .singular = json_string(member, "singular", NULL),
                     .value = json_number(member, "value", NAN),
                     .time = json_number(member, "time", NAN)};
    for (int a = 0; a < 3; a++)
        peak.point[a] = cJSON_GetNumberValue(cJSON_GetArrayItem(json_get(member, "point"), a));
    return peak;
}

void csv_write_peak_heading(FILE *out, bool is_sweep)
{
    csv_write_heading_start(out, is_sweep);
    fputs(",quantity,value,time,x,y,z,singular\r\n", out);
}

void csv_write_peak(FILE *out, const csv_row_start *start, const csv_peak *peak)
{
    const double cells[] = {peak->value, peak->time, peak->point[0], peak->point[1], peak->point[2]};
    csv_write_row_start(out, start);
    fprintf(out, ",%s", peak->quantity);
    write_cells(out, cells, sizeof cells / sizeof *cells);
    fprintf(out, ",%s\r\n", peak->singular ? peak->singular : "");
}

typedef struct {
    char name[sizeof((series_column *)0)->name];
    size_t position; /* the latest that it has in any method's history */
} heading;

typedef struct {
    FILE *out;
    heading *headings;
    size_t count;
} writer;

typedef bool method_visitor(writer *w, const csv_row_start *start, const cJSON *method);

static bool visit_run(writer *w, int run, const cJSON *result, method_visitor *visit)
{
    int index = 0;
    const cJSON *method;
    cJSON_ArrayForEach (method, json_get(result, "methods")) {
        const csv_row_start start = csv_row_start_of(run, index++, json_string(method, "label", ""));
        if (!visit(w, &start, method)) return false;
    }
    return true;
}

static bool visit_methods(writer *w, const cJSON *result, method_visitor *visit)
{
    int index = 0;
    const cJSON *run;
    cJSON_ArrayForEach (run, json_get(result, "runs"))
        if (!visit_run(w, index++, json_get(run, "result"), visit)) return false;
    return visit_run(w, CSV_NO_RUN, result, visit);
}

static bool write_spectrum(writer *w, const csv_row_start *start, const cJSON *method)
{
    static const char *const parts[] = {"full", "highest", "lowest"};
    const cJSON *spectrum = json_get(method, "spectrum"), *eigenvalue;
    for (size_t p = 0; p < sizeof parts / sizeof *parts; p++) {
        const cJSON *fidelity =
            strcmp(parts[p], "lowest") == 0 ? cJSON_GetArrayItem(json_get(spectrum, "fidelity"), 0) : NULL;
        int index = 0;
        cJSON_ArrayForEach (eigenvalue, json_get(spectrum, parts[p])) {
            csv_write_eigenvalue(w->out, start, parts[p], index++, cJSON_GetNumberValue(eigenvalue),
                                 cJSON_GetNumberValue(fidelity));
            if (fidelity) fidelity = fidelity->next;
        }
    }
    return true;
}

bool csv_write_spectra(FILE *out, const cJSON *result)
{
    csv_write_spectrum_heading(out, json_get(result, "runs"));
    return visit_methods(&(writer){.out = out}, result, write_spectrum);
}

static bool write_peaks(writer *w, const csv_row_start *start, const cJSON *method)
{
    const cJSON *member;
    cJSON_ArrayForEach (member, json_get(json_get(method, "dynamics"), "peaks")) {
        const csv_peak peak = csv_peak_of(member);
        csv_write_peak(w->out, start, &peak);
    }
    return true;
}

bool csv_write_peaks(FILE *out, const cJSON *result)
{
    csv_write_peak_heading(out, json_get(result, "runs"));
    return visit_methods(&(writer){.out = out}, result, write_peaks);
}

/* Methods have nearly the same series, so the search starts where the name is likely to be. w->count if it is absent.
 */
static size_t find_heading(const writer *w, const char *name, size_t likely)
{
    for (size_t i = 0; i < w->count; i++)
        if (strcmp(w->headings[(likely + i) % w->count].name, name) == 0) return (likely + i) % w->count;
    return w->count;
}

static const cJSON *history_of(const cJSON *method)
{
    return json_get(json_get(method, "dynamics"), "history");
}

static bool add_headings(writer *w, const csv_row_start *start, const cJSON *method)
{
    (void)start;
    series_table table;
    heading *headings = series_open(history_of(method), &table)
                            ? realloc(w->headings, (w->count + table.count + 1) * sizeof *headings)
                            : NULL;
    if (headings) w->headings = headings;
    for (size_t i = 0; headings && i < table.count; i++) {
        heading *found = &headings[find_heading(w, table.columns[i].name, i)];
        if (found == headings + w->count) {
            memcpy(found->name, table.columns[i].name, sizeof found->name);
            found->position = i;
            w->count++;
        }
        if (found->position < i) found->position = i;
    }
    series_release(&table);
    return headings;
}

static int by_position(const void *first, const void *second)
{
    const heading *a = first, *b = second;
    return a->position != b->position ? (a->position > b->position ? 1 : -1) : strcmp(a->name, b->name);
}

/* A series that the method lacks, and a null, are empty cells. */
static void write_samples(const writer *w, const csv_row_start *start, series_column **columns)
{
    csv_write_row_start(w->out, start);
    for (size_t i = 0; i < w->count; i++) {
        const char *text = "";
        const size_t length = columns[i] ? series_next(columns[i], &text) : 0;
        fputc(',', w->out);
        if (*text != 'n') fwrite(text, 1, length, w->out);
    }
    fputs("\r\n", w->out);
}

static bool write_history(writer *w, const csv_row_start *start, const cJSON *method)
{
    series_table table;
    series_column **columns =
        series_open(history_of(method), &table) ? calloc(w->count + 1, sizeof(series_column *)) : NULL;
    if (columns && table.count) {
        for (size_t i = 0; i < table.count; i++)
            columns[find_heading(w, table.columns[i].name, i)] = &table.columns[i];
        series_column time = table.columns[0];
        for (const char *text; series_next(&time, &text) > 0;)
            write_samples(w, start, columns);
    }
    const bool ok = columns;
    free(columns);
    series_release(&table);
    return ok;
}

bool csv_write_histories(FILE *out, const cJSON *result)
{
    writer w = {.out = out};
    bool ok = visit_methods(&w, result, add_headings);
    if (w.count) qsort(w.headings, w.count, sizeof *w.headings, by_position);
    csv_write_heading_start(out, json_get(result, "runs"));
    for (size_t i = 0; i < w.count; i++)
        fprintf(out, ",%s", w.headings[i].name);
    fputs("\r\n", out);
    ok = ok && visit_methods(&w, result, write_history);
    free(w.headings);
    return ok;
}
