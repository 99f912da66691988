/* The sides that a boundary condition names. */
#include "core/base/expression.h"
#include "core/discretisation/glued/space/face.h"
#include "core/discretisation/glued/space/space.h"

#include <stdlib.h>

enum { SIDES = 2 * ISO_MAX_DIM, WHERE_STEPS = 14 };
enum { INNER, OUTER, CHOSEN };

typedef struct {
    const iso_space *space;
    unsigned char *state; /* SIDES entries for each patch */
    size_t hits;          /* of the current selector */
} selection;

static bool choose(selection *s, iso_side side)
{
    unsigned char *state = &s->state[(size_t)side.patch * SIDES + side.side];
    if (*state == INNER) return false;
    *state = CHOSEN;
    s->hits++;
    return true;
}

static iso_status check_side_name(const selection *s, int side, iso_error *err)
{
    const int dim = s->space->geometry->dim;
    if (side >= 0 && side < 2 * dim) return ISO_OK;
    return iso_refuse(err, "", "there is no side %s: the sides of these patches are u0 to %s", iso_side_name(side),
                      iso_side_name(2 * dim - 1));
}

/* Every outer side with this name, or with any for a negative one. */
static iso_status select_named(selection *s, int name, iso_error *err)
{
    for (size_t k = 0; k < s->space->outer_count; k++)
        if (name < 0 || s->space->outer[k].side == name) choose(s, s->space->outer[k]);
    if (s->hits) return ISO_OK;
    return iso_refuse(err, "", "\"%s\" selects no side: each one is glued or collapsed, so none is on the boundary",
                      name < 0 ? "all" : iso_side_name(name));
}

static iso_status select_side(selection *s, iso_side side, iso_error *err)
{
    const iso_space *space = s->space;
    if (side.patch < 0 || (size_t)side.patch >= space->geometry->patch_count)
        return iso_refuse(err, "/patch", "there is no patch %d: the patches are numbered 0 to %zu", side.patch,
                          space->geometry->patch_count - 1);
    if (check_side_name(s, side.side, err) != ISO_OK) return iso_within(err, ISO_EINPUT, "/side");
    if (choose(s, side)) return ISO_OK;
    for (size_t k = 0; k < 2 * space->interface_count; k++) {
        const iso_side ends[2] = {space->interfaces[k / 2].first, space->interfaces[k / 2].second};
        if (ends[k % 2].patch == side.patch && ends[k % 2].side == side.side)
            return iso_refuse(err, "", "%s is not on the boundary: it is glued to %s", iso_phrase_side(side).text,
                              iso_phrase_side(ends[1 - k % 2]).text);
    }
    return iso_refuse(err, "", "%s is not on the boundary: it is collapsed", iso_phrase_side(side).text);
}

static iso_status select_numbered(selection *s, int number, iso_error *err)
{
    const iso_geometry *geometry = s->space->geometry;
    if (!geometry->boundary_count)
        return iso_refuse(err, "/boundary",
                          "there is no boundary %d: this geometry numbers none; select sides by name or with \"where\"",
                          number);
    bool exists = false;
    int low = geometry->boundaries[0].number, high = low;
    for (size_t b = 0; b < geometry->boundary_count; b++) {
        const iso_boundary *boundary = &geometry->boundaries[b];
        if (boundary->number < low) low = boundary->number;
        if (boundary->number > high) high = boundary->number;
        if (boundary->number != number) continue;
        exists = true;
        for (size_t k = 0; k < boundary->side_count; k++)
            choose(s, boundary->sides[k]);
    }
    if (!exists)
        return iso_refuse(err, "/boundary", "there is no boundary %d: the file's numbers run from %d to %d", number,
                          low, high);
    if (s->hits) return ISO_OK;
    return iso_refuse(err, "/boundary", "boundary %d selects no side: it has none that is not glued or collapsed",
                      number);
}

