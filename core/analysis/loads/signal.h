/* A function of time, and the pieces on which it is smooth. Those are found from bounds on the function, which unlike
 * samples cannot miss a narrow pulse. */
#ifndef ISO_SIGNAL_H
#define ISO_SIGNAL_H

#include "core/base/error.h"
#include "core/base/expression.h"
#include "isodyn/model.h"

enum { ISO_MAX_TAPS = 48 };

/* One component of a field, read at a fixed place. */
typedef struct {
    const iso_expression *field;
    double x[3], weight;
} iso_tap;

/* A term's function of time, times the weighted sum of the taps if there are any. */
typedef struct {
    iso_expression *time; /* NULL for a curve, and for 1 */
    iso_curve curve;
    iso_expression *field[ISO_MAX_DIM]; /* what the taps read */
    int tap_count;
    iso_tap taps[ISO_MAX_TAPS];
    double peak; /* a low estimate of its largest size, from iso_signal_measure */
} iso_signal;

/* Release it even after a failure. The error pointer is empty. */
iso_status iso_signal_init(iso_signal *s, const iso_term *term, iso_error *err);
void iso_signal_release(iso_signal *s);
bool iso_signal_is_constant(const iso_signal *s);

/* Without the taps, and with them. */
double iso_signal_factor(const iso_signal *s, double time);
double iso_signal_value(const iso_signal *s, double time);

/* Sets the peak for a run that ends then. What follows needs it. */
void iso_signal_measure(iso_signal *s, double end);
/* Whether three Gauss points in each cell of this length are enough between two times. */
bool iso_signal_is_smooth(const iso_signal *s, double from, double to, double cell);

/* Visits pieces that cover from .. to in turn, each smooth as one cell or else as short as round-off allows. Each bound
 * that it takes is charged to *budget. Once that is spent, the rest of the pieces may not be smooth. */
typedef void iso_piece_visitor(void *context, double from, double to);
void iso_signal_pieces(const iso_signal *s, double from, double to, long *budget, iso_piece_visitor *visit,
                       void *context);

#endif
