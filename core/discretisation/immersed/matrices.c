/* The stiffness and the masses of a part. In local coordinates a mass carries h^3, a stiffness h and an area h^2. */
#include "core/algebra/sparse/sparse.h"
#include "core/discretisation/immersed/immersed.h"

#include <stdlib.h>
#include <string.h>

/* Moments have a round-off of about 1e-16 of a cell, however small the piece. These shares of a whole function's mass
 * keep the consistent mass definite, and the lumped one far above the round-off of the stiffness. */
static const double LEAST_MASS = 1e-13, LEAST_LUMPED_MASS = 1e-9;

double iso_immersed_spring(const iso_immersed *m, int piece)
{
    return ISO_SPRING * iso_fastest_modulus(&m->base.physics, &m->substances[piece]) / m->grid.size;
}

double iso_immersed_ballast(const iso_immersed *m, int piece)
{
    return ISO_BALLAST * m->substances[piece].rho * m->grid.size;
}

/* Coefficients that vary are taken as constant on each piece, which keeps K and M definite however the cell is cut. */
static iso_status evaluate_substances(iso_immersed *m, iso_error *err)
{
    const iso_pieces *pieces = &m->basis.pieces;
    iso_medium medium;
    iso_status status = iso_medium_init(&medium, &m->base.physics, err);
    if (status != ISO_OK) goto done;
    if (!(m->substances = malloc(pieces->count * sizeof *m->substances))) {
        status = iso_no_memory(err, "the coefficients");
        goto done;
    }
    for (size_t p = 0; p < pieces->count; p++) {
        double x[3];
        iso_piece_centroid(pieces, p, x);
        if ((status = iso_medium_at(&medium, x, &m->substances[p], err)) != ISO_OK) goto done;
    }
done:
    iso_medium_release(&medium);
    return status;
}

static iso_grid_form empty_form(const iso_immersed *m)
{
    return (iso_grid_form){.basis = &m->basis, .components = m->base.components};
}

static void add_area(const iso_immersed *m, const iso_area *area, double per_area, iso_grid_form *form)
{
    iso_cell_term term = {.piece = area->piece, .moments = area->moments};
    for (int c = 0; c < m->base.components; c++)
        term.scale[c] = area->components >> c & 1 ? per_area * m->grid.size * m->grid.size : 0;
    if (area->moments[0] > 0) iso_form_add_term(form, term);
}

static void add_supports(const iso_immersed *m, double (*per_area)(const iso_immersed *, int), iso_grid_form *form)
{
    for (size_t k = 0; k < m->base.condition_count; k++) {
        const iso_surface *s = &m->surfaces[k];
        for (size_t i = 0; i < s->count && m->base.conditions[k].type == ISO_DIRICHLET; i++)
            add_area(m, &s->areas[i], per_area(m, s->areas[i].piece), form);
    }
}

static void add_payloads(const iso_immersed *m, iso_grid_form *form)
{
    for (size_t k = 0; k < m->base.condition_count; k++) {
        const iso_surface *s = &m->surfaces[k];
        for (size_t i = 0; i < s->count && m->base.conditions[k].type == ISO_PAYLOAD; i++)
            add_area(m, &s->areas[i], m->base.conditions[k].mass / s->size, form);
    }
}

static iso_status assemble_mass(iso_immersed *m, iso_grid_form *form, iso_error *err)
{
    const iso_grid_basis *basis = &m->basis;
    const double volume = pow(m->grid.size, 3);
    form->diagonal = iso_doubles(basis->count);
    m->lumped = iso_doubles(basis->count);
    if (!form->diagonal || !m->lumped) return iso_no_memory(err, "the mass");
    for (size_t p = 0; p < basis->pieces.count; p++) {
        const double whole = m->substances[p].rho * volume;
        iso_form_add_term(
            form, (iso_cell_term){(int)p, false, iso_piece_moments(&basis->pieces, p), .scale = {whole, whole, whole}});
        for (int k = 0; k < basis->in_cell; k++)
            form->diagonal[iso_piece_functions(basis, p)[k]] = LEAST_MASS * whole;
    }
    iso_form_add_row_sums(form, m->lumped);
    for (size_t f = 0; f < basis->count; f++)
        m->lumped[f] = fmax(m->lumped[f], form->diagonal[f] * (LEAST_LUMPED_MASS / LEAST_MASS));
    return ISO_OK;
}

