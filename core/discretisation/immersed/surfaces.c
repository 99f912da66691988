/* The faces that the conditions act on, and their fragments piece by piece. */
#include "core/discretisation/immersed/immersed.h"
#include "core/geometry/solid/select.h"

#include <stdlib.h>

static unsigned char *acting_of(const iso_immersed *m, size_t condition)
{
    return m->acting + condition * m->solid->face_count;
}

/* Where two supports hold one component of a face, the later one has it. */
static void settle_supports(iso_immersed *m)
{
    for (size_t face = 0; face < m->solid->face_count; face++) {
        unsigned taken = 0;
        for (size_t k = m->base.condition_count; k-- > 0;) {
            if (m->base.conditions[k].type != ISO_DIRICHLET) continue;
            acting_of(m, k)[face] &= ~taken;
            taken |= acting_of(m, k)[face];
        }
    }
}

iso_status iso_immersed_read_conditions(iso_immersed *m, iso_error *err)
{
    const size_t faces = m->solid->face_count;
    bool *chosen = malloc(faces * sizeof *chosen);
    m->acting = calloc(m->base.condition_count * faces + 1, sizeof *m->acting);
    iso_status status = chosen && m->acting ? ISO_OK : iso_no_memory(err, "boundary conditions");
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < m->base.condition_count; k++) {
        const iso_condition *condition = &m->base.conditions[k];
        status = iso_solid_select(m->solid, condition, chosen, err);
        if (status == ISO_OK) status = iso_condition_check(&m->base, condition, err);
        if (status != ISO_OK) {
            iso_error_prefix(err, "/boundary/%zu", k);
            goto done;
        }
        for (size_t face = 0; face < faces; face++)
            acting_of(m, k)[face] = chosen[face] ? iso_condition_components(&m->base, condition) : 0;
    }
    settle_supports(m);
done:
    free(chosen);
    return status;
}

typedef struct {
    int piece, components, fragment;
} member;

static int compare_members(const void *one, const void *other)
{
    const member *a = one, *b = other;
    if (a->piece != b->piece) return a->piece - b->piece;
    return a->components != b->components ? a->components - b->components : a->fragment - b->fragment;
}

/* Lists the fragments that a condition acts on, so that those of one area follow each other. */
static size_t list_members(const iso_immersed *m, size_t condition, member *members)
{
    const iso_fragments *all = &m->basis.pieces.fragments;
    size_t count = 0;
    for (size_t f = 0; f < all->count; f++) {
        const int components = acting_of(m, condition)[m->solid->face_of[all->items[f].triangle]];
        if (components) members[count++] = (member){all->items[f].piece, components, (int)f};
    }
    qsort(members, count, sizeof *members, compare_members);
    return count;
}

static bool starts_area(const member *members, size_t k)
{
    return !k || members[k].piece != members[k - 1].piece || members[k].components != members[k - 1].components;
}

static bool gather_areas(const iso_pieces *pieces, const member *members, size_t count, iso_surface *s)
{
    size_t areas = 0;
    for (size_t k = 0; k < count; k++)
        areas += starts_area(members, k);
    s->areas = calloc(areas + 1, sizeof *s->areas);
    s->fragments = malloc((count + 1) * sizeof *s->fragments);
    s->moments = iso_doubles((areas + 1) * iso_moment_count(pieces));
    if (!s->areas || !s->fragments || !s->moments) return false;
    for (size_t k = 0; k < count; k++) {
        s->fragments[k] = members[k].fragment;
        if (starts_area(members, k)) {
            s->areas[s->count] = (iso_area){members[k].piece, (unsigned)members[k].components, 0, s->fragments + k,
                                            s->moments + s->count * iso_moment_count(pieces)};
            s->count++;
        }
        s->areas[s->count - 1].count++;
    }
    for (const iso_area *area = s->areas; area < s->areas + s->count; area++) {
        iso_add_area_moments(&pieces->fragments, area->fragments, area->count, pieces->items[area->piece].cell,
                             pieces->order, area->moments);
        s->size += area->moments[0] * pieces->grid.size * pieces->grid.size;
    }
    return true;
}

iso_status iso_immersed_find_surfaces(iso_immersed *m, iso_error *err)
{
    member *members = malloc((m->basis.pieces.fragments.count + 1) * sizeof *members);
    m->surfaces = calloc(m->base.condition_count + 1, sizeof *m->surfaces);
    bool found = members && m->surfaces;
    for (size_t k = 0; k < m->base.condition_count && found; k++)
        found = gather_areas(&m->basis.pieces, members, list_members(m, k, members), &m->surfaces[k]);
    free(members);
    return found ? ISO_OK : iso_no_memory(err, "boundary conditions");
}

void iso_immersed_release_surfaces(iso_immersed *m)
{
    for (size_t k = 0; m->surfaces && k < m->base.condition_count; k++) {
        free(m->surfaces[k].areas);
        free(m->surfaces[k].fragments);
        free(m->surfaces[k].moments);
    }
    free(m->surfaces);
}
