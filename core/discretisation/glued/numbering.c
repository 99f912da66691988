/* Decides what becomes of every function, and numbers the unknowns: component by component, in the space's order. */
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/glued.h"

#include <stdlib.h>

/* While they are sorted out. Where several apply, the last in this list holds. */
enum { UNUSED, FREE, DRIVEN, FIXED };

static size_t local_index(const iso_domain *domain, const int *i)
{
    return iso_flat(domain->functions, i[0], i[1], i[2]);
}

/* Marks the functions whose support meets what trimming leaves of a domain, and returns the box around them. */
static iso_box mark_support(const iso_domain *domain, unsigned char *marks)
{
    const iso_box elements = iso_domain_elements(domain);
    iso_box around = {{0}, {0}};
    ISO_FOR_BOX (e, elements) {
        if (iso_domain_state(domain, e) == ISO_CELL_OUTSIDE) continue;
        iso_box run = {{e[0], e[1], e[2]}, {1, 1, 1}};
        for (;
             e[0] + 1 < elements.size[0] && iso_domain_state(domain, (int[]){e[0] + 1, e[1], e[2]}) != ISO_CELL_OUTSIDE;
             e[0]++)
            run.size[0]++;
        const iso_box functions = iso_domain_functions(domain, run);
        ISO_FOR_BOX (i, functions)
            marks[local_index(domain, i)] = 1;
        around = iso_box_join(around, functions);
    }
    return around;
}

static void assign(iso_glued *m, int component, int function, int role)
{
    int *current = &m->base.unknown[component * m->space->function_count + function];
    *current = iso_max(*current, role);
}

static iso_status find_active(iso_glued *m, size_t p, iso_error *err)
{
    const iso_domain *domain = &m->domains[p];
    iso_model_patch *patch = &m->patches[p];
    const size_t count = iso_volume(domain->functions);
    patch->box = iso_box_of(domain->functions);
    if (domain->cut) {
        if (!(patch->active = calloc(count, 1))) return iso_no_memory(err, "the numbering");
        patch->box = mark_support(domain, patch->active);
    }
    for (int c = 0; c < m->base.components; c++)
        for (size_t i = 0; i < count; i++)
            if (!patch->active || patch->active[i]) assign(m, c, domain->space->function[i], FREE);
    return ISO_OK;
}

iso_box iso_glued_face(const iso_domain *domain, int side)
{
    iso_box face = iso_box_of(domain->functions);
    face.first[side / 2] = side % 2 ? face.size[side / 2] - 1 : 0;
    face.size[side / 2] = 1;
    return face;
}

static iso_box without_side(const iso_domain *domain, iso_box box, int side)
{
    iso_box rest = iso_box_of(domain->functions);
    rest.first[side / 2] = 1 - side % 2;
    rest.size[side / 2]--;
    return iso_box_meet(box, rest);
}

/* Marks the functions that do not vanish on what is left of a trimmed patch's side. The caller frees *marks. */
static iso_status trace_side(const iso_glued *m, iso_side side, unsigned char **marks, bool *left, iso_error *err)
{
    iso_domain domain;
    iso_status status = iso_domain_init(&domain, m->space, side, 0, err);
    *marks = status == ISO_OK ? calloc(iso_volume(domain.functions), 1) : NULL;
    if (status == ISO_OK && !*marks) status = iso_no_memory(err, "the numbering");
    if (status == ISO_OK) *left = iso_volume(mark_support(&domain, *marks).size) > 0;
    iso_domain_release(&domain);
    return status;
}

/* A side leaves the patch's boxes only if all its functions are fixed. If trimming has freed some, the others are
 * dropped after lumping: folding stays symmetric only on a whole box. */
static iso_status fix_side(iso_glued *m, iso_side side, const bool *moves, iso_box *stored, iso_error *err)
{
    const iso_domain *domain = &m->domains[side.patch];
    iso_model_patch *patch = &m->patches[side.patch];
    const int *condition = patch->dirichlet[side.side];
    unsigned char *marks = NULL;
    bool left;
    const iso_box face = iso_glued_face(domain, side.side);
    const iso_status status = domain->cut ? trace_side(m, side, &marks, &left, err) : ISO_OK;
    if (status != ISO_OK) goto done;
    for (int c = 0; c < m->base.components; c++) {
        if (condition[c] == ISO_NO_CONDITION) continue;
        bool whole = true;
        ISO_FOR_BOX (i, face) {
            const size_t local = local_index(domain, i);
            if (marks && !patch->active[local]) continue;
            if (marks && !marks[local])
                whole = false;
            else
                assign(m, c, domain->space->function[local], moves[condition[c]] ? DRIVEN : FIXED);
        }
        if (whole) patch->free_box[c] = without_side(domain, patch->free_box[c], side.side);
        if (whole && !moves[condition[c]]) stored[c] = without_side(domain, stored[c], side.side);
    }
done:
    free(marks);
    return status;
}

