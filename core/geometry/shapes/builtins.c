/* The table of built-in shapes, and the checking of their parameters. */
#include "core/geometry/shapes/shapes.h"

#include <stdio.h>
#include <string.h>

enum { MAX_PARAMETERS = 3 };

typedef enum { POSITIVE, NOT_NEGATIVE, ANY, COUNT } value_kind;

typedef struct {
    value_kind kind;
    int fewest, most; /* values; 0 for as many as the default has */
} rule;

typedef struct {
    iso_builtin listed;
    iso_shape *build;
    rule rules[MAX_PARAMETERS];
    iso_shape *trim;
} shape;

#define DEFAULTS(...)                                                                                                  \
    sizeof((iso_parameter[]){__VA_ARGS__}) / sizeof(iso_parameter), (const iso_parameter[])                            \
    {                                                                                                                  \
        __VA_ARGS__                                                                                                    \
    }

static const shape shapes[] = {
    {{"interval", "The interval from 0 to its length", DEFAULTS({"length", 1, {1}})}, .build = iso_shape_box},
    {{"box", "A rectangle or a cuboid from the origin, by the length of its size", DEFAULTS({"size", 3, {1, 1, 1}})},
     .build = iso_shape_box,
     .rules = {{POSITIVE, 2, 3}}},
    {{"square", "A square from the origin", DEFAULTS({"side", 1, {1}})}, .build = iso_shape_square},
    {{"cube", "A cube from the origin", DEFAULTS({"side", 1, {1}})}, .build = iso_shape_cube},
    {{"annulus", "A ring, or a sector of one: u goes round from the x axis and v outwards",
      DEFAULTS({"radii", 2, {1, 2}}, {"angle", 1, {2 * M_PI}})},
     .build = iso_shape_annulus,
     .rules = {{.kind = NOT_NEGATIVE}}},
    {{"disk", "A disk about the origin, with a quarter of the circle as each side", DEFAULTS({"radius", 1, {1}})},
     .build = iso_shape_disk},
    {{"stretched-square", "A square with curved sides and one corner pulled out", DEFAULTS({"stretch", 1, {0.5}})},
     .build = iso_shape_stretched_square,
     .rules = {{.kind = NOT_NEGATIVE}}},
    {{"plate-with-hole", "A quarter of a plate with a round hole, as one patch with a singular corner",
      DEFAULTS({"radius", 1, {1}}, {"side", 1, {4}})},
     .build = iso_shape_plate},
    {{"plate-with-hole-two-patches", "The same plate, cut along its diagonal into two regular patches",
      DEFAULTS({"radius", 1, {1}}, {"side", 1, {4}})},
     .build = iso_shape_split_plate},
    {{"magnet", "Half a thick ring: u goes along the arc, v outwards and w up",
      DEFAULTS({"radii", 2, {1, 2}}, {"height", 1, {2}})},
     .build = iso_shape_magnet},
    {{"patch-grid", "A rectangle or a cuboid cut into equal patches",
      DEFAULTS({"patches", 2, {4, 4}}, {"size", 1, {1}})},
     .build = iso_shape_grid,
     .rules = {{COUNT, 1, 3}, {POSITIVE, 1, 3}}},
    {{"strip", "A long rectangle cut into a row of patches", DEFAULTS({"patches", 1, {16}}, {"size", 2, {4, 0.25}})},
     .build = iso_shape_strip,
     .rules = {{.kind = COUNT}}},
    {{"twisted-box", "A column of three patches that turns about the z axis",
      DEFAULTS({"size", 3, {1, 1, 3}}, {"twist", 1, {M_PI / 2}})},
     .build = iso_shape_twisted_box,
     .rules = {{.kind = POSITIVE}, {.kind = ANY}}},
    {{"rotated-square", "A rotated square trimmed out of the unit square",
      DEFAULTS({"angle", 1, {0.5}}, {"side", 1, {0.4}}, {"center", 2, {0.51, 0.51}})},
     .build = iso_shape_unit_square,
     .rules = {{.kind = ANY}},
     .trim = iso_shape_trim_rotated_square},
};

enum { SHAPE_COUNT = sizeof shapes / sizeof *shapes };

