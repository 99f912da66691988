/* G+Smo XML: <Geometry> elements, and perhaps a <MultiPatch> that picks some of them by id and gives their topology.
 * Sides count from 1. */
#include "core/geometry/formats/gismo.h"

#include "core/base/array.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const iso_xml *element;
    int id;    /* -1 if it has none */
    int patch; /* -1 if it is not used */
    size_t order;
} entry;

typedef struct {
    iso_geometry *geometry;
    iso_error *err;
    size_t count;
    entry *entries;   /* each <Geometry> */
    bool by_position; /* the topology names patches by their place in the list, not by id */
    iso_numbers numbers;
} reader;

static iso_status list_geometries(reader *r, const iso_xml *first)
{
    for (const iso_xml *e = iso_xml_find(first, "Geometry"); e; e = iso_xml_find(e->next, "Geometry")) {
        entry *entries = iso_array_grow(r->entries, r->count, sizeof *entries);
        if (!entries) return iso_no_memory(r->err, "the patches");
        r->entries = entries;
        entries[r->count] = (entry){e, -1, -1, r->count};
        iso_error no_id;
        iso_xml_integer(e, "id", 0, INT_MAX, &entries[r->count++].id, &no_id);
    }
    if (r->count) return ISO_OK;
    static const char *const trimmed[] = {"TrimSurface", "PlanarDomain", "Solid"};
    for (size_t k = 0; k < sizeof trimmed / sizeof *trimmed; k++) {
        const iso_xml *e = iso_xml_find(first, trimmed[k]);
        if (e)
            return iso_refuse_line(r->err, e->line,
                                   "a <%s> is not supported; save the untrimmed patch as a <Geometry>, and give its "
                                   "loops in the job's \"trim\"",
                                   e->name);
    }
    if (!first) return iso_refuse(r->err, "", "the XML has no <Geometry>, so it is not a G+Smo geometry");
    const char *type = iso_xml_attribute(first, "type");
    return iso_refuse_line(
        r->err, first->line, "the XML has no <Geometry>, so it is not a G+Smo geometry; it starts with <%.*s%s%.*s>",
        iso_quote_length(first->name, ""), first->name, *type ? " " : "", iso_quote_length(type, ""), type);
}

static iso_status use(reader *r, entry *e)
{
    e->patch = (int)r->geometry->patch_count;
    return iso_gismo_add_patch(e->element, r->geometry, r->err);
}

/* Without a <MultiPatch>, the model is every geometry of the highest dimension; the others are usually its edges. */
static iso_status use_highest(reader *r)
{
    iso_status status = ISO_OK;
    int highest = 0, dim = 0;
    for (size_t k = 0; k < r->count; k++) {
        status = iso_gismo_dimension(r->entries[k].element, &dim, r->err);
        if (dim > highest) highest = dim;
        if (status != ISO_OK) return status;
    }
    for (size_t k = 0; k < r->count; k++) {
        status = iso_gismo_dimension(r->entries[k].element, &dim, r->err);
        if (status == ISO_OK && dim == highest) status = use(r, &r->entries[k]);
        if (status != ISO_OK) return status;
    }
    return status;
}

static int compare_entries(const void *first, const void *second)
{
    const entry *a = first, *b = second;
    return a->id != b->id ? (a->id > b->id) - (a->id < b->id) : (a->order > b->order) - (a->order < b->order);
}

