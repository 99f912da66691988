/* The zones of a search, each with a bound on what Gauss points miss in it. A zone is a group of charts, a block of
 * cells, one cell, or a leaf. */
#ifndef ISO_ZONE_H
#define ISO_ZONE_H

#include "core/discretisation/features/search.h"

enum { ISO_NO_CELL = -1, ISO_LEAF_GAUSS = 3 };

/* Where a zone lies. */
typedef struct {
    iso_bounds box;
    double step[3];  /* the most that each coordinate changes between a cell's Gauss points, times their number / 3 */
    double probe[3]; /* a point of it */
    double measure;
    bool is_void; /* at the probe */
} iso_view;

typedef struct {
    size_t first, count; /* of the charts */
    iso_leaf leaf;       /* of one chart; a block or a cell has no halvings */
    long cell;           /* among the divided ones */
    bool is_block;       /* more than one cell */
    int longest;         /* the direction to halve, if no other does better */
    double error, size;  /* the bound, which is infinite if there is none; and a guess at the integral */
    bool unbounded;
} iso_zone;

/* What is asked of every zone. */
typedef struct {
    iso_search_spec spec;
    bool uses[3];     /* the coordinates that matter */
    double leniency;  /* shortens the steps of whole cells */
    iso_view *groups; /* of the charts first .. first + count, at first + count / 2; at 0, that of the only chart */
    bool steady;      /* no function depends on time, so that the search is made once */
    bool scouting;    /* it looks for spots, at all times up to `time` */
    double time;
} iso_inquiry;

iso_zone iso_zone_of(const iso_inquiry *s, size_t first, size_t count);
/* Of a zone in one chart. Also finds whether it is a block, and in which direction it is longest. */
iso_view iso_zone_view(const iso_inquiry *s, iso_zone *r);
/* Fills `groups` for these charts. */
iso_view iso_view_group(iso_inquiry *s, size_t first, size_t count);

/* Each sets the error and the size: from a view, or from its own. */
void iso_zone_judge(const iso_inquiry *s, const iso_view *v, iso_zone *r);
void iso_zone_assess(const iso_inquiry *s, iso_zone *r);
/* The halves come assessed. */
void iso_zone_halve(const iso_inquiry *s, const iso_zone *r, iso_zone halves[2]);

#endif
