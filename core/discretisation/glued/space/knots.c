/* The univariate bases. An axis is one direction of one patch. Interfaces tie axes into families, which share a degree
 * and the union of their knots, compared as fractions of each axis's range. */
#include "core/discretisation/glued/space/internal.h"

#include <limits.h>
#include <stdlib.h>

/* Knots of neighbours that are closer than this share of the range differ by the rounding of a file. */
#define SAME_KNOT 1e-5
/* An element that the union makes this much smaller than any asked for is worth a warning. */
#define SLIVER 0.02

typedef struct {
    double at; /* a fraction of the range */
    int continuity;
} joint;

typedef struct {
    size_t count;
    joint *items;
} joints;

typedef struct {
    size_t parent;
    bool reversed; /* against the parent */
    /* For the root of a family: */
    bool mirrored; /* a chain of interfaces ties it to itself backwards */
    int degree;
    double shortest; /* the shortest element of any member */
    joints common;
} axis;

typedef struct {
    iso_space *space;
    const iso_discretization *request;
    size_t count;
    axis *axes; /* dim for each patch */
    int dim;
} families;

/* Also points the axis, and all between, straight at the root. */
static size_t find_root(axis *axes, size_t i)
{
    size_t root = i;
    bool reversed = false;
    for (; axes[root].parent != root; root = axes[root].parent)
        reversed ^= axes[root].reversed;
    while (i != root) {
        const axis old = axes[i];
        axes[i].parent = root;
        axes[i].reversed = reversed;
        reversed ^= old.reversed;
        i = old.parent;
    }
    return root;
}

static void tie(axis *axes, size_t i, size_t j, bool reversed)
{
    const size_t first = find_root(axes, i), second = find_root(axes, j);
    reversed ^= axes[i].reversed ^ axes[j].reversed;
    if (first == second) {
        axes[first].mirrored |= reversed;
        return;
    }
    axes[second].parent = first;
    axes[second].reversed = reversed;
    axes[first].mirrored |= axes[second].mirrored;
    if (axes[second].degree > axes[first].degree) axes[first].degree = axes[second].degree;
    axes[first].shortest = fmin(axes[first].shortest, axes[second].shortest);
}

static const iso_basis *map_basis(const families *f, size_t i)
{
    return &f->space->geometry->patches[i / f->dim].basis[i % f->dim];
}

static void form_families(families *f)
{
    for (size_t i = 0; i < f->count; i++) {
        const iso_basis *map = map_basis(f, i);
        const double *t = map->knots;
        double shortest = INFINITY;
        for (int s = map->degree; s < map->count; s++)
            if (t[s + 1] > t[s]) shortest = fmin(shortest, (t[s + 1] - t[s]) / (t[map->count] - t[0]));
        f->axes[i] = (axis){.parent = i,
                            .degree = f->request->degree[i % f->dim],
                            .shortest = shortest / f->request->subdivisions[i % f->dim]};
    }
    for (size_t k = 0; k < f->space->interface_count; k++) {
        const iso_interface *link = &f->space->interfaces[k];
        for (int a = 0; a < f->dim; a++)
            if (a != link->first.side / 2)
                tie(f->axes, (size_t)link->first.patch * f->dim + a,
                    (size_t)link->second.patch * f->dim + link->direction[a], link->reversed[a]);
    }
    for (size_t i = 0; i < f->count; i++)
        find_root(f->axes, i);
}

static axis *family_of(const families *f, size_t i)
{
    return &f->axes[f->axes[i].parent];
}

static int regularity_of(const families *f, size_t i)
{
    const int asked = f->request->regularity[i % f->dim];
    return asked == ISO_SMOOTHEST ? family_of(f, i)->degree - 1 : asked;
}

static int continuity_at(const families *f, size_t i, int span)
{
    const iso_basis *map = map_basis(f, i);
    int own = map->degree - 1;
    while (own > 0 && map->knots[span - (map->degree - own)] == map->knots[span])
        own--;
    return own < regularity_of(f, i) ? own : regularity_of(f, i);
}

