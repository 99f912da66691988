#include "core/analysis/loads/products.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *start, *end;
    bool placed, timed;
} factor;

/* The end of the number, the name or the single sign that starts here. */
static const char *after_token(const char *at)
{
    const char *end = at + strspn(at, "0123456789.");
    if (end > at && (*end == 'e' || *end == 'E')) return end + 2 + strspn(end + 2, "0123456789");
    if (end > at) return end;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    return end > at ? end : at + 1;
}

/* It ends at the next operator outside parentheses, other than a power. A sign where a value is due is no operator. */
static factor read_factor(const char *start)
{
    factor f = {start, start, false, false};
    bool after_value = false;
    for (int depth = 0; *f.end; f.end = after_token(f.end)) {
        const char c = *f.end;
        if (isspace((unsigned char)c)) continue;
        if (depth == 0 && after_value && c != '^' && c != '(') break;
        depth += (c == '(') - (c == ')');
        after_value = isalnum((unsigned char)c) || c == '.' || c == '_' || c == ')';
        const bool single = after_token(f.end) == f.end + 1;
        f.placed = f.placed || (single && strchr("xyz", c));
        f.timed = f.timed || (single && c == 't');
    }
    return f;
}

static bool append(char *text, char operation, factor f)
{
    const size_t used = strlen(text), room = ISO_MAX_EXPRESSION + 1 - used;
    return (size_t)snprintf(text + used, room, "%c(%.*s)", operation, (int)(f.end - f.start), f.start) < room;
}

int iso_split_products(const char *text, iso_product_text out[ISO_MOST_PRODUCTS])
{
    for (int count = 1; count <= ISO_MOST_PRODUCTS; count++) {
        iso_product_text *product = &out[count - 1];
        *product = (iso_product_text){"1", "1"};
        for (char operation = '*';; operation = *text++) {
            const factor f = read_factor(text); /* the first of a later product begins with its sign */
            if ((f.placed && f.timed) || !append(f.timed ? product->time : product->space, operation, f)) return 0;
            text = f.end;
            if (*text != '*' && *text != '/') break;
        }
        if (*text != '+' && *text != '-') return *text ? 0 : count;
    }
    return 0;
}