/* Judges what trimming leaves of the face, or all of it if no sample is left. */
static iso_status holds_throughout(const iso_geometry *geometry, const iso_face *face, iso_expression *where,
                                   bool *holds, iso_error *err)
{
    bool any_kept = false, everywhere = true;
    double t[2];
    *holds = true;
    for (size_t i = 0; *holds && iso_face_sample(face, WHERE_STEPS, i, t); i++) {
        bool kept;
        const iso_status status = iso_face_kept(face, geometry, t, &kept, err);
        if (status != ISO_OK) return status;
        double x[3];
        iso_bounds_clamp(&face->box, iso_face_at(face, t).x, x); /* so that x == 1 holds on a flat side */
        const double value = iso_expression_value(where, x);
        if (isnan(value) && kept)
            return iso_refuse(err, "", "the condition is not a number at %s",
                              iso_phrase_point(x, geometry->space_dim).text);
        any_kept |= kept;
        everywhere &= value != 0;
        if (kept) *holds = value != 0;
    }
    if (!any_kept) *holds = everywhere;
    return ISO_OK;
}

static iso_status select_where(selection *s, const char *text, iso_error *err)
{
    iso_expression *where = NULL;
    iso_status status = iso_expression_create(text, ISO_POSITION, &where, err);
    for (size_t k = 0; status == ISO_OK && k < s->space->outer_count; k++) {
        iso_face face;
        bool holds = false;
        status = iso_face_init(&face, s->space->geometry, s->space->outer[k], err);
        if (status == ISO_OK) status = holds_throughout(s->space->geometry, &face, where, &holds, err);
        if (holds) choose(s, face.side);
        iso_face_release(&face);
    }
    iso_expression_free(where);
    if (status == ISO_OK && !s->hits)
        status = iso_refuse(err, "", "\"%.200s\" selects no side: it holds on no outer side from end to end", text);
    if (status != ISO_OK) iso_error_prefix(err, "/where");
    return status;
}

static iso_status apply(selection *s, const iso_selector *selector, iso_error *err)
{
    s->hits = 0;
    switch (selector->kind) {
    case ISO_ON_ALL: return select_named(s, -1, err);
    case ISO_ON_NAME:
        return check_side_name(s, selector->side.side, err) == ISO_OK ? select_named(s, selector->side.side, err)
                                                                      : ISO_EINPUT;
    case ISO_ON_SIDE: return select_side(s, selector->side, err);
    case ISO_ON_WHERE: return select_where(s, selector->where, err);
    case ISO_ON_NUMBER: return select_numbered(s, selector->number, err);
    case ISO_ON_FACE:
    case ISO_ON_NEAR:
        return iso_refuse(err, "",
                          "only a CAD part has faces; select a spline model's sides by name or with \"where\"");
    }
    return iso_refuse(err, "", "%d is no kind of selector", (int)selector->kind);
}

iso_status iso_space_select(const iso_space *space, const iso_condition *condition, iso_side **sides, size_t *count,
                            iso_error *err)
{
    selection s = {space, calloc(space->geometry->patch_count, SIDES), 0};
    iso_side *chosen = calloc(space->outer_count + 1, sizeof *chosen);
    iso_status status = ISO_OK;
    *sides = NULL;
    *count = 0;
    if (!s.state || !chosen) {
        status = iso_no_memory(err, "a list of sides");
        goto done;
    }
    for (size_t k = 0; k < space->outer_count; k++)
        s.state[(size_t)space->outer[k].patch * SIDES + space->outer[k].side] = OUTER;
    if (!condition->selector_count) status = iso_refuse(err, "", "an empty list selects no side");
    for (size_t i = 0; status == ISO_OK && i < condition->selector_count; i++) {
        status = apply(&s, &condition->on[i], err);
        if (status != ISO_OK && condition->selector_count > 1) iso_error_prefix(err, "/%zu", i);
    }
    if (status != ISO_OK) {
        iso_error_prefix(err, "/on");
        goto done;
    }
    for (size_t k = 0; k < space->outer_count; k++)
        if (s.state[(size_t)space->outer[k].patch * SIDES + space->outer[k].side] == CHOSEN)
            chosen[(*count)++] = space->outer[k];
    *sides = chosen;
    chosen = NULL;
done:
    free(s.state);
    free(chosen);
    return status;
}
