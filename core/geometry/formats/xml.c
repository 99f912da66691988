#include "core/geometry/formats/xml.h"

#include <expat.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    XML_Parser parser;
    iso_xml *open;
    iso_status status;
    iso_error *err;
} builder;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Keeps the line ends, so that lines keep their numbers. */
static char *blank(char *from, const char *to)
{
    for (; from < to; from++)
        if (*from != '\n' && *from != '\r') *from = ' ';
    return from;
}

/* The end tag that matches an opaque element, or NULL. */
static const char *find_end_tag(const char *at, const char *name)
{
    at = strstr(at, "</");
    while (at && !starts_with(at + 2, name))
        at = strstr(at + 2, "</");
    return at;
}

/* Stops at whatever is left open, which expat then reports. */
static void blank_unread_parts(char *at, const char *opaque)
{
    while (at && (at = strchr(at, '<'))) {
        const char *end;
        if (starts_with(at, "<!--")) {
            at = (end = strstr(at + 4, "-->")) ? blank(at, end + 3) : NULL;
        } else if (at[1] == '?') {
            at = (end = strstr(at + 2, "?>")) ? blank(at, end + 2) : NULL;
        } else if (starts_with(at, "<![CDATA[")) {
            at = strstr(at, "]]>");
        } else if (starts_with(at + 1, opaque) && strchr(" \t\r\n>", at[1 + strlen(opaque)])) {
            at = strchr(at, '>');
            if (at && at[-1] != '/') at = (end = find_end_tag(at, opaque)) ? blank(at + 1, end) : NULL;
        } else {
            at++;
        }
    }
}

static void stop(builder *b, iso_status status)
{
    b->status = status;
    XML_StopParser(b->parser, XML_FALSE);
}

static void on_start(void *context, const XML_Char *name, const XML_Char **attributes)
{
    builder *b = context;
    if (b->status != ISO_OK) return;
    size_t size = sizeof(iso_xml) + strlen(name) + 2;
    for (size_t i = 0; attributes[i]; i++)
        size += strlen(attributes[i]) + 1;
    iso_xml *element = calloc(1, size);
    if (!element) {
        stop(b, iso_no_memory(b->err, "an XML element"));
        return;
    }
    char *end = stpcpy(element->name, name);
    for (size_t i = 0; attributes[i]; i++)
        end = stpcpy(end + 1, attributes[i]);
    element->line = element->text_line = XML_GetCurrentLineNumber(b->parser);
    element->parent = b->open;
    *(b->open->child ? &b->open->last_child->next : &b->open->child) = element;
    b->open->last_child = element;
    b->open = element;
}

static void on_end(void *context, const XML_Char *name)
{
    builder *b = context;
    (void)name;
    if (b->status == ISO_OK) b->open = b->open->parent;
}

static void on_text(void *context, const XML_Char *text, int length)
{
    builder *b = context;
    iso_xml *element = b->open;
    if (b->status != ISO_OK) return;
    if (!element->text) element->text_line = XML_GetCurrentLineNumber(b->parser);
    const size_t needed = element->text_length + (size_t)length + 1;
    if (!element->text || needed > element->text_capacity) {
        char *grown = realloc(element->text, 2 * needed);
        if (!grown) {
            stop(b, iso_no_memory(b->err, "XML text"));
            return;
        }
        element->text = grown;
        element->text_capacity = 2 * needed;
    }
    memcpy(element->text + element->text_length, text, (size_t)length);
    element->text_length += (size_t)length;
    element->text[element->text_length] = '\0';
}

/* A document type could define entities that expand without bound. */
static void on_doctype(void *context, const XML_Char *name, const XML_Char *system, const XML_Char *public, int subset)
{
    builder *b = context;
    (void)system, (void)public, (void)subset;
    stop(b, iso_refuse_line(b->err, XML_GetCurrentLineNumber(b->parser),
                            "a DOCTYPE (here \"%.*s\") is not allowed; G+Smo XML has none", iso_quote_length(name, ""),
                            name));
}

