/* The state of the search for interfaces, shared by its stages. */
#ifndef ISO_TOPOLOGY_H
#define ISO_TOPOLOGY_H

#include "core/discretisation/glued/space/box_tree.h"
#include "core/discretisation/glued/space/face.h"
#include "core/discretisation/glued/space/internal.h"

typedef struct {
    iso_face face;
    size_t group; /* a side glued to this one, or itself: disjoint sets of coincident sides */
    bool collapsed, glued;
    bool listed;    /* in one of the file's boundaries */
    bool misjoined; /* the file joins it to the wrong side, as a warning has said */
    bool reported;  /* a warning has explained why it is not glued */
} iso_side_state;

typedef enum {
    ISO_NOTE_GAP,
    ISO_NOTE_ORIENTATION,
    ISO_NOTE_UNDECLARED,
    ISO_NOTE_APART,
    ISO_NOTE_NEAR,
    ISO_NOTE_OVERLAP,
    ISO_NOTE_LISTED,
    ISO_NOTE_STALE,
    ISO_NOTE_KINDS
} iso_note;

typedef struct {
    iso_space *space;
    const iso_geometry *geometry;
    double tolerance;
    size_t count;          /* 2 dim for each patch */
    iso_side_state *sides; /* by patch, then side */
    iso_box_node *tree;    /* of the sides */
    iso_box_node *patch_tree;
    size_t notes[ISO_NOTE_KINDS];
    iso_error *err;
} iso_topology;

/* Warns, unless there have been many warnings of this kind already; those are counted in a last one. */
iso_status iso_topology_note(iso_topology *topology, iso_note kind, const char *format, ...) ISO_PRINTF(3);
/* The distance below which something that does not touch this side nearly does. */
double iso_topology_reach(const iso_topology *topology, const iso_face *face);
/* Whether a file that declares interfaces lists both sides as boundary, and so means them to stay apart. */
bool iso_topology_is_slit(const iso_topology *topology, const iso_side_state *a, const iso_side_state *b);

iso_side_state *iso_topology_side(const iso_topology *t, iso_side side);
/* The same number for all sides that are glued together. */
size_t iso_topology_group(const iso_topology *t, const iso_side_state *side);
/* How far apart the sides of a declared interface may be, and still be meant to meet. */
double iso_topology_meeting_limit(const iso_topology *t, const iso_face *a, const iso_face *b);
iso_status iso_topology_glue(iso_topology *t, iso_side_state *a, iso_side_state *b, int orientation, double gap,
                             bool declared);

/* Glues, corrects, drops or refuses one of the file's interfaces. */
iso_status iso_topology_take_declared(iso_topology *t, const iso_interface *link);
/* Refuses, or warns of, each free side that touches or nearly touches something that it does not match. */
iso_status iso_topology_check_contacts(iso_topology *topology);
/* Warns of each corner, and edge of a solid, that touches a patch to which no chain of interfaces joins it there. */
iso_status iso_topology_check_corners(iso_topology *topology);

#endif
