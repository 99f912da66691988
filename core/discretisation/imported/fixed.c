/* Many codes fix an unknown without taking it out: they make its diagonal entry huge, or clear its row and column. What
 * is left has an eigenvalue of its own, which is no mode of the body. */
#include "core/discretisation/imported/imported.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A penalty dwarfs the rest of its row, so that taking the unknown out moves no low eigenvalue by more than a
 * millionth, and it dwarfs the other diagonal entries. */
static const double OVER_ROW = 1e6, OVER_OTHERS = 1e4;
enum { MOST_NAMED = 6 };

typedef struct {
    double diagonal, coupling; /* of K; the latter is the sum of the sizes of the row's other entries */
    bool mass_coupled;
} row;

static void add_stiffness(void *context, int i, int j, double value)
{
    row *rows = context;
    if (i == j) {
        rows[i].diagonal = value;
    } else {
        rows[i].coupling += fabs(value);
        rows[j].coupling += fabs(value);
    }
}

static void add_mass(void *context, int i, int j, double value)
{
    (void)value;
    row *rows = context;
    if (i != j) rows[i].mass_coupled = rows[j].mass_coupled = true;
}

static bool dwarfs_its_row(const row *r)
{
    return r->diagonal > OVER_ROW * r->coupling;
}

/* Where K alone is uncoupled the unknown may be a modal coordinate, as in a Craig-Bampton model, unless it has the 1 of
 * an identity row. */
static void mark_fixed(const row *rows, size_t n, int *unknown)
{
    double others = 0, count = 0;
    bool stiffness_coupled = false, mass_coupled = false;
    for (size_t i = 0; i < n; i++) {
        stiffness_coupled = stiffness_coupled || rows[i].coupling > 0;
        mass_coupled = mass_coupled || rows[i].mass_coupled;
        if (dwarfs_its_row(&rows[i])) continue;
        others += rows[i].diagonal;
        count++;
    }
    for (size_t i = 0; (stiffness_coupled || mass_coupled) && i < n; i++) {
        const row *r = &rows[i];
        const bool penalty = others > 0 && dwarfs_its_row(r) && r->diagonal > OVER_OTHERS * others / count;
        const bool identity = stiffness_coupled && r->diagonal == 1;
        if (penalty || (r->coupling == 0 && r->diagonal >= 0 && (!r->mass_coupled || identity)))
            unknown[i] = ISO_ABSENT;
    }
}

static iso_status warn(iso_model *m, iso_error *err)
{
    const size_t count = m->functions - m->dofs;
    char list[MOST_NAMED * 24 + 8] = "";
    for (size_t i = 0, named = 0; i < m->functions && named < MOST_NAMED; i++)
        if (m->unknown[i] == ISO_ABSENT) sprintf(list + strlen(list), "%s%zu", named++ ? ", " : "", i);
    return iso_warn(
        &m->warnings, err, "fixed-unknowns",
        "%zu of the %zu unknowns (%s%s, counting from 0) %s a huge diagonal entry or no coupling, which is "
        "how other codes fix an unknown, and %s held at 0: a load or an initial value there has no effect. "
        "Probes and arrays keep the files' numbering. To keep such an unknown, run it as a model of its own",
        count, m->functions, list, count > MOST_NAMED ? ", ..." : "", count == 1 ? "has" : "have",
        count == 1 ? "is" : "are");
}

iso_status iso_imported_number(iso_model *m, const iso_matrix *stiffness, const iso_matrix *mass, iso_error *err)
{
    const size_t n = m->functions = mass->n;
    row *rows = calloc(n + 1, sizeof *rows);
    m->unknown = calloc(n + 1, sizeof *m->unknown);
    if (!rows || !m->unknown) {
        free(rows);
        return iso_no_memory(err, "the numbering");
    }
    iso_matrix_visit(stiffness, add_stiffness, rows);
    iso_matrix_visit(mass, add_mass, rows);
    mark_fixed(rows, n, m->unknown);
    free(rows);
    for (size_t i = 0; i < n; i++) {
        const bool cleared = (stiffness->cleared && stiffness->cleared[i]) || (mass->cleared && mass->cleared[i]);
        m->unknown[i] = cleared || m->unknown[i] == ISO_ABSENT ? ISO_ABSENT : (int)m->dofs++;
    }
    if (!m->dofs) return iso_refuse(err, "/matrices/stiffness", "every unknown of these matrices is fixed");
    return m->dofs < n ? warn(m, err) : ISO_OK;
}
