/* The names of the lumping families, and their bands. */
#include "core/base/error.h"
#include "core/method/masses/families.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number after a prefix; 0 if the name is not of that form. */
static int number_after(const char *name, const char *prefix)
{
    const size_t length = strlen(prefix);
    if (strncmp(name, prefix, length) != 0) return 0;
    const size_t digits = strspn(name + length, "0123456789");
    return digits <= 6 && !name[length + digits] ? (int)strtol(name + length, NULL, 10) : 0;
}

static void fill(int *bands, int first, int end, int value)
{
    for (int a = first; a < end; a++)
        bands[a] = value;
}

static const char CORRECTED[] = "corrected-";

static bool is_corrected(const char *name)
{
    const char *digit = strncmp(name, CORRECTED, sizeof CORRECTED - 1) ? "" : name + sizeof CORRECTED - 1;
    return *digit >= '0' && *digit <= '0' + ISO_MAX_CORRECTIONS && !digit[1];
}

iso_status iso_mass_bands(const char *name, int dim, int bands[ISO_MAX_DIM], iso_error *err)
{
    const int block = number_after(name, "block-"), level = number_after(name, "hierarchical-");
    const int banded = strcmp(name, "row-sum") ? number_after(name, "banded-") : 1;
    fill(bands, 0, ISO_MAX_DIM, 0);
    if (!strcmp(name, "consistent")) return ISO_OK;
    if (is_corrected(name)) return iso_refuse(err, "", "%s is not made of bands; read it with iso_mass_read", name);
    if (!block && !level && !banded)
        return iso_refuse(err, "",
                          "\"%.60s\" is no mass; use consistent, block-i, hierarchical-k, banded-i, row-sum or auto, "
                          "with i and k from 1, or corrected-0 to corrected-4",
                          name);
    if (dim == 0 && banded != 1)
        return iso_refuse(
            err, "", "%s needs the `shape` of the matrices; without it, use consistent, row-sum or corrected-k", name);
    if (level > dim) return iso_refuse(err, "", "%s lumps %d directions, and the model has %d", name, level, dim);
    if (block) bands[dim - 1] = block;
    if (level) fill(bands, dim - level, dim, 1);
    if (banded) fill(bands, 0, dim ? dim : 1, banded);
    return ISO_OK;
}

iso_status iso_mass_read(const char *name, int dim, iso_method_spec *spec, iso_error *err)
{
    spec->auto_mass = !strcmp(name, "auto");
    spec->corrected = is_corrected(name);
    spec->corrections = spec->corrected ? number_after(name, CORRECTED) : 0;
    return iso_mass_bands(spec->auto_mass ? "consistent" : spec->corrected ? "row-sum" : name, dim, spec->bands, err);
}

static int shown(int band)
{
    return iso_max(iso_min(band, 9999), 0);
}

void iso_mass_name(const iso_mass *mass, int dim, char name[ISO_MASS_NAME])
{
    dim = iso_max(dim, 1);
    const int *bands = mass->bands, last = bands[dim - 1];
    if (mass->corrected)
        snprintf(name, ISO_MASS_NAME, "%s%d", CORRECTED, mass->corrections);
    else if (iso_bands_all(bands, dim, 0))
        snprintf(name, ISO_MASS_NAME, "consistent");
    else if (iso_bands_all(bands, dim, 1))
        snprintf(name, ISO_MASS_NAME, "row-sum");
    else if (iso_bands_all(bands, dim, last))
        snprintf(name, ISO_MASS_NAME, "banded-%d", last);
    else if (dim == 3 && bands[0] == 0 && bands[1] == 1 && last == 1)
        snprintf(name, ISO_MASS_NAME, "hierarchical-2");
    else if (iso_bands_all(bands, dim - 1, 0))
        snprintf(name, ISO_MASS_NAME, "block-%d", last);
    else if (dim == 2)
        snprintf(name, ISO_MASS_NAME, "bands-%d-%d", bands[0], last);
    else
        snprintf(name, ISO_MASS_NAME, "bands-%d-%d-%d", shown(bands[0]), shown(bands[1]), shown(last));
}
