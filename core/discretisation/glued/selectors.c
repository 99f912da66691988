/* Warnings about selectors that take less, or more, than they seem to ask for. */
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/glued/space/where.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WARNINGS = 5 }; /* of one kind */

typedef struct {
    iso_glued *model;
    size_t condition;
    bool warned;
} review;

static bool has_room(const iso_warnings *warnings, const char *code)
{
    int count = 0;
    for (size_t k = 0; k < warnings->count; k++)
        count += strcmp(warnings->items[k].code, code) == 0;
    return count < MOST_WARNINGS;
}

static iso_status warn_of_part(review *r, const iso_face *face, bool selected, double share, const double *x,
                               iso_error *err)
{
    iso_model *model = &r->model->base;
    char amount[32] = "a small part";
    if (!selected && share >= 0.15) snprintf(amount, sizeof amount, "about %.0f%%", 10 * fmin(9, round(10 * share)));
    r->warned = true;
    return iso_warn(&model->warnings, err, "partly-selected",
                    "in boundary condition %zu, \"where\" %s on %s of %s, around %s, but sides are taken whole, so %s "
                    "of that side has the condition; split the patch where the condition should end%s",
                    r->condition, selected ? "fails" : "holds", amount, iso_phrase_side(face->side).text,
                    iso_phrase_point(x, model->space_dim).text, selected ? "all" : "none",
                    model->conditions[r->condition].type == ISO_DIRICHLET
                        ? ""
                        : ", or select the whole side and write the value as \"CONDITION ? VALUE : 0\"");
}

static iso_status review_side(void *context, const iso_face *face, const iso_expression *where, iso_error *err)
{
    review *r = context;
    if (r->warned) return ISO_OK;
    const iso_selection *selection = &r->model->selections[r->condition];
    const bool selected = iso_sides_contain(selection->sides, selection->count, face->side);
    double share = 0, x[3];
    bool found = false;
    iso_status status = iso_where_find_stretch(r->model->space, face, where, !selected, &found, x, err);
    if (status == ISO_OK && found) status = iso_where_share(r->model->space, face, where, &share, err);
    const bool named_otherwise = selected && share < 1;
    return status == ISO_OK && found && !named_otherwise ? warn_of_part(r, face, selected, share, x, err) : status;
}

static iso_status is_left(const iso_space *space, iso_side side, bool *left, iso_error *err)
{
    *left = !iso_geometry_trim_of(space->geometry, side.patch);
    if (*left) return ISO_OK;
    iso_domain domain;
    const iso_status status = iso_domain_init(&domain, space, side, 0, err);
    if (status == ISO_OK) {
        const iso_box elements = iso_domain_elements(&domain);
        ISO_FOR_BOX (e, elements)
            *left = *left || iso_domain_state(&domain, e) != ISO_CELL_OUTSIDE;
    }
    iso_domain_release(&domain);
    return status;
}

/* A condition that is left with no side at all is refused when the unknowns are numbered. */
static iso_status warn_if_trimmed_away(iso_glued *m, size_t condition, size_t entry, iso_error *err)
{
    const iso_condition alone = {.selector_count = 1, .on = &m->base.conditions[condition].on[entry]};
    const iso_selector_kind kind = alone.on->kind;
    if (kind != ISO_ON_NAME && kind != ISO_ON_SIDE && kind != ISO_ON_NUMBER && kind != ISO_ON_WHERE) return ISO_OK;
    iso_selection selection;
    bool left = false;
    iso_status status = iso_space_select(m->space, &alone, &selection.sides, &selection.count, err);
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < selection.count && !left; k++)
        if ((status = is_left(m->space, selection.sides[k], &left, err)) != ISO_OK) goto done;
    if (!left && selection.count && has_room(&m->base.warnings, "side-trimmed-away"))
        status = iso_warn(&m->base.warnings, err, "side-trimmed-away",
                          "entry %zu of boundary condition %zu names %s, of which trimming leaves nothing, so it has "
                          "no effect and the cut in its place is free; select that with \"cut\", or remove the entry",
                          entry, condition, iso_phrase_side(selection.sides[0]).text);
done:
    free(selection.sides);
    return status;
}

iso_status iso_glued_review_selectors(iso_glued *m, size_t condition, iso_error *err)
{
    const iso_condition *c = &m->base.conditions[condition];
    review r = {m, condition, !has_room(&m->base.warnings, "partly-selected")};
    iso_status status = ISO_OK;
    for (size_t k = 0; k < c->selector_count; k++) {
        if (c->on[k].kind == ISO_ON_WHERE) status = iso_where_visit(m->space, c->on[k].where, review_side, &r, err);
        if (status == ISO_OK && m->space->geometry->trims && c->selector_count > 1)
            status = warn_if_trimmed_away(m, condition, k, err);
        if (status != ISO_OK) return status;
    }
    return status;
}
