#include "core/analysis/recording/meters.h"

#include "core/analysis/stress/stress.h"

#include <string.h>

/* What a unit coefficient of one function and component adds to a row. */
static double entry_of(const iso_model *model, const iso_probe *probe, iso_moduli moduli, int j, int component, int row)
{
    double stress[ISO_STRESSES] = {0};
    if (row < model->components) return row == component ? probe->value[j] : 0;
    iso_add_stress(moduli, component, probe->gradient[j], stress);
    return stress[row - model->components];
}

static void add_probe(const iso_model *model, const iso_probe *probe, iso_moduli moduli, size_t first, iso_csr *out)
{
    for (int row = 0; row < (int)iso_rows_per_probe(model); row++) {
        size_t next = out->start[first + row];
        for (int c = 0; c < model->components; c++) {
            for (int j = 0; j < probe->count; j++) {
                out->column[next] = model->unknown[c * model->functions + probe->function[j]];
                out->value[next] = entry_of(model, probe, moduli, j, c, row);
                next += out->column[next] != ISO_ABSENT && out->value[next] != 0;
            }
        }
        out->start[first + row + 1] = next;
    }
}

static iso_status place_probes(const iso_model *model, const iso_dynamics_spec *spec, double *points, size_t *functions,
                               iso_error *err)
{
    iso_probe probe;
    for (size_t k = 0; k < spec->probe_count; k++) {
        double *x = memcpy(points + 3 * k, spec->probes + 3 * k, 3 * sizeof *x);
        const iso_status status = iso_find_point(model, x, spec->probe_reach, &probe, err);
        if (status != ISO_OK) return iso_within(err, status, "/probes/%zu", k);
        *functions += probe.count;
    }
    return ISO_OK;
}

iso_status iso_probe_rows(const iso_model *model, const iso_dynamics_spec *spec, double *points, iso_csr *out,
                          iso_error *err)
{
    const size_t rows = iso_rows_per_probe(model);
    const bool elastic = model->components > 1;
    size_t functions = 0;
    iso_medium medium = {0};
    iso_probe probe;
    iso_status status = place_probes(model, spec, points, &functions, err);
    if (status == ISO_OK && elastic) status = iso_medium_init(&medium, &model->physics, err);
    if (status == ISO_OK)
        status = iso_csr_init(out, spec->probe_count * rows, model->dofs + model->driven,
                              functions * rows * model->components, err);
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < spec->probe_count; k++) {
        if ((status = model->kind->locate(model, points + 3 * k, &probe, err)) != ISO_OK) goto done;
        add_probe(model, &probe, elastic ? iso_moduli_at(&medium, points + 3 * k) : (iso_moduli){0}, k * rows, out);
    }
done:
    iso_medium_release(&medium);
    return status;
}

iso_status iso_rows_to_modes(iso_csr *rows, const iso_modes *modes, iso_error *err)
{
    iso_csr dense;
    const iso_status status = iso_csr_init(&dense, rows->rows, modes->count, rows->rows * modes->count, err);
    if (status != ISO_OK) {
        iso_csr_release(&dense);
        return status;
    }
    for (size_t i = 0, next = 0; i < rows->rows; i++) {
        for (int j = 0; j < modes->count; j++, next++) {
            dense.column[next] = j;
            dense.value[next] = iso_csr_row(rows, i, modes->u + j * modes->pitch);
        }
        dense.start[i + 1] = next;
    }
    iso_csr_release(rows);
    *rows = dense;
    return ISO_OK;
}
