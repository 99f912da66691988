/* cJSON's printer changes one double in ten and passes on invalid UTF-8, so documents are printed here. */
#include "api/json/number.h"

static void print_string(api_text *text, const char *s)
{
    const char *plain = s; /* the start of what needs no escape */
    api_text_add(text, "\"");
    while (*s) {
        unsigned code;
        const size_t length = iso_utf8_decode(s, SIZE_MAX, &code);
        const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
        if (length && !control && code != '"' && code != '\\') {
            s += length;
            continue;
        }
        api_text_append(text, plain, (size_t)(s - plain));
        if (!length)
            api_text_add(text, "\\ufffd");
        else if (code == '\n')
            api_text_add(text, "\\n");
        else
            api_text_format(text, control ? "\\u%04x" : "\\%c", code);
        s += length ? length : 1;
        plain = s;
    }
    api_text_add(text, plain);
    api_text_add(text, "\"");
}

static bool holds_only_scalars(const cJSON *container)
{
    for (const cJSON *item = container->child; item; item = item->next)
        if (cJSON_IsArray(item) || cJSON_IsObject(item)) return false;
    return true;
}

static void start_line(api_text *text, size_t depth)
{
    api_text_add(text, "\n");
    api_text_repeat(text, ' ', 2 * depth);
}

static void print_value(api_text *text, const cJSON *value, bool indented, size_t depth);

/* An array of scalars stays on one line. */
static void print_container(api_text *text, const cJSON *container, bool indented, size_t depth)
{
    const bool object = cJSON_IsObject(container);
    const bool broken = indented && container->child && (object || !holds_only_scalars(container));
    api_text_add(text, object ? "{" : "[");
    for (const cJSON *item = container->child; item; item = item->next) {
        if (broken) start_line(text, depth + 1);
        if (object) {
            print_string(text, item->string ? item->string : "");
            api_text_add(text, indented ? ": " : ":");
        }
        print_value(text, item, indented, depth + 1);
        if (item->next) api_text_add(text, indented && !broken ? ", " : ",");
    }
    if (broken) start_line(text, depth);
    api_text_add(text, object ? "}" : "]");
}

static void print_value(api_text *text, const cJSON *value, bool indented, size_t depth)
{
    if (cJSON_IsNumber(value))
        api_text_number(text, value->valuedouble, API_EXACT);
    else if (cJSON_IsString(value))
        print_string(text, value->valuestring);
    else if (cJSON_IsRaw(value))
        api_text_add(text, value->valuestring);
    else if (cJSON_IsArray(value) || cJSON_IsObject(value))
        print_container(text, value, indented, depth);
    else
        api_text_add(text, cJSON_IsTrue(value) ? "true" : cJSON_IsFalse(value) ? "false" : "null");
}

char *api_print(const cJSON *document, bool indented)
{
    api_text text = {0};
    if (!document) return NULL;
    print_value(&text, document, indented, 0);
    return api_text_finish(&text);
}
