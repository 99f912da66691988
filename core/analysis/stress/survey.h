/* A model's sites, laid out so that the displacement and the stress can be read at all of them again and again. They
 * come in batches of ISO_SITE_LANES that share their functions; a batch that is not full repeats its last site. */
#ifndef ISO_SURVEY_H
#define ISO_SURVEY_H

#include "core/discretisation/model/model.h"

/* The sizes that have peaks: the length of the displacement and, in elasticity, von Mises' stress. */
enum { ISO_DISPLACEMENT, ISO_STRESS, ISO_SIZES };
enum { ISO_SURVEY_ROWS = ISO_MAX_DIM + ISO_STRESSES };

typedef struct {
    iso_site_form form;
    bool interleaved; /* each function's three components are consecutive unknowns, and only the first is listed */
    size_t tables, material, unknowns, weights; /* where its parts start, which other batches may share */
} iso_site_batch;

typedef struct {
    double x[3], size;
    int anchor; /* the function that is largest there */
} iso_site_place;

typedef struct {
    const iso_model *model;
    int sizes, rows;
    size_t count; /* of batches */
    iso_site_batch *batches;
    iso_site_place *places; /* [batch][lane] */
    double *data, *weights;
    int *unknowns;              /* [component][function] for each cell */
    int in_turn[ISO_MAX_LOCAL]; /* the places of coefficients that a reader has gathered */
    double cost;                /* model nanoseconds to read one batch */
} iso_survey_plan;

/* Release it even after a failure. */
iso_status iso_survey_init(iso_survey_plan *s, const iso_model *model, iso_error *err);
void iso_survey_release(iso_survey_plan *s);
/* Model nanoseconds for that. */
double iso_survey_setup_cost(const iso_model *model);

/* Reads batches of one vector in turn. */
typedef struct {
    const iso_survey_plan *survey;
    const double *vector; /* on the free and the driven unknowns */
    const int *gathered;
    double coefficients[ISO_MAX_DIM * ISO_MAX_LOCAL];
} iso_survey_reader;

static inline void iso_survey_begin(iso_survey_reader *reader, const iso_survey_plan *survey, const double *vector)
{
    reader->survey = survey;
    reader->vector = vector;
    reader->gathered = NULL;
}

/* rows[row][lane]: the components of the displacement, and then those of the stress. */
void iso_survey_read(iso_survey_reader *reader, size_t batch, double *rows);
/* The squares of the sizes, from such rows. */
void iso_survey_squares(const iso_survey_plan *s, const double *rows, double squares[ISO_SIZES][ISO_SITE_LANES]);

#endif