static void assemble_stiffness(const iso_immersed *m, iso_grid_form *form)
{
    const iso_pieces *pieces = &m->basis.pieces;
    const double h = m->grid.size;
    for (size_t p = 0; p < pieces->count; p++) {
        const iso_substance *s = &m->substances[p];
        iso_form_add_term(
            form, (iso_cell_term){(int)p, true, iso_piece_moments(pieces, p), .scale = {s->mu * h, s->lambda * h}});
    }
    add_supports(m, iso_immersed_spring, form);
    iso_immersed_add_ties(m, form);
}

static iso_status set_ballast(iso_immersed *m, iso_error *err)
{
    iso_grid_form form = empty_form(m);
    iso_entries entries = {0};
    add_supports(m, iso_immersed_ballast, &form);
    iso_form_collect(&form, &entries);
    iso_form_release(&form);
    return iso_model_set_ballast(&m->base, &entries, err);
}

static iso_status keep_unlumped(iso_immersed *m, const iso_grid_form *payloads, iso_error *err)
{
    iso_entries entries = {0};
    iso_form_collect(payloads, &entries);
    return iso_model_keep_unlumped(&m->base, &entries, err);
}

/* The ties are sized by the body's own mass, so the payloads join it after them. */
iso_status iso_immersed_assemble(iso_immersed *m, bool with_masses, iso_error *err)
{
    iso_model *base = &m->base;
    iso_grid_form mass = empty_form(m), stiffness = empty_form(m), payloads = empty_form(m);
    iso_status status = evaluate_substances(m, err);
    if (status == ISO_OK) status = assemble_mass(m, &mass, err);
    if (status != ISO_OK) goto done;
    assemble_stiffness(m, &stiffness);
    add_payloads(m, &payloads);
    add_payloads(m, &mass);
    iso_form_add_row_sums(&payloads, m->lumped);
    stiffness.failed |= mass.failed || payloads.failed;
    iso_form_price(&stiffness);
    iso_machine_judge_step(&base->machine, stiffness.cost);
    status = iso_form_operator(&stiffness, &base->machine, &base->stiffness, err);
    if (status != ISO_OK || !with_masses) goto done;
    status = iso_form_operator(&mass, &base->machine, &base->mass, err);
    if (status == ISO_OK) status = set_ballast(m, err);
    if (status == ISO_OK && payloads.term_count) status = keep_unlumped(m, &payloads, err);
done:
    iso_form_release(&mass);
    iso_form_release(&stiffness);
    iso_form_release(&payloads);
    return status;
}

iso_status iso_immersed_lump(const iso_model *model, const int *bands, iso_operator **out, iso_error *err)
{
    const iso_immersed *m = (const iso_immersed *)model;
    if (!bands[0] && !bands[1] && !bands[2]) {
        *out = iso_form_operator_share(model->mass);
        return ISO_OK;
    }
    if (bands[0] != 1 || bands[1] != 1 || bands[2] != 1)
        return iso_refuse(err, "",
                          "a part has no patches to lump in bands; use consistent, row-sum, corrected-k or auto");
    iso_entries entries = {0};
    iso_matrix *matrix;
    for (size_t u = 0; u < model->dofs; u++)
        iso_entries_add(&entries, (int)u, (int)u, m->lumped[u / model->components]);
    const iso_status status = iso_matrix_from_entries(model->dofs, &entries, &matrix, err);
    return status == ISO_OK ? iso_sparse_operator(&model->machine, matrix, out, err) : status;
}