static iso_status describe_failure(const builder *b)
{
    const enum XML_Error code = XML_GetErrorCode(b->parser);
    const size_t line = XML_GetCurrentLineNumber(b->parser);
    if (code == XML_ERROR_NO_MEMORY) return iso_no_memory(b->err, "XML");
    if (!b->open->parent) return iso_refuse_line(b->err, line, "the XML is broken: %s", XML_ErrorString(code));
    return iso_refuse_line(b->err, line, "the XML is broken inside the <%.*s> of line %zu: %s",
                           iso_quote_length(b->open->name, ""), b->open->name, b->open->line,
                           code == XML_ERROR_NO_ELEMENTS ? "the file ends before it is closed" : XML_ErrorString(code));
}

iso_status iso_xml_parse(char *text, const char *opaque, iso_xml **document, iso_error *err)
{
    const size_t length = strlen(text);
    *document = calloc(1, sizeof **document + 2);
    builder b = {XML_ParserCreate("UTF-8"), *document, ISO_OK, err};
    if (!b.parser || !*document) {
        b.status = iso_no_memory(err, "an XML parser");
    } else if (length > INT_MAX / 2) {
        b.status = iso_refuse(err, "", "the file has %zu bytes; XML is read up to 1 GB", length);
    } else {
        blank_unread_parts(text, opaque);
        XML_SetUserData(b.parser, &b);
        XML_SetElementHandler(b.parser, on_start, on_end);
        XML_SetCharacterDataHandler(b.parser, on_text);
        XML_SetStartDoctypeDeclHandler(b.parser, on_doctype);
        if (XML_Parse(b.parser, text, (int)length, XML_TRUE) != XML_STATUS_OK && b.status == ISO_OK)
            b.status = describe_failure(&b);
    }
    if (b.parser) XML_ParserFree(b.parser);
    if (b.status != ISO_OK) {
        iso_xml_free(*document);
        *document = NULL;
    }
    return b.status;
}

/* Each element's children take its place in the list, so that deep nesting needs no recursion. */
void iso_xml_free(iso_xml *document)
{
    while (document) {
        if (document->child) document->last_child->next = document->next;
        iso_xml *next = document->child ? document->child : document->next;
        free(document->text);
        free(document);
        document = next;
    }
}

bool iso_xml_is(const iso_xml *element, const char *name)
{
    return strcmp(element->name, name) == 0;
}

const iso_xml *iso_xml_find(const iso_xml *element, const char *name)
{
    while (element && !iso_xml_is(element, name))
        element = element->next;
    return element;
}

const char *iso_xml_attribute(const iso_xml *element, const char *name)
{
    for (const char *key = element->name + strlen(element->name) + 1; *key;) {
        const char *value = key + strlen(key) + 1;
        if (strcmp(key, name) == 0) return value;
        key = value + strlen(value) + 1;
    }
    return "";
}

iso_status iso_xml_integer(const iso_xml *element, const char *name, int low, int high, int *value, iso_error *err)
{
    const char *text = iso_xml_attribute(element, name);
    iso_scanner s = {text, element->line, ""};
    iso_error ignored;
    double number = 0;
    if (!iso_scan_in_text(&s) || iso_scan_number(&s, &number, &ignored) != ISO_OK || iso_scan_in_text(&s) ||
        !iso_is_whole(number, low, high))
        return iso_refuse_line(err, element->line,
                               "<%s> needs a whole number from %d to %d as its %s, but has \"%.*s\"", element->name,
                               low, high, name, iso_quote_length(text, ""), text);
    *value = (int)number;
    return ISO_OK;
}

iso_status iso_xml_numbers(const iso_xml *element, iso_numbers *list, iso_error *err)
{
    iso_scanner s = {element->text ? element->text : "", element->text_line, ""};
    iso_status status = ISO_OK;
    while (iso_scan_in_text(&s))
        if ((status = iso_scan_row(&s, list, err)) != ISO_OK) return status;
    return status;
}
