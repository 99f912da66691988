#include "api/job/materials.h"

#include "api/job/words.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Steel has the figures that structural design customarily takes. The others are those of the cards in FreeCAD's
 * material library (src/Mod/Material/StandardMaterial) that are named beside them. */
static const api_material materials[] = {
    {"steel", 210e9, 0.3, 7850},     {"stainless-steel", 200e9, 0.3, 7800}, /* Steel-X5CrNi18-10 */
    {"aluminium", 69e9, 0.33, 2700},                                        /* Aluminum-6061-T6 */
    {"titanium", 114e9, 0.33, 4430},                                        /* Ti-6Al-4V */
    {"copper", 119e9, 0.343, 8960},                                         /* Copper-Generic */
    {"abs", 2.3e9, 0.37, 1060},                                             /* ABS-Generic */
    {"nylon", 2.93e9, 0.39, 1150},                                          /* PA6-Generic */
    {"pla", 3.64e9, 0.36, 1240},                                            /* PLA-Generic */
};
enum { MATERIAL_COUNT = sizeof materials / sizeof *materials, NAME_SIZE = 24 };

/* Capitals do not matter, a space or an underscore may stand for a hyphen, and the American spelling holds too. */
static const api_material *find(const char *name)
{
    char plain[NAME_SIZE];
    snprintf(plain, sizeof plain, "%s", strcasecmp(name, "aluminum") == 0 ? "aluminium" : name);
    for (char *c = strpbrk(plain, " _"); c; c = strpbrk(c, " _"))
        *c = '-';
    for (size_t k = 0; k < MATERIAL_COUNT; k++)
        if (strcasecmp(plain, materials[k].name) == 0) return &materials[k];
    return NULL;
}

const api_material *api_read_material(api_reader *r, const cJSON *value)
{
    const char *name = api_read_string(r, value);
    if (!name) return NULL;
    const api_material *material = find(name);
    r->uses_units = true;
    if (material) return material;

    char names[MATERIAL_COUNT * NAME_SIZE] = "", advice[320];
    for (size_t k = 0; k < MATERIAL_COUNT; k++)
        snprintf(names + strlen(names), NAME_SIZE, " %s", materials[k].name);
    api_words_advise(names, name, advice, sizeof advice);
    api_refuse(r, value, "unknown material \"%.100s\"; %s (any other needs \"young\", \"poisson\" and \"density\")",
               name, advice);
    return NULL;
}