/* The number of functions on an axis: in its family's knots once they are known, and before that in its own. */
static double count_functions(const families *f, size_t i)
{
    const axis *family = family_of(f, i);
    const iso_basis *map = map_basis(f, i);
    double count = family->degree + 1;
    for (size_t k = 0; k < family->common.count; k++)
        count += family->degree - family->common.items[k].continuity;
    for (int s = map->degree; !family->common.items && s < map->count; s++) {
        if (map->knots[s + 1] == map->knots[s]) continue;
        if (s > map->degree) count += family->degree - continuity_at(f, i, s);
        count += (f->request->subdivisions[i % f->dim] - 1.0) * (family->degree - regularity_of(f, i));
    }
    return count;
}

static iso_status check_size(const families *f, double max_functions, iso_error *err)
{
    double total = 0, product = 1;
    for (size_t i = 0; i < f->count; i++) {
        product *= count_functions(f, i);
        if ((i + 1) % f->dim) continue;
        total += product;
        product = 1;
    }
    const double limit = fmin(max_functions, INT_MAX - 2 * ISO_MAX_ORDER);
    if (total <= limit) return ISO_OK;
    return iso_refuse(err, "/discretization",
                      "the model is too large: it has %.4g basis functions, and there is memory for at most %.4g; use "
                      "fewer subdivisions",
                      total, limit);
}

/* The inner knots that an axis would get on its own, as parameters. */
static bool own_joints(const families *f, size_t i, joints *own)
{
    const iso_basis *map = map_basis(f, i);
    const int parts = f->request->subdivisions[i % f->dim];
    *own = (joints){0, calloc((size_t)iso_basis_breaks(map, NULL) * parts, sizeof(joint))};
    for (int s = map->degree; own->items && s < map->count; s++) {
        const double low = map->knots[s], high = map->knots[s + 1];
        if (high == low) continue;
        if (s > map->degree) own->items[own->count++] = (joint){low, continuity_at(f, i, s)};
        for (int k = 1; k < parts; k++)
            own->items[own->count++] = (joint){low + (high - low) * k / parts, regularity_of(f, i)};
    }
    return own->items != NULL;
}

/* Item k of an ascending list of fractions, or of its mirror image. */
static joint oriented(const joints *list, size_t k, bool reversed)
{
    if (k >= list->count) return (joint){INFINITY, 0};
    if (!reversed) return list->items[k];
    const joint mirror = list->items[list->count - 1 - k];
    return (joint){1 - mirror.at, mirror.continuity};
}

static double knot_tolerance(const axis *family)
{
    return fmin(SAME_KNOT, family->shortest / 8);
}

static bool unite(axis *family, const joints *own, bool reversed)
{
    const joints *old = &family->common;
    joints all = {0, calloc(old->count + own->count + 1, sizeof(joint))};
    if (!all.items) return false;
    for (size_t i = 0, j = 0; i < old->count || j < own->count;) {
        const joint a = oriented(old, i, false), b = oriented(own, j, reversed);
        const bool same = fabs(a.at - b.at) <= knot_tolerance(family), first = same || a.at < b.at;
        all.items[all.count++] =
            same ? (joint){a.at, a.continuity < b.continuity ? a.continuity : b.continuity} : (first ? a : b);
        i += first;
        j += same || !first;
    }
    free(old->items);
    family->common = all;
    return true;
}

static iso_status contribute(const families *f, size_t i, iso_error *err)
{
    const iso_basis *map = map_basis(f, i);
    axis *family = family_of(f, i);
    joints own;
    bool ok = own_joints(f, i, &own);
    for (size_t k = 0; k < own.count; k++)
        own.items[k].at = (own.items[k].at - map->knots[0]) / (map->knots[map->count] - map->knots[0]);
    ok = ok && unite(family, &own, f->axes[i].reversed);
    ok = ok && (!family->mirrored || unite(family, &own, !f->axes[i].reversed));
    free(own.items);
    return ok ? ISO_OK : iso_no_memory(err, "knots");
}

/* Writes the family's knots in the axis's range. Its own keep their exact values, so the map is smooth on elements.
 * Returns false if they do not come out distinct. */
