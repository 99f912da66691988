/* Finds where functions have features that are too narrow for the Gauss points of a cell, and divides those cells until
 * Gauss points on the pieces see them. It works from bounds on the functions, so nothing hides between samples. */
#ifndef ISO_SEARCH_H
#define ISO_SEARCH_H

#include "core/base/expression.h"
#include "core/discretisation/features/atlas.h"
#include "core/discretisation/model/model.h"

/* A cell is halved at most this often in each direction. */
enum { ISO_MOST_HALVINGS = 26 };

typedef struct iso_search iso_search;

typedef struct {
    iso_atlas atlas;
    const iso_expression *function[ISO_MAX_DIM]; /* some may be NULL; they outlive the search */
    double floor;                                /* if positive, each function f stands for 1 / max(f, floor) */
    iso_doubt *doubt;                            /* if not NULL, learns what the search could not settle */
    const char *text[ISO_MAX_DIM];               /* of the functions, for the doubt */
} iso_search_spec;

/* A piece of a cell. */
typedef struct {
    iso_bounds box;
    unsigned char halvings[ISO_MAX_DIM];
    bool vanishes, jumps; /* all functions are zero on it; one may be discontinuous */
    bool floored;         /* one may reach the floor */
} iso_leaf;

typedef struct {
    size_t chart;
    iso_bounds box;
    size_t count;
    iso_leaf *leaves; /* they fill the box */
} iso_divided_cell;

/* Leaves *out NULL if no function depends on the position. */
iso_status iso_search_create(const iso_search_spec *spec, iso_search **out, iso_error *err);
void iso_search_free(iso_search *search);

/* Lists the cells that need dividing at this time; smooth functions have none. The list lasts until the next call. */
iso_status iso_search_run(iso_search *search, double time, const iso_divided_cell **cells, size_t *count,
                          iso_error *err);
/* After a run: whether the functions were zero everywhere, as a blow is for most of the time. */
bool iso_search_found_zero(const iso_search *search);
/* After a run: visits a rough rule for the whole atlas, whose points crowd where the functions need them. */
void iso_search_visit(const iso_search *search, iso_point_visitor *visit, void *context);
/* Whether a function may be discontinuous anywhere, if only on a wall between cells. */
bool iso_search_may_jump(const iso_search *search);

/* Adds places at which the functions, at some time from 0 to `until`, far exceed what they ever reach nearby. */
iso_status iso_search_spots(iso_search *search, double until, iso_spots *spots, iso_error *err);

/* Spreads spots over places that come in turn, in proportion to their weights. Start from {spots, total weight}. */
typedef struct {
    iso_spots *spots;
    double total, passed;
    int taken;
} iso_spot_picker;
void iso_pick_spot(iso_spot_picker *picker, const double x[3], double weight);
/* A bound on the sum of the sizes of some functions, which may be NULL, on a box and from t = 0 to `until`. */
double iso_peak_bound(const iso_expression *const function[ISO_MAX_DIM], const iso_bounds *box, double until);

/* The Gauss points that a leaf needs in each direction. */
void iso_leaf_gauss(const iso_leaf *leaf, const iso_chart *chart, int gauss[ISO_MAX_DIM]);

#endif
