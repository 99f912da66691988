/* The separator is the one that makes rows of the most lines. The decimal mark is the one that some number needs. */
#include "api/sheet/sheet.h"

#include "api/base/problem.h"
#include "isodyn/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SPACES = ' ', LINES_ON_TRIAL = 2000, SHOWN = 40, MARKS = 2 };
static const char separators[] = {';', '\t', '|', ',', SPACES}, marks[MARKS] = {'.', ','};

typedef struct {
    const char *next;
    size_t number;
    api_span text; /* without the white space round it, nor the sign of a comment */
    bool comment;
} line_reader;

/* The cells of a line that are not empty. */
typedef struct {
    size_t count;
    api_span cells[2];
    size_t columns[2];
} row;

API_PRINTF(2) static bool refuse(api_sheet *sheet, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sheet->fault, sizeof sheet->fault, format, arguments);
    va_end(arguments);
    return false;
}

static int shown(api_span text)
{
    return text.length < SHOWN ? (int)text.length : SHOWN;
}

/* Takes off these characters, no-break and zero-width spaces, and stray byte-order marks. */
static api_span trimmed(api_span text, const char *characters)
{
    static const char *const blanks[] = {"\u00a0", "\u200b", "\ufeff"};
    for (size_t before = text.length + 1; text.length < before;) {
        before = text.length;
        while (text.length && strchr(characters, *text.start))
            text = (api_span){text.start + 1, text.length - 1};
        while (text.length && strchr(characters, text.start[text.length - 1]))
            text.length--;
        for (size_t k = 0; k < sizeof blanks / sizeof *blanks; k++) {
            const size_t size = strlen(blanks[k]);
            if (text.length >= size && !memcmp(text.start, blanks[k], size))
                text = (api_span){text.start + size, text.length - size};
            if (text.length >= size && !memcmp(text.start + text.length - size, blanks[k], size)) text.length -= size;
        }
    }
    return text;
}

/* What a spreadsheet writes for a formula that failed, such as #N/A or #DIV/0!. It is no comment. */
static bool is_error_value(const char *text)
{
    const size_t length = *text == '#' ? strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (length < 2) return false;
    return text[1 + length] == '!' || text[1 + length] == '?' || (length == 3 && !strncmp(text, "#N/", 3)) ||
           (length == 2 && !strncmp(text, "#NV", 3));
}

static bool next_line(line_reader *l)
{
    if (!*l->next) return false;
    const size_t length = strcspn(l->next, "\r\n");
    l->text = trimmed((api_span){l->next, length}, " \f\x1a");
    l->next += length;
    l->next += strncmp(l->next, "\r\r\n", 3) == 0 ? 3 : strncmp(l->next, "\r\n", 2) == 0 ? 2 : *l->next != '\0';
    l->number++;
    const bool may_comment = l->text.length && !is_error_value(l->text.start);
    const size_t sign = may_comment ? strspn(l->text.start, "#%!*") + 2 * !strncmp(l->text.start, "//", 2) : 0;
    l->comment = sign > 0;
    l->text = (api_span){l->text.start + sign, l->text.length - sign};
    return true;
}

/* Quotes and brackets keep a cell together. */
static size_t cell_length(api_span rest, char separator)
{
    size_t length = 0;
    int depth = 0;
    for (bool quoted = false; length < rest.length; length++) {
        const char c = rest.start[length];
        quoted = quoted != (c == '"');
        depth += (c == '(' || c == '[') - (depth > 0 && (c == ')' || c == ']'));
        if (quoted || depth) continue;
        const bool before_unit = length + 1 < rest.length && strchr("([", rest.start[length + 1]);
        if (separator == SPACES ? (c == ' ' && !before_unit) || c == '\t' : c == separator) break;
    }
    return length;
}

static row split(api_span line, char separator)
{
    row r = {0};
    for (size_t at = 0, column = 0; at < line.length; at++, column++) {
        const size_t length = cell_length((api_span){line.start + at, line.length - at}, separator);
        const api_span cell = trimmed((api_span){line.start + at, length}, " \t\"");
        at += length;
        if (cell.length && r.count < 2) {
            r.cells[r.count] = cell;
            r.columns[r.count] = separator == SPACES ? r.count : column;
        }
        r.count += cell.length > 0;
    }
    return r;
}

static bool is_numeral(api_span cell)
{
    double value;
    return api_read_numeral(cell, '.', &value) || api_read_numeral(cell, ',', &value);
}

