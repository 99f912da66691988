/* How the expression of a `where` selector holds on the outer sides. */
#ifndef ISO_WHERE_H
#define ISO_WHERE_H

#include "core/base/expression.h"
#include "core/discretisation/glued/space/face.h"
#include "core/discretisation/glued/space/space.h"

/* Calls `visit` for each outer side on which the expression may hold somewhere, until a call fails. */
typedef iso_status iso_where_visitor(void *context, const iso_face *face, const iso_expression *where, iso_error *err);
iso_status iso_where_visit(const iso_space *space, const char *text, iso_where_visitor *visit, void *context,
                           iso_error *err);

/* The share of the face's samples at which the expression holds; exactly 1 if it does at all. It judges what trimming
 * leaves of the face, or all of it if no sample is left. */
iso_status iso_where_share(const iso_space *space, const iso_face *face, const iso_expression *where, double *share,
                           iso_error *err);

/* Looks for a stretch of the face, away from its rim and kept by trimming, on which the expression holds, or else on
 * which it fails. A single point or line is no stretch. `x` receives a point of it. */
iso_status iso_where_find_stretch(const iso_space *space, const iso_face *face, const iso_expression *where, bool holds,
                                  bool *found, double x[3], iso_error *err);

#endif
