/* Elements so thin that they set the time step. The slope of a B-spline is about one over the length of `degree`
 * neighbouring elements, so one thin element does no harm to a smooth basis, and that length is what is judged. */
#include "core/discretisation/glued/space/internal.h"

/* Of the usual length. A mesh that is graded on purpose stays well above it. */
static const double THIN = 1e-3;
/* Where the other directions are held: off the middle, at which a symmetric shape may be special. */
static const double ACROSS = 0.47;

typedef struct {
    double length; /* of an element, in space */
    double u[ISO_MAX_DIM];
} stretch;

typedef struct {
    double mean;
    stretch shortest;
} line_of_elements;

/* Walks along a line of a patch, taking the map's speed to be constant in each of its spans. */
typedef struct {
    const iso_patch *map;
    int direction, span;
    double start, speed; /* the length up to that span, and per unit of the parameter in it */
} walker;

static void place_on_line(const iso_patch *map, int direction, double along, double *u)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        u[a] = a == direction ? along : iso_patch_parameter(map, a, ACROSS);
}

/* The parameters must come in ascending order. */
static double length_up_to(walker *w, double parameter)
{
    const iso_basis *basis = &w->map->basis[w->direction];
    const double *t = basis->knots;
    while (w->span < basis->degree || parameter > t[w->span + 1]) {
        w->start += w->speed * (t[w->span + 1] - t[w->span]);
        w->span++;
        if (t[w->span + 1] == t[w->span]) continue;
        double u[ISO_MAX_DIM];
        iso_patch_point point;
        place_on_line(w->map, w->direction, (t[w->span] + t[w->span + 1]) / 2, u);
        iso_patch_evaluate(w->map, u, &point);
        w->speed = iso_vec_norm(point.tangent[w->direction]);
    }
    return w->start + w->speed * (parameter - t[w->span]);
}

static line_of_elements measure_line(const iso_space *space, size_t patch, int a)
{
    const iso_basis *basis = &space->patches[patch].basis[a];
    const iso_patch *map = &space->geometry->patches[patch];
    walker behind = {.map = map, .direction = a}, ahead = behind;
    line_of_elements line = {.shortest.length = INFINITY};
    for (int i = 1; i < basis->count; i++) {
        const double low = basis->knots[i], high = basis->knots[i + basis->degree];
        const double length = length_up_to(&ahead, high) - length_up_to(&behind, low);
        if (length >= line.shortest.length) continue;
        line.shortest.length = length;
        place_on_line(map, a, (low + high) / 2, line.shortest.u);
    }
    line.mean = length_up_to(&ahead, basis->knots[basis->count]) / iso_basis_breaks(basis, NULL);
    return line;
}

static iso_status warn(iso_space *space, size_t patch, int a, stretch thin, double usual, const char *remedy,
                       iso_error *err)
{
    iso_patch_point point;
    iso_patch_evaluate(&space->geometry->patches[patch], thin.u, &point);
    return iso_warn(&space->warnings, err, "thin-elements",
                    "near %s, at %c = %.12g of patch %zu, the elements are %.3g wide against %.3g elsewhere, which can "
                    "make the time step up to %.2g times shorter; %s",
                    iso_phrase_point(point.x, space->geometry->space_dim).text, iso_side_name(2 * a)[0], thin.u[a],
                    patch, thin.length, usual, usual / thin.length, remedy);
}

iso_status iso_space_warn_of_thin_elements(iso_space *space, iso_error *err)
{
    for (size_t p = 0; p < space->geometry->patch_count; p++) {
        for (int a = 0; a < space->geometry->dim; a++) {
            const line_of_elements line = measure_line(space, p, a);
            if (line.shortest.length < THIN * line.mean)
                return warn(space, p, a, line.shortest, line.mean,
                            "unless that is meant, merge the two close knots in the geometry", err);
        }
    }
    for (size_t k = 0; k < space->interface_count; k++) {
        const iso_side ends[] = {space->interfaces[k].first, space->interfaces[k].second};
        const line_of_elements lines[] = {measure_line(space, ends[0].patch, ends[0].side / 2),
                                          measure_line(space, ends[1].patch, ends[1].side / 2)};
        const int thin = lines[1].mean < lines[0].mean;
        if (lines[thin].mean < THIN * lines[!thin].mean)
            return warn(space, ends[thin].patch, ends[thin].side / 2, lines[thin].shortest, lines[!thin].mean,
                        "unless that is meant, merge this thin patch with its neighbour", err);
    }
    return ISO_OK;
}
