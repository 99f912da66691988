/* libisodyn: explicit isogeometric dynamics with mass lumping and outlier deflation.
 *
 *     geometry -> model (K, M) -> method (a lumped, deflated pencil) -> spectrum, time history, fields
 *
 * The library never prints or exits. A function that can fail returns an iso_status, fills the caller's
 * iso_error and leaves its output handle NULL. Every *_free accepts NULL. A specification that is all
 * zeros asks for the defaults, and is not kept after the call unless its comment says so. An object must
 * outlive those made from it, and one thread uses it at a time. ARPACK is not re-entrant, so a process
 * may run only one eigenvalue computation at a time. */
#ifndef ISODYN_H
#define ISODYN_H

#include "isodyn/base.h"
#include "isodyn/dynamics.h"
#include "isodyn/forecast.h"
#include "isodyn/geometry.h"
#include "isodyn/grid.h"
#include "isodyn/loop.h"
#include "isodyn/matrix.h"
#include "isodyn/mesh.h"
#include "isodyn/method.h"
#include "isodyn/model.h"
#include "isodyn/part.h"
#include "isodyn/text.h"
#include "isodyn/trim.h"

#endif
