/* The sides that a boundary condition names. */
#include "core/base/array.h"
#include "core/discretisation/glued/space/where.h"

#include <stdlib.h>

/* The work grows with what is selected, since a model may have as many conditions as patches. */
typedef struct {
    const iso_space *space;
    size_t count;
    iso_side *sides; /* in any order, and some twice */
    size_t hits;     /* of the current selector */
    bool failed;     /* to find memory */
} selection;

static int by_place(const void *first, const void *second)
{
    const iso_side *a = first, *b = second;
    return a->patch != b->patch ? (a->patch > b->patch) - (a->patch < b->patch) : a->side - b->side;
}

bool iso_sides_contain(const iso_side *sides, size_t count, iso_side side)
{
    return count && bsearch(&side, sides, count, sizeof side, by_place);
}

static void sort_sides(selection *s)
{
    if (!s->count) return;
    qsort(s->sides, s->count, sizeof *s->sides, by_place);
    size_t kept = 1;
    for (size_t k = 1; k < s->count; k++)
        if (by_place(&s->sides[k], &s->sides[kept - 1])) s->sides[kept++] = s->sides[k];
    s->count = kept;
}

/* False for a side that is not an outer one. */
static bool choose(selection *s, iso_side side)
{
    if (!iso_sides_contain(s->space->outer, s->space->outer_count, side)) return false;
    if (s->count > 2 * s->space->outer_count) sort_sides(s);
    iso_side *sides = iso_array_grow(s->sides, s->count, sizeof *sides);
    s->failed = s->failed || !sides;
    if (sides) {
        s->sides = sides;
        sides[s->count++] = side;
    }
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

static iso_status choose_if_whole(void *context, const iso_face *face, const iso_expression *where, iso_error *err)
{
    selection *s = context;
    double share = 0;
    const iso_status status = iso_where_share(s->space, face, where, &share, err);
    if (share == 1) choose(s, face->side);
    return status;
}

static iso_status select_where(selection *s, const char *text, iso_error *err)
{
    iso_status status = iso_where_visit(s->space, text, choose_if_whole, s, err);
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
    case ISO_ON_CUT: /* it is no side, and is found once the patches are cut */
        return s->space->geometry->trims ? ISO_OK
                                         : iso_refuse(err, "", "\"cut\" selects nothing: this model has no trim");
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
    selection s = {.space = space};
    iso_status status = ISO_OK;
    *sides = NULL;
    *count = 0;
    if (!condition->selector_count) status = iso_refuse(err, "", "an empty list selects no side");
    for (size_t i = 0; i < condition->selector_count; i++) {
        status = apply(&s, &condition->on[i], err);
        if (status != ISO_OK && condition->selector_count > 1) iso_error_prefix(err, "/%zu", i);
        if (status != ISO_OK) break;
    }
    if (status != ISO_OK) iso_error_prefix(err, "/on");
    if (status == ISO_OK && s.failed) status = iso_no_memory(err, "a list of sides");
    if (status != ISO_OK) goto done;
    sort_sides(&s);
    *count = s.count;
    *sides = s.sides;
    s.sides = NULL;
done:
    free(s.sides);
    return status;
}
