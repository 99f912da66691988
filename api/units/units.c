#include "api/units/units.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <udunits2.h>

/* UDUNITS-2 parses by recursion, and multiplies out any power. */
enum { LONGEST_UNIT = 40 };

static const struct {
    const char *si, *phrase;
} dimensions[] = {
    [API_RATIO] = {"1", "a plain number or a percentage"},
    [API_LENGTH] = {"m", "a length, in m or a unit such as mm or in"},
    [API_TIME] = {"s", "a time, in s or a unit such as ms or us"},
    [API_RATE] = {"1/s", "a rate, in 1/s"},
    [API_MASS] = {"kg", "a mass, in kg or a unit such as g or lb"},
    [API_DENSITY] = {"kg/m^3", "a density, in kg/m^3 or a unit such as g/cm^3"},
    [API_VELOCITY] = {"m/s", "a velocity, in m/s or a unit such as km/h"},
    [API_ACCELERATION] = {"m/s^2", "an acceleration, in m/s^2 or a unit such as g"},
    [API_FORCE] = {"N", "a force, in N or a unit such as kN or lbf"},
    [API_PRESSURE] = {"Pa", "a force per area, in Pa or a unit such as MPa, GPa, bar or psi"},
    [API_FORCE_DENSITY] = {"N/m^3", "a force per volume, in N/m^3"},
};

/* The library keeps its parser and its status in globals, and jobs may be checked side by side. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static ut_system *database;

const char *api_dimension_phrase(api_dimension dimension)
{
    return dimensions[dimension].phrase;
}

/* In the database g is the gram. */
static const char *database_name(const char *unit, api_dimension dimension)
{
    static const char *const gravity[] = {"g", "G", "gn", "g0", "g's"};
    for (size_t k = 0; dimension == API_ACCELERATION && k < sizeof gravity / sizeof *gravity; k++)
        if (strcmp(unit, gravity[k]) == 0) return "standard_free_fall";
    return unit;
}

/* The library would read the rest of "1 000 N" as a unit, and call a time and its reciprocal convertible. It also has
 * units with an offset or a logarithm. So a unit fits only if its ratio to the SI one is a plain factor. */
static api_unit_verdict convert(const char *unit, api_dimension dimension, double *factor)
{
    const bool numeric = strchr("0123456789.,+-", unit[0]) && strncmp(unit, "1/", 2) != 0;
    ut_unit *given = numeric ? NULL : ut_parse(database, database_name(unit, dimension), UT_UTF8);
    ut_unit *si = ut_parse(database, dimensions[dimension].si, UT_UTF8);
    ut_unit *ratio = given && si ? ut_divide(given, si) : NULL;
    cv_converter *converter = ratio && ut_is_dimensionless(ratio) ? ut_get_converter(given, si) : NULL;
    const double size = converter ? cv_convert_double(converter, 1) : 0;
    const bool fits = converter && isnormal(size) && size > 0 && cv_convert_double(converter, 0) == 0;
    const api_unit_verdict verdict = fits ? API_UNIT_FITS : given ? API_UNIT_MISFITS : API_UNIT_UNKNOWN;
    if (fits) *factor = size;
    if (converter) cv_free(converter);
    ut_free(ratio);
    ut_free(si);
    ut_free(given);
    return verdict;
}

api_unit_verdict api_unit_factor(const char *unit, api_dimension dimension, double *factor)
{
    if (strcmp(unit, dimensions[dimension].si) == 0) {
        *factor = 1;
        return API_UNIT_FITS;
    }
    if (strlen(unit) > LONGEST_UNIT || strpbrk(unit, "\n\r@")) return API_UNIT_UNKNOWN;
    pthread_mutex_lock(&lock);
    if (!database) {
        ut_set_error_message_handler(ut_ignore);
        database = ut_read_xml(NULL);
    }
    const api_unit_verdict verdict = database ? convert(unit, dimension, factor) : API_UNITS_MISSING;
    pthread_mutex_unlock(&lock);
    return verdict;
}

void api_unit_explain(api_unit_verdict verdict, const char *unit, api_dimension dimension, char *text, size_t size)
{
    const char *wanted = dimensions[dimension].phrase;
    if (verdict == API_UNITS_MISSING)
        snprintf(text, size, "the database of UDUNITS-2 cannot be read; install libudunits2-data, or give SI numbers");
    else if (verdict == API_UNIT_MISFITS)
        snprintf(text, size, "the unit \"%.60s\" has the wrong dimension; give %s", unit, wanted);
    else
        snprintf(text, size, "the unit \"%.60s\" is unknown (capitals matter); give %s", unit, wanted);
}

const char *api_scan_number(const char *text, double *value)
{
    const char *digits = text + (*text == '+' || *text == '-');
    const bool hexadecimal = digits[0] == '0' && tolower((unsigned char)digits[1]) == 'x';
    if (!isdigit((unsigned char)digits[digits[0] == '.']) || hexadecimal) return NULL;
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    if (!plain) return NULL;
    char *end;
    *value = strtod_l(text, &end, plain);
    freelocale(plain);
    return isfinite(*value) ? end : NULL;
}