static iso_status fix_patch(iso_glued *m, int p, const bool *moves, iso_error *err)
{
    iso_model_patch *patch = &m->patches[p];
    iso_box stored[ISO_MAX_DIM];
    for (int c = 0; c < ISO_MAX_DIM; c++)
        stored[c] = patch->free_box[c] = patch->box;
    for (int side = 0; side < 2 * m->base.dim; side++) {
        const int *condition = patch->dirichlet[side];
        if (iso_max(condition[0], iso_max(condition[1], condition[2])) == ISO_NO_CONDITION) continue;
        const iso_status status = fix_side(m, (iso_side){p, side}, moves, stored, err);
        if (status != ISO_OK) return status;
    }
    patch->box = stored[0];
    for (int c = 1; c < m->base.components; c++)
        patch->box = iso_box_join(patch->box, stored[c]);
    return ISO_OK;
}

static iso_status require_sides_left(const iso_glued *m, size_t index, iso_error *err)
{
    const iso_selection *selection = &m->selections[index];
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        unsigned char *marks = NULL;
        bool left = true;
        const iso_status status = m->domains[side->patch].cut ? trace_side(m, *side, &marks, &left, err) : ISO_OK;
        free(marks);
        if (status != ISO_OK || left) return status;
    }
    if (iso_condition_names_cut(&m->base.conditions[index])) return ISO_OK;
    iso_error_set(err, "/on",
                  "trimming leaves nothing of the sides named here; to fix or load a cut edge, name it as \"cut\"");
    return iso_within(err, ISO_EINPUT, "/boundary/%zu", index);
}

static void give_numbers(iso_glued *m)
{
    const size_t size = iso_model_field_size(&m->base);
    m->base.dofs = 0;
    for (size_t i = 0; i < size; i++)
        m->base.dofs += m->base.unknown[i] == FREE;
    for (size_t i = 0, next = 0; i < size; i++)
        m->base.unknown[i] = m->base.unknown[i] == FREE     ? (int)next++
                             : m->base.unknown[i] == DRIVEN ? (int)(m->base.dofs + m->base.driven++)
                                                            : ISO_ABSENT;
}

static iso_status drop_empty_patches(iso_glued *m, iso_error *err)
{
    const size_t patches = m->space->geometry->patch_count;
    size_t count = 0, first = 0;
    for (size_t p = 0; p < patches; p++)
        if (!iso_volume(m->patches[p].box.size) && count++ == 0) first = p;
    if (count == patches)
        return iso_refuse(err, "/geometry/trim", "trimming leaves nothing of patch 0%s",
                          count > 1 ? ", or of any other" : "");
    if (count == 1)
        return iso_warn(&m->base.warnings, err, "patch-trimmed-away",
                        "trimming leaves nothing of patch %zu, so it is dropped", first);
    return count
               ? iso_warn(&m->base.warnings, err, "patch-trimmed-away",
                          "trimming leaves nothing of patch %zu and of %zu more, so they are dropped", first, count - 1)
               : ISO_OK;
}

/* moves[k] says whether condition k prescribes a motion. */
static iso_status sort_functions(iso_glued *m, bool *moves, iso_error *err)
{
    const size_t patches = m->space->geometry->patch_count;
    iso_status status;
    for (size_t p = 0; p < patches; p++)
        if ((status = find_active(m, p, err)) != ISO_OK) return status;
    if ((status = drop_empty_patches(m, err)) != ISO_OK) return status;
    for (size_t k = 0; k < m->base.condition_count; k++) {
        moves[k] = !iso_load_is_zero(&m->base.conditions[k].value);
        if ((status = require_sides_left(m, k, err)) != ISO_OK) return status;
    }
    for (size_t p = 0; p < patches; p++)
        if ((status = fix_patch(m, (int)p, moves, err)) != ISO_OK) return status;
    return ISO_OK;
}

iso_status iso_glued_number(iso_glued *m, iso_error *err)
{
    bool *moves = NULL;
    iso_status status = iso_space_number(m->space, err);
    if (status == ISO_OK) status = iso_domains_create(m->space, 0, &m->domains, err);
    if (status != ISO_OK) goto done;
    m->base.functions = m->space->function_count;
    moves = calloc(m->base.condition_count + 1, sizeof *moves);
    m->base.unknown = calloc(iso_model_field_size(&m->base), sizeof *m->base.unknown);
    status = moves && m->base.unknown ? sort_functions(m, moves, err) : iso_no_memory(err, "the numbering");
    if (status != ISO_OK) goto done;
    give_numbers(m);
    if (m->base.dofs)
        status = iso_glued_find_cuts(m, err);
    else
        status = iso_refuse(err, "/discretization",
                            "the fixed sides leave no unknown; use more subdivisions or a higher degree");
done:
    free(moves);
    return status;
}

int *iso_glued_unknowns(const iso_glued *m, int patch, iso_box box, int first, int count)
{
    const iso_domain *domain = &m->domains[patch];
    const unsigned char *active = m->patches[patch].active;
    int *unknown = calloc(iso_volume(box.size) * count + 1, sizeof *unknown), *next = unknown;
    for (int c = first; unknown && c < first + count; c++) {
        ISO_FOR_BOX (i, box) {
            const size_t local = local_index(domain, i);
            *next++ = active && !active[local]
                          ? ISO_ABSENT
                          : m->base.unknown[c * m->space->function_count + domain->space->function[local]];
        }
    }
    return unknown;
}