/* The first geometry with an id, once they are sorted. */
static entry *find_id(const reader *r, double id)
{
    size_t low = 0, high = r->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (r->entries[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return id >= 0 && low < r->count && r->entries[low].id == id ? &r->entries[low] : NULL;
}

static iso_status read_numbers(reader *r, const iso_xml *element)
{
    r->numbers.count = 0;
    return iso_xml_numbers(element, &r->numbers, r->err);
}

static iso_status use_listed(reader *r, const iso_xml *multipatch)
{
    const iso_xml *list = iso_xml_find(multipatch->child, "patches");
    if (!list) return iso_refuse_line(r->err, multipatch->line, "this <MultiPatch> has no <patches>");
    const char *type = iso_xml_attribute(list, "type");
    const bool range = strcmp(type, "id_range") == 0;
    if (!range && strcmp(type, "id_index") != 0)
        return iso_refuse_line(r->err, list->line, "the type of <patches> is \"%.*s\"; it must be id_range or id_index",
                               iso_quote_length(type, ""), type);
    iso_status status = read_numbers(r, list);
    if (status != ISO_OK) return status;
    const double *ids = r->numbers.values;
    const size_t n = r->numbers.count;
    if (!n || (range && (n > 2 || ids[n - 1] < ids[0])))
        return iso_refuse_line(r->err, list->line, "<patches> must hold %s",
                               range ? "the first id and the last" : "at least one id");
    qsort(r->entries, r->count, sizeof *r->entries, compare_entries);
    for (size_t k = 0; range ? ids[0] + (double)k <= ids[n - 1] : k < n; k++) {
        const double id = range ? ids[0] + (double)k : ids[k];
        entry *e = find_id(r, id);
        if (!e) return iso_refuse_line(r->err, list->line, "<patches> lists the id %g, which no <Geometry> has", id);
        if (e->patch >= 0) return iso_refuse_line(r->err, list->line, "<patches> lists the id %g twice", id);
        if ((status = use(r, e)) != ISO_OK) return status;
    }
    return status;
}

/* `pair` holds a patch and a side. */
static iso_status to_side(const reader *r, const iso_xml *element, const double *pair, iso_side *side)
{
    const entry *e = find_id(r, pair[0]);
    side->patch = e ? e->patch : -1;
    if (r->by_position)
        side->patch = iso_is_whole(pair[0], 0, (double)r->geometry->patch_count - 1) ? (int)pair[0] : -1;
    if (side->patch < 0)
        return iso_refuse_line(r->err, element->line, "<%s> names the patch %g, which is not in <patches>",
                               element->name, pair[0]);
    if (!iso_is_whole(pair[1], 1, 2 * r->geometry->dim))
        return iso_refuse_line(r->err, element->line, "<%s> names the side %g of patch %g; sides are 1 to %d",
                               element->name, pair[1], pair[0], 2 * r->geometry->dim);
    side->side = (int)pair[1] - 1;
    return ISO_OK;
}

/* After the two sides come the image of each direction, and for each a flag that is 1 if it runs the same way. Early
 * files have a flag for each direction of the side instead, which leaves the orientation open. */
static iso_status add_interface(reader *r, const iso_xml *element, const double *record, size_t width)
{
    const int dim = r->geometry->dim;
    iso_interface link = {.direction = {ISO_ANY_ORIENTATION}};
    iso_status status = to_side(r, element, record, &link.first);
    if (status == ISO_OK) status = to_side(r, element, record + 2, &link.second);
    if (status != ISO_OK) return status;
    for (size_t k = 4; k < width; k++)
        if (!iso_is_whole(record[k], -1, 2))
            return iso_refuse_line(r->err, element->line,
                                   "the interface of patches %g and %g has %g in its orientation", record[0], record[2],
                                   record[k]);
    for (int a = 0; width == 4 + 2 * (size_t)dim && a < dim && a < ISO_MAX_DIM; a++) {
        link.direction[a] = (int)record[4 + a];
        link.reversed[a] = record[4 + dim + a] != 1;
    }
    return iso_geometry_add_interface(r->geometry, &link, r->err);
}

static iso_status add_interfaces(reader *r, const iso_xml *element, size_t width)
{
    const size_t before = r->geometry->declared_count;
    iso_status status = ISO_OK;
    if (r->numbers.count % width)
        return iso_refuse_line(r->err, element->line, "<interfaces> has %zu numbers, but each interface takes %zu",
                               r->numbers.count, width);
    for (size_t k = 0; k < r->numbers.count; k += width)
        if ((status = add_interface(r, element, r->numbers.values + k, width)) != ISO_OK) break;
    if (status != ISO_OK) r->geometry->declared_count = before;
    return status;
}

static iso_status read_interfaces(reader *r, const iso_xml *element)
{
    const size_t dim = (size_t)r->geometry->dim;
    iso_status status = read_numbers(r, element);
    if (status != ISO_OK) return status;
    status = add_interfaces(r, element, 4 + 2 * dim);
    if (status != ISO_EINPUT) return status;
    const iso_error first = *r->err;
    status = add_interfaces(r, element, 3 + dim);
    if (status == ISO_EINPUT) *r->err = first;
    return status;
}

/* Lists are numbered from 1. The one unnamed list of a single patch says nothing, so its sides keep their numbers. */
static iso_status read_boundary(reader *r, const iso_xml *element)
{
    iso_geometry *geometry = r->geometry;
    const char *name = iso_xml_attribute(element, "name");
    const bool by_side =
        geometry->patch_count == 1 && !*name && !geometry->boundary_count && !iso_xml_find(element->next, "boundary");
    iso_status status = read_numbers(r, element);
    if (status == ISO_OK && r->numbers.count % 2)
        return iso_refuse_line(r->err, element->line, "<boundary> has %zu numbers; it takes pairs of patch and side",
                               r->numbers.count);
    if (status == ISO_OK && !by_side)
        status = iso_geometry_add_boundary(geometry, (int)geometry->boundary_count + 1, name, r->err);
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < r->numbers.count; k += 2) {
        iso_side side;
        status = to_side(r, element, r->numbers.values + k, &side);
        if (status != ISO_OK) return status;
        status = by_side ? iso_reader_number_side(geometry, side.side, r->err)
                         : iso_geometry_add_boundary_side(geometry, side, r->err);
        if (status != ISO_OK) return status;
    }
    return status;
}

/* Files whose ids do not start at 0 may still count the patches from 0 in their topology, and then name patch 0. */
static iso_status choose_addressing(reader *r, const iso_xml *multipatch)
{
    const entry *zero = find_id(r, 0);
    if (zero && zero->patch >= 0) return ISO_OK;
    for (const iso_xml *e = multipatch->child; e; e = e->next) {
        const bool boundary = iso_xml_is(e, "boundary");
        if (!boundary && !iso_xml_is(e, "interfaces")) continue;
        const iso_status status = read_numbers(r, e);
        if (status != ISO_OK) return status;
        for (size_t k = 0; k < r->numbers.count && (boundary || k < 4); k += 2)
            r->by_position |= r->numbers.values[k] == 0;
    }
    if (!r->by_position) return ISO_OK;
    return iso_warn(&r->geometry->warnings, r->err, "file-contents",
                    "line %zu: the topology names a patch 0, which is not an id in <patches>, so its patches are taken "
                    "to count from 0",
                    multipatch->line);
}

static iso_status read_multipatch(reader *r, const iso_xml *multipatch)
{
    iso_status status = use_listed(r, multipatch);
    if (status == ISO_OK) status = choose_addressing(r, multipatch);
    if (status != ISO_OK) return status;
    for (const iso_xml *e = multipatch->child; e; e = e->next) {
        if (iso_xml_is(e, "interfaces")) status = read_interfaces(r, e);
        if (iso_xml_is(e, "boundary")) status = read_boundary(r, e);
        if (status != ISO_OK) return status;
    }
    return status;
}

typedef struct {
    char text[300];
    size_t count;
} ignored_list;

static void note_ignored(ignored_list *list, const iso_xml *element)
{
    enum { MOST_NAMED = 4 };
    const size_t used = strlen(list->text);
    if (list->count <= MOST_NAMED)
        snprintf(list->text + used, sizeof list->text - used,
                 list->count < MOST_NAMED ? "%s<%.*s> on line %zu" : "%s...", used ? ", " : "",
                 iso_quote_length(element->name, ""), element->name, element->line);
    list->count++;
}

static iso_status warn_of_ignored(const reader *r, const iso_xml *first, const iso_xml *multipatch)
{
    ignored_list list = {"", 0};
    for (const iso_xml *e = first; e; e = e->next)
        if (e != multipatch && !iso_xml_is(e, "Geometry")) note_ignored(&list, e);
    for (const iso_xml *e = multipatch ? multipatch->child : NULL; e; e = e->next)
        if (!iso_xml_is(e, "interfaces") && !iso_xml_is(e, "boundary") &&
            e != iso_xml_find(multipatch->child, "patches"))
            note_ignored(&list, e);
    iso_status status = ISO_OK;
    if (list.count)
        status = iso_warn(&r->geometry->warnings, r->err, "ignored-content",
                          "only patches and their topology are read; ignored: %s (%zu in all)", list.text, list.count);
    list = (ignored_list){"", 0};
    for (size_t k = 0; k < r->count; k++)
        if (r->entries[k].patch < 0) note_ignored(&list, r->entries[k].element);
    if (status != ISO_OK || !list.count) return status;
    return iso_warn(&r->geometry->warnings, r->err, "ignored-content", "geometries %s are ignored: %s (%zu in all)",
                    multipatch ? "that the first <MultiPatch> does not list" : "of a lower dimension than the others",
                    list.text, list.count);
}

iso_status iso_gismo_read(char *text, iso_geometry *geometry, iso_error *err)
{
    iso_xml *document = NULL;
    reader r = {geometry, .err = err};
    iso_status status = iso_xml_parse(text, "Function", &document, err); /* formulas hold a bare < or & */
    if (status != ISO_OK) return status;
    const iso_xml *root = document->child, *first = iso_xml_is(root, "Geometry") ? root : root->child;
    const iso_xml *multipatch = iso_xml_find(first, "MultiPatch");
    status = list_geometries(&r, first);
    if (status == ISO_OK) status = multipatch ? read_multipatch(&r, multipatch) : use_highest(&r);
    if (status == ISO_OK) status = iso_reader_default_boundaries(geometry, err);
    if (status == ISO_OK) status = warn_of_ignored(&r, first, multipatch);
    free(r.entries);
    free(r.numbers.values);
    iso_xml_free(document);
    return status;
}