/* Whether a cell that is no number stands where one was meant, rather than being a name, as in "Channel 1". */
static bool is_failed_numeral(api_span cell)
{
    static const char *const words[] = {"nan", "inf", "-inf", "infinity", "n/a", "na", "null", "none", "error"};
    bool has_letter = false;
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (cell.length == strlen(words[k]) && !strncasecmp(cell.start, words[k], cell.length)) return true;
    for (size_t k = 0; k < cell.length; k++)
        has_letter = has_letter || isalpha((unsigned char)cell.start[k]) || (cell.start[k] & 0x80);
    return !has_letter || isdigit((unsigned char)cell.start[cell.length - 1]) || is_error_value(cell.start);
}

static bool is_data(const line_reader *l, const row *r)
{
    return !l->comment && r->count >= 2 && is_numeral(r->cells[0]) && is_numeral(r->cells[1]);
}

/* Rows of two cells count double, so that "0,5 1,5" is not taken for more. */
static char find_separator(const char *text)
{
    char best = SPACES;
    size_t most = 0;
    for (size_t k = 0; k < sizeof separators; k++) {
        size_t score = 0;
        for (line_reader l = {.next = text}; l.number < LINES_ON_TRIAL && next_line(&l);) {
            const row r = split(l.text, separators[k]);
            if (is_data(&l, &r)) score += r.count == 2 ? 2 : 1;
        }
        if (score > most) best = separators[k];
        if (score > most) most = score;
    }
    return best;
}

/* Where a number was first seen that only one decimal mark can read, and one that the two read differently. */
typedef struct {
    size_t needs[MARKS], unclear;
    api_span unclear_cell;
} evidence;

static void weigh_cell(api_span cell, size_t line, evidence *e)
{
    double values[MARKS] = {0};
    const bool read[] = {api_read_numeral(cell, marks[0], &values[0]), api_read_numeral(cell, marks[1], &values[1])};
    for (int k = 0; k < MARKS; k++)
        if (read[k] && !read[1 - k] && !e->needs[k]) e->needs[k] = line;
    if (!read[0] || !read[1] || values[0] == values[1] || e->unclear) return;
    e->unclear = line;
    e->unclear_cell = cell;
}

/* Where "1.234" is all the evidence, the point is decimal, unless semicolons suggest a land that writes commas. */
static bool find_mark(const char *text, char separator, char *mark, api_sheet *sheet)
{
    evidence e = {0};
    for (line_reader l = {.next = text}; next_line(&l);) {
        const row r = split(l.text, separator);
        for (int k = 0; k < 2 && is_data(&l, &r); k++)
            weigh_cell(r.cells[k], l.number, &e);
        sheet->count += is_data(&l, &r);
    }
    *mark = marks[e.needs[1] > 0];
    if (e.needs[0] && e.needs[1])
        return refuse(sheet, "line %zu has a decimal point and line %zu a decimal comma; use one of them throughout",
                      e.needs[0], e.needs[1]);
    if (e.needs[0] || e.needs[1] || !e.unclear) return true;
    if (separator != ';' && !memchr(e.unclear_cell.start, ',', e.unclear_cell.length)) return true;
    return refuse(sheet,
                  "line %zu: the mark in \"%.*s\" may be decimal or may stand between thousands, and no other number "
                  "tells which; write one number with more or fewer decimals, or leave out the marks of thousands",
                  e.unclear, shown(e.unclear_cell), e.unclear_cell.start);
}

/* A row of units may leave one of its cells empty. A line of names whose spaces hide its two cells is kept whole. */
static void add_heading(api_sheet *sheet, const line_reader *l, const row *r)
{
    memmove(&sheet->headings[1], &sheet->headings[0], (API_HEADING_ROWS - 1) * sizeof *sheet->headings);
    api_heading *heading = memset(sheet->headings, 0, sizeof *sheet->headings);
    heading->line = l->number;
    for (size_t k = 0; r->count <= 2 && k < r->count; k++) {
        char *cell = heading->cells[r->count == 1 ? r->columns[0] > 0 : k];
        snprintf(cell, sizeof heading->cells[0], "%.*s", (int)r->cells[k].length, r->cells[k].start);
    }
    if (r->count > 2) snprintf(heading->whole, sizeof heading->whole, "%.*s", (int)l->text.length, l->text.start);
    sheet->heading_count += sheet->heading_count < API_HEADING_ROWS;
}

