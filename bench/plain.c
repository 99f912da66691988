/* The two yardsticks of the benchmarks.
 *
 *     plain step K.mtx P.mtx    seconds for a time step with a CSR product and a CHOLMOD solve, on one thread
 *     plain triad THREADS       bytes per second of a = b + s c on arrays far larger than any cache
 */
#include "core/algebra/sparse/sparse.h"
#include "core/base/matrix.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 7 };
static const double ROUND_SECONDS = 0.1;

/* Both triangles by rows, with 32-bit indices. */
typedef struct {
    size_t n;
    int *start, *column;
    double *value;
} csr;

static void *require(void *memory)
{
    if (memory) return memory;
    perror("plain");
    exit(1);
}

static void succeed(iso_status status, const iso_error *err)
{
    if (status == ISO_OK) return;
    fprintf(stderr, "plain: %s\n", err->message);
    exit(1);
}

static iso_matrix *read_matrix(const char *path)
{
    FILE *file = require(fopen(path, "re"));
    char *text = NULL;
    size_t capacity = 0;
    const ssize_t size = getdelim(&text, &capacity, '\0', file);
    iso_matrix *matrix;
    iso_error err;
    succeed(iso_matrix_read(text, size < 0 ? 0 : size, &matrix, &err), &err);
    free(text);
    fclose(file);
    return matrix;
}

static csr by_rows(const iso_matrix *a)
{
    const size_t entries = 2 * a->start[a->n];
    const csr c = {a->n, require(calloc(a->n + 2, sizeof(int))), require(calloc(entries, sizeof(int))),
                   require(calloc(entries, sizeof(double)))};
    int *next = c.start + 1; /* runs through each row, and so ends as the start of the next */
    for (size_t j = 0; j < a->n; j++) {
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            next[j + 1]++;
            next[a->row[e] + 1] += (size_t)a->row[e] != j;
        }
        next[j + 1] += next[j];
    }
    for (int j = 0; j < (int)a->n; j++) {
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            const int i = (int)a->row[e];
            c.column[next[j]] = i;
            c.value[next[j]++] = a->value[e];
            if (i == j) continue;
            c.column[next[i]] = j;
            c.value[next[i]++] = a->value[e];
        }
    }
    return c;
}

static void take_step(const csr *k, iso_solver *mass, double *state)
{
    const double dt = 1e-15; /* the cost does not depend on it */
    double *u = state, *v = u + k->n, *force = v + k->n, *acceleration = force + k->n;
    for (size_t i = 0; i < k->n; i++) {
        double sum = 0;
        for (int e = k->start[i]; e < k->start[i + 1]; e++)
            sum -= k->value[e] * u[k->column[e]];
        force[i] = sum;
    }
    mass->solve(mass, force, acceleration);
    iso_add(k->n, dt, acceleration, v);
    iso_add(k->n, dt, v, u);
}

static double step_seconds(const char *stiffness_path, const char *mass_path)
{
    iso_machine machine;
    iso_error err;
    succeed(iso_machine_init(&machine, &(iso_resources){.threads = 1}, &err), &err);
    iso_matrix *stiffness = read_matrix(stiffness_path), *p = read_matrix(mass_path);
    const csr k = by_rows(stiffness);
    iso_operator *mass;
    succeed(iso_sparse_operator(&machine, p, &mass, &err), &err);
    iso_solver *solver;
    succeed((size_t)p->start[p->n] == p->n ? iso_diagonal_solver(mass, &solver, &err)
                                           : iso_cholesky_solver(&machine, p, &solver, &err),
            &err);
    double *state = require(iso_doubles(4 * k.n)), best = INFINITY;
    for (size_t i = 0; i < k.n; i++)
        state[i] = cos((double)i);
    for (int round = 0; round < ROUNDS; round++) {
        const double start = iso_now();
        int steps = 0;
        do {
            take_step(&k, solver, state);
            steps++;
        } while (iso_now() < start + ROUND_SECONDS);
        best = fmin(best, (iso_now() - start) / steps);
    }
    iso_solver_free(solver);
    iso_matrix_free(stiffness);
    iso_operator_free(mass);
    free(k.start);
    free(k.column);
    free(k.value);
    free(state);
    return best;
}

/* Counts 24 bytes for an entry, as STREAM does. */
static double triad_bandwidth(int threads)
{
    const size_t n = 25000000;
    double *a = require(iso_doubles(3 * n)), *b = a + n, *c = b + n, best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = iso_now();
#pragma omp parallel for simd num_threads(threads)
        for (size_t i = 0; i < n; i++)
            a[i] = b[i] + 3 * c[i];
        best = fmin(best, iso_now() - start);
    }
    free(a);
    return 24.0 * (double)n / best;
}

int main(int argc, char **argv)
{
    if (argc == 4 && !strcmp(argv[1], "step")) return printf("%.6g\n", step_seconds(argv[2], argv[3])) < 0;
    if (argc == 3 && !strcmp(argv[1], "triad"))
        return printf("%.6g\n", triad_bandwidth((int)strtol(argv[2], NULL, 10))) < 0;
    fputs("usage: plain step K.mtx P.mtx | plain triad THREADS\n", stderr);
    return 2;
}