const iso_builtin *iso_builtin_at(size_t index)
{
    return index < SHAPE_COUNT ? &shapes[index].listed : NULL;
}

static bool same_name(const char *given, const char *known)
{
    for (; *given && (*given == *known || (*given == '_' && *known == '-')); given++)
        known++;
    return !*given && !*known;
}

static void append_name(char *list, size_t size, const char *name)
{
    const size_t used = strlen(list);
    snprintf(list + used, size - used, "%s%s", used ? ", " : "", name);
}

static iso_status check_values(const iso_parameter *given, const iso_parameter *standard, rule r, iso_error *err)
{
    static const char *const kinds[] = {"positive, from 1e-15 to 1e15", "from 0 to 1e15", "from -1e15 to 1e15",
                                        "a whole number, at least 1"};
    static const double lowest[] = {1e-15, 0, -1e15, 1};
    const int fewest = r.most ? r.fewest : standard->count, most = r.most ? r.most : standard->count;
    if (given->count < fewest || given->count > most) {
        if (fewest == most)
            return iso_refuse(err, "", "%s takes %d number%s, not %d", standard->name, most, most > 1 ? "s" : "",
                              given->count);
        return iso_refuse(err, "", "%s takes %d to %d numbers, not %d", standard->name, fewest, most, given->count);
    }
    for (int k = 0; k < given->count; k++) {
        const double value = given->value[k];
        if (!(value >= lowest[r.kind] && value <= 1e15) || (r.kind == COUNT && value != floor(value)))
            return iso_refuse(err, "", "%s has the value %g; it must be %s", standard->name, value, kinds[r.kind]);
    }
    return ISO_OK;
}

/* A name as a step of a JSON pointer. */
static iso_phrase escape(const char *name)
{
    iso_phrase step = {""};
    for (size_t n = 0; *name && n + 2 < sizeof step.text; name++) {
        if (*name == '~' || *name == '/') step.text[n++] = '~';
        step.text[n++] = (char)(*name == '~' ? '0' : *name == '/' ? '1' : *name);
    }
    return step;
}

static iso_status set_parameter(const shape *s, const iso_parameter *given, iso_parameter *values, iso_error *err)
{
    char names[128] = "";
    for (size_t k = 0; k < s->listed.parameter_count; k++) {
        const iso_parameter *standard = &s->listed.defaults[k];
        append_name(names, sizeof names, standard->name);
        if (!same_name(given->name, standard->name)) continue;
        values[k] = *given;
        return check_values(given, standard, s->rules[k], err);
    }
    return iso_refuse(err, "", "the shape %s has no parameter \"%.60s\"; it has %s", s->listed.name, given->name,
                      names);
}

static iso_status find_shape(const char *name, const shape **found, iso_error *err)
{
    char names[320] = "";
    for (size_t k = 0; k < SHAPE_COUNT; k++) {
        *found = &shapes[k];
        if (same_name(name, shapes[k].listed.name)) return ISO_OK;
        append_name(names, sizeof names, shapes[k].listed.name);
    }
    return iso_refuse(err, "/builtin", "there is no built-in shape \"%.60s\"; the shapes are %s", name, names);
}

iso_status iso_geometry_builtin(const char *name, const iso_parameter *parameters, size_t count, iso_geometry **out,
                                iso_error *err)
{
    const shape *s = NULL;
    iso_parameter values[MAX_PARAMETERS];
    *out = NULL;
    if (find_shape(name, &s, err) != ISO_OK) return ISO_EINPUT;
    memcpy(values, s->listed.defaults, s->listed.parameter_count * sizeof *values);
    for (size_t k = 0; k < count; k++)
        if (set_parameter(s, &parameters[k], values, err) != ISO_OK)
            return iso_within(err, ISO_EINPUT, "/parameters/%s", escape(parameters[k].name).text);
    iso_status status = iso_geometry_create("builtin", out, err);
    if (status == ISO_OK) status = s->build(values, *out, err);
    status = iso_geometry_finish(out, status, err);
    if (status == ISO_OK && s->trim) status = s->trim(values, *out, err);
    if (status != ISO_OK) {
        iso_geometry_free(*out);
        *out = NULL;
    }
    return status;
}
