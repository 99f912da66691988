/* How the search for interfaces grows: grids of 1,000 and 10,000 patches, in two and three dimensions. A ratio of 10
 * is linear. The time is that of building the whole space, the best of five runs. */
#include "core/discretisation/glued/space/space.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void require(iso_status status, const iso_error *err)
{
    if (status == ISO_OK) return;
    fprintf(stderr, "%s\n", err->message);
    exit(1);
}

static double time_grid(const iso_parameter *patches)
{
    const iso_model_spec spec = {.discretization = {.degree = {1, 1, 1}, .subdivisions = {1, 1, 1}}};
    iso_geometry *geometry;
    iso_error err;
    require(iso_geometry_builtin("patch-grid", patches, 1, &geometry, &err), &err);
    double best = INFINITY, interfaces = 0;
    for (int a = 0; a < patches->count; a++)
        interfaces += (double)geometry->patch_count / patches->value[a] * (patches->value[a] - 1);
    for (int run = 0; run < 5; run++) {
        iso_space *space;
        const clock_t start = clock();
        require(iso_space_create(geometry, &spec, 1e9, &space, &err), &err);
        best = fmin(best, (double)(clock() - start) / CLOCKS_PER_SEC);
        if ((double)space->interface_count != interfaces)
            require(iso_fail(&err, ISO_ENUMERIC, "", "found %zu interfaces of %g", space->interface_count, interfaces),
                    &err);
        iso_space_free(space);
    }
    iso_geometry_free(geometry);
    return best;
}

int main(void)
{
    static const iso_parameter grids[][2] = {{{"patches", 2, {40, 25}}, {"patches", 2, {100, 100}}},
                                             {{"patches", 3, {10, 10, 10}}, {"patches", 3, {25, 20, 20}}}};
    printf("     1,000 patches  10,000 patches  ratio\n");
    for (int k = 0; k < 2; k++) {
        const double small = time_grid(&grids[k][0]), large = time_grid(&grids[k][1]);
        printf("%dD  %11.1f ms  %11.1f ms  %5.1f\n", grids[k][0].count, 1e3 * small, 1e3 * large, large / small);
    }
    return 0;
}
