/* A body or a part of its boundary, as the images of boxes of parameters, which are called charts. Each chart is
 * divided into the cells on which a kind of model integrates. */
#ifndef ISO_ATLAS_H
#define ISO_ATLAS_H

#include "core/geometry/splines/enclose.h"

typedef struct {
    iso_bounds parameters;    /* flat in the directions that it lacks */
    double cell[ISO_MAX_DIM]; /* the width of its widest cell */
    int gauss[ISO_MAX_DIM];   /* the points with which the model samples a cell */
} iso_chart;

/* A change within this share of a cell from a wall is as good as a jump on it. */
static const double ISO_BESIDE_WALL = 0.03;

/* Two points that face each other across a wall between cells, and the measure of a cell there. */
typedef void iso_wall_visitor(void *context, const double before[3], const double after[3], double measure);

typedef struct iso_atlas iso_atlas;
struct iso_atlas {
    size_t count;
    const void *charts;
    iso_chart (*chart)(const iso_atlas *atlas, size_t chart);
    iso_enclosure (*enclose)(const iso_atlas *atlas, size_t chart, const iso_bounds *u);
    /* Sets the position, and returns the measure in space for each unit of the parameters' measure. */
    double (*point)(const iso_atlas *atlas, size_t chart, const double u[3], double x[3]);

    /* The rest may be NULL. */
    /* The wall strictly between two parameters that is nearest their middle, or NAN. Without it a chart is one cell. */
    double (*wall)(const iso_atlas *atlas, size_t chart, int direction, double low, double high);
    /* Whether the cell at u is trimmed away. */
    bool (*is_void)(const iso_atlas *atlas, size_t chart, const double u[3]);
    /* Visits the walls across which the basis cannot have a kink. */
    void (*smooth_walls)(const iso_atlas *atlas, iso_wall_visitor *visit, void *context);
};

/* Visits the tensor Gauss rule of a box of parameters. The weights are in the measure of space. */
typedef void iso_point_visitor(void *context, const double x[3], double weight);
void iso_atlas_visit(const iso_atlas *atlas, size_t chart, const iso_bounds *box, const int gauss[ISO_MAX_DIM],
                     iso_point_visitor *visit, void *context);

#endif
