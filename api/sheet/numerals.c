#include "api/sheet/numerals.h"

#include "api/units/units.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NUMERAL = 80, GROUP = 3 };

typedef struct {
    const char *next, *end;
    char plain[LONGEST_NUMERAL + 1]; /* the same number as C writes it */
    size_t used;
} numeral;

static bool skip(numeral *n, const char *word)
{
    const size_t length = strlen(word);
    const bool found = (size_t)(n->end - n->next) >= length && memcmp(n->next, word, length) == 0;
    if (found) n->next += length;
    return found;
}

static size_t copy_digits(numeral *n)
{
    const char *first = n->next;
    while (n->next < n->end && isdigit((unsigned char)*n->next))
        n->plain[n->used++] = *n->next++;
    return (size_t)(n->next - first);
}

static void copy_sign(numeral *n)
{
    if (skip(n, "-") || skip(n, "\u2212"))
        n->plain[n->used++] = '-';
    else
        skip(n, "+");
}

static bool skip_group_mark(numeral *n, char decimal_mark)
{
    return skip(n, decimal_mark == '.' ? "," : ".") || skip(n, " ") || skip(n, "'") || skip(n, "\u2019") ||
           skip(n, "\u00a0") || skip(n, "\u202f") || skip(n, "\u2009");
}

bool api_read_numeral(api_span text, char mark, double *value)
{
    if (text.length > LONGEST_NUMERAL) return false;
    numeral n = {.next = text.start, .end = text.start + text.length};
    copy_sign(&n);
    const bool leading_zero = n.next < n.end && *n.next == '0';
    const size_t leading = copy_digits(&n);
    size_t digits = leading;
    while (leading >= 1 && leading <= GROUP && !leading_zero && skip_group_mark(&n, mark))
        if (copy_digits(&n) != GROUP) return false;
    if (skip(&n, (char[]){mark, '\0'})) {
        n.plain[n.used++] = '.';
        const size_t decimals = copy_digits(&n);
        if (mark == ',' && !decimals) return false;
        digits += decimals;
    }
    if (skip(&n, "e") || skip(&n, "E") || skip(&n, "d") || skip(&n, "D")) {
        n.plain[n.used++] = 'e';
        copy_sign(&n);
        if (!copy_digits(&n)) return false;
    }
    return digits && n.next == n.end && api_scan_number(n.plain, value);
}