static bool refuse_row(api_sheet *sheet, const line_reader *l, const row *r)
{
    if (r->count > 2 && is_data(l, r))
        return refuse(sheet,
                      "line %zu has %zu cells, \"%.*s\"; keep just the time and the value, and separate numbers that "
                      "have decimal commas with semicolons",
                      l->number, r->count, shown(l->text), l->text.start);
    if (r->count < 2)
        return refuse(sheet, "line %zu has the one cell \"%.*s\"; each row needs a time and a value", l->number,
                      shown(r->cells[0]), r->cells[0].start);
    const api_span cell = r->cells[is_numeral(r->cells[0])];
    return refuse(sheet, "line %zu: \"%.*s\" is not a number; give plain numbers, with any unit in the header",
                  l->number, shown(cell), cell.start);
}

/* Text above the numbers is a title or a header, and text below them a footer. A line next to them that is half a row
 * is a faulty row. */
static bool read_rows(const char *text, char separator, char mark, api_sheet *sheet)
{
    const size_t total = sheet->count;
    line_reader suspect = {0};
    sheet->count = 0;
    for (line_reader l = {.next = text}; next_line(&l);) {
        const row r = split(l.text, separator);
        if (!r.count || (l.comment && sheet->count)) continue;
        if (is_data(&l, &r) && r.count == 2) {
            if (suspect.number) return refuse_row(sheet, &suspect, (row[]){split(suspect.text, separator)});
            for (int k = 0; k < 2; k++)
                api_read_numeral(r.cells[k], mark, &sheet->rows[2 * sheet->count + k]);
            sheet->lines[sheet->count++] = l.number;
            continue;
        }
        const bool lacks_time = r.count == 2 && is_numeral(r.cells[1]) && is_failed_numeral(r.cells[0]);
        const bool numeric = !l.comment && (lacks_time || is_numeral(r.cells[0]) ||
                                            (sheet->count && isdigit((unsigned char)*r.cells[0].start)));
        if (is_data(&l, &r) || (sheet->count && (sheet->count < total || numeric))) return refuse_row(sheet, &l, &r);
        if (sheet->count) continue;
        suspect = numeric && r.count <= 2 ? l : (line_reader){0};
        if (memchr(l.text.start, '-', l.text.length) && !trimmed(l.text, " \t|:+-=").length) continue;
        add_heading(sheet, &l, &r);
    }
    return true;
}

/* With no row at all, the first line that starts like one shows what is wrong. */
static bool refuse_empty(const char *text, api_sheet *sheet)
{
    for (line_reader l = {.next = text}; next_line(&l);) {
        const api_span start = trimmed(l.text, "\t\"+-.");
        if (!l.comment && start.length && isdigit((unsigned char)*start.start))
            return refuse(sheet,
                          "line %zu, \"%.*s\", is not two numbers, and no other line is; each row needs a time and a "
                          "value, with any unit in the header",
                          l.number, shown(l.text), l.text.start);
    }
    return refuse(sheet, "the curve has no rows; it needs two columns of numbers, the time and the value");
}

/* East Asian keyboards type wide forms of ASCII, U+FF01 to U+FF5E, and a wide space. */
static void narrow(char *text)
{
    char *out = text;
    for (const char *c = text; *c;) {
        unsigned code;
        const size_t length = iso_utf8_decode(c, SIZE_MAX, &code);
        const bool wide = length && (code == 0x3000 || (code >= 0xff01 && code <= 0xff5e));
        *out++ = (char)(!wide ? *c : code == 0x3000 ? ' ' : (int)code - 0xff01 + '!');
        c += wide ? length : 1;
    }
    *out = '\0';
}

bool api_sheet_read(char *text, api_sheet *sheet)
{
    narrow(text);
    const char separator = find_separator(text);
    char mark;
    *sheet = (api_sheet){0};
    if (!find_mark(text, separator, &mark, sheet)) return false;
    if (!sheet->count) return refuse_empty(text, sheet);
    if (sheet->count > API_MAX_SHEET_ROWS)
        return refuse(sheet, "the curve has %zu rows, and the limit is %d; thin it out", sheet->count,
                      API_MAX_SHEET_ROWS);
    sheet->rows = calloc(2 * sheet->count, sizeof *sheet->rows);
    sheet->lines = calloc(sheet->count, sizeof *sheet->lines);
    return sheet->rows && sheet->lines && read_rows(text, separator, mark, sheet);
}

void api_sheet_release(api_sheet *sheet)
{
    free(sheet->rows);
    free(sheet->lines);
}
