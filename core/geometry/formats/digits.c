#include "core/geometry/formats/digits.h"

#include "core/base/numbers.h"

#include <float.h>
#include <math.h>

/* People type up to four digits, and mean them exactly. Programs print at least five. */
enum { TYPED_DIGITS = 4, BINARY_PLACES = 20 };

void iso_digits_add(iso_digits *tally, const char *start, const char *end, double value)
{
    if (value == 0) return;
    int printed = 0, needed = 0, decimals = 0, last_needed = 0;
    bool fraction = false;
    const char *at = start;
    for (; at < end && *at != '/' && (*at | 1) != 'e' && (*at | 1) != 'E'; at++) { /* or d, or D */
        fraction = fraction || *at == '.';
        if (*at < '0' || *at > '9') continue;
        printed += printed || *at != '0';
        decimals += fraction;
        if (*at == '0') continue;
        needed = printed;
        last_needed = decimals;
    }
    if (at < end && *at == '/') printed = needed = DBL_DECIMAL_DIG;
    if (!tally->count++) tally->decimals = decimals;
    tally->printed = iso_max(tally->printed, printed);
    tally->needed = iso_max(tally->needed, needed);
    tally->last_needed = iso_max(tally->last_needed, last_needed);
    const double scaled = value * (1 << BINARY_PLACES);
    tally->uneven = tally->uneven || at < end || decimals != tally->decimals;
    tally->inexact = tally->inexact || at < end || scaled != floor(scaled);
    tally->beyond_single = tally->beyond_single || fabs(value) > FLT_MAX || value != (float)value;
}

/* Numbers were not rounded if they are short, or if all leave their last two printed places empty. */
iso_rounding iso_digits_rounding(const iso_digits *tally)
{
    const bool fixed_point = !tally->uneven && tally->decimals > TYPED_DIGITS;
    if (!tally->inexact) return (iso_rounding){0};
    if (!tally->beyond_single && tally->printed > FLT_DECIMAL_DIG && tally->needed > tally->printed - 2)
        return (iso_rounding){.relative = FLT_EPSILON / 2};
    if (fixed_point)
        return tally->last_needed + 2 <= tally->decimals
                   ? (iso_rounding){0}
                   : (iso_rounding){.digits = tally->printed, .absolute = pow(10, -tally->decimals) / 2};
    if (tally->printed <= TYPED_DIGITS || tally->needed <= iso_max(tally->printed - 2, TYPED_DIGITS - 1))
        return (iso_rounding){0};
    return (iso_rounding){.digits = tally->printed < DBL_DIG ? tally->printed : 0};
}