static bool place_knots(const families *f, size_t i, const joints *own, iso_basis *basis)
{
    const axis *family = family_of(f, i);
    const iso_basis *map = map_basis(f, i);
    const double low = map->knots[0], high = map->knots[map->count];
    const double tolerance = 1.001 * knot_tolerance(family) * (high - low);
    double *t = basis->knots;
    size_t next = 0;
    for (int r = 0; r <= basis->degree; r++) {
        *t++ = low;
        basis->knots[basis->count + r] = high;
    }
    for (size_t k = 0; k < family->common.count; k++) {
        const joint common = oriented(&family->common, k, f->axes[i].reversed);
        double u = low + common.at * (high - low);
        if (next < own->count && fabs(own->items[next].at - u) <= tolerance) {
            const double after = low + oriented(&family->common, k + 1, f->axes[i].reversed).at * (high - low);
            if (fabs(own->items[next].at - u) <= fabs(own->items[next].at - after)) u = own->items[next++].at;
        }
        if (u <= t[-1] || u >= high) return false;
        for (int r = common.continuity; r < basis->degree; r++)
            *t++ = u;
    }
    return next == own->count;
}

static iso_status build_axis(const families *f, size_t i, iso_error *err)
{
    const int a = (int)(i % f->dim), degree = family_of(f, i)->degree, count = (int)count_functions(f, i);
    const int asked = f->request->quadrature[a];
    iso_patch_space *patch = &f->space->patches[i / f->dim];
    patch->quadrature[a] = asked ? asked + degree - f->request->degree[a] : degree + 1;
    patch->basis[a] = (iso_basis){degree, count, calloc((size_t)count + degree + 1, sizeof(double))};
    iso_status status = ISO_OK;
    joints own;
    if (!own_joints(f, i, &own) || !patch->basis[a].knots)
        status = iso_no_memory(err, "knots");
    else if (!place_knots(f, i, &own, &patch->basis[a]))
        status = iso_refuse(err, "/discretization/subdivisions",
                            "the knots of direction %c of patch %zu are too close, for their size, to cut each span "
                            "into %d parts",
                            iso_side_name(2 * a)[0], i / f->dim, f->request->subdivisions[a]);
    free(own.items);
    return status;
}

static iso_status warn_of_slivers(const families *f, iso_error *err)
{
    for (size_t i = 0; i < f->count; i++) {
        const joints *common = &f->axes[i].common;
        for (size_t k = 0; common->items && k <= common->count; k++) {
            const double width = (k < common->count ? common->items[k].at : 1) - (k ? common->items[k - 1].at : 0);
            if (width < SLIVER * f->axes[i].shortest)
                return iso_warn(&f->space->warnings, err, "thin-elements",
                                "direction %c of patch %zu and its neighbours have different knots, whose union leaves "
                                "an element %.3g times as wide as the smallest asked for; it may shorten the time step",
                                iso_side_name(2 * (int)(i % f->dim))[0], i / f->dim, width / f->axes[i].shortest);
        }
    }
    return iso_space_warn_of_thin_elements(f->space, err);
}

static iso_status fill_missing_directions(iso_space *space, iso_error *err)
{
    for (size_t p = 0; p < space->geometry->patch_count; p++) {
        for (int a = space->geometry->dim; a < ISO_MAX_DIM; a++) {
            double *knots = calloc(2, sizeof *knots);
            if (!knots) return iso_no_memory(err, "knots");
            knots[1] = 1;
            space->patches[p].basis[a] = (iso_basis){0, 1, knots};
            space->patches[p].quadrature[a] = 1;
        }
    }
    return ISO_OK;
}

iso_status iso_knots_build(iso_space *space, const iso_discretization *discretization, double max_functions,
                           iso_error *err)
{
    const int dim = space->geometry->dim;
    const size_t count = space->geometry->patch_count * dim;
    families f = {space, discretization, count, calloc(count, sizeof(axis)), dim};
    if (!f.axes) return iso_no_memory(err, "knots");
    form_families(&f);
    iso_status status = check_size(&f, max_functions, err);
    if (status != ISO_OK) goto done;
    for (size_t i = 0; i < count; i++)
        if ((status = contribute(&f, i, err)) != ISO_OK) goto done;
    status = check_size(&f, max_functions, err);
    if (status != ISO_OK) goto done;
    for (size_t i = 0; i < count; i++)
        if ((status = build_axis(&f, i, err)) != ISO_OK) goto done;
    status = fill_missing_directions(space, err);
    if (status == ISO_OK) status = warn_of_slivers(&f, err);
done:
    for (size_t i = 0; i < count; i++)
        free(f.axes[i].common.items);
    free(f.axes);
    return status;
}
