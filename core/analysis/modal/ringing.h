/* A load's own spectrum: how far a mode of each frequency strays from its static response to the load. */
#ifndef ISO_RINGING_H
#define ISO_RINGING_H

#include "core/analysis/modal/response.h"

/* The largest |lambda q - g| of a mode that starts in balance with a term's function of time g. */
double iso_ringing_at(const iso_excitation *e, int term, double omega);
/* Damping in proportion to the stiffness makes all high modes creep alike, which one residual vector does too. This is
 * the share of a mode's straying that is left. */
double iso_ringing_share(const iso_excitation *e, double omega);

enum { ISO_MOST_TONES = 160 };

/* That, at frequencies a third of an octave apart, and at the strongest tone of the load in each octave. */
typedef struct {
    int count;
    double omega[ISO_MOST_TONES], ringing[ISO_MOST_TONES];
} iso_ringing;

iso_status iso_ringing_init(iso_ringing *r, const iso_excitation *e, int term, double low, double high, iso_error *err);

#endif
