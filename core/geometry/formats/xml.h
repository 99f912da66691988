/* An XML document as a tree, parsed by expat. */
#ifndef ISO_XML_H
#define ISO_XML_H

#include "core/geometry/formats/scanner.h"

typedef struct iso_xml iso_xml;
struct iso_xml {
    iso_xml *parent, *child, *next; /* the first child and the next sibling */
    iso_xml *last_child;
    size_t line;
    char *text; /* NULL if there is none */
    size_t text_length, text_capacity, text_line;
    char name[]; /* followed by each attribute's name and value, and an empty string */
};

/* *document has the root element as its child. Like G+Smo's own parser, this allows anything in a comment and a
 * declaration after the start; both are overwritten in the text, as is the content of each `opaque` element. */
iso_status iso_xml_parse(char *text, const char *opaque, iso_xml **document, iso_error *err);
void iso_xml_free(iso_xml *document);

bool iso_xml_is(const iso_xml *element, const char *name);
/* The first element with this name among `element` and its later siblings, or NULL. */
const iso_xml *iso_xml_find(const iso_xml *element, const char *name);
/* "" if it is absent. */
const char *iso_xml_attribute(const iso_xml *element, const char *name);
iso_status iso_xml_integer(const iso_xml *element, const char *name, int low, int high, int *value, iso_error *err);
/* Appends the numbers in an element's text. */
iso_status iso_xml_numbers(const iso_xml *element, iso_numbers *list, iso_error *err);

#endif
