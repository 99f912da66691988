#include "api/job/words.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 40 };

typedef struct {
    const char *start;
    int length;
} span;

static span word_at(const char *at)
{
    at += *at == ' ';
    return (span){at, (int)strcspn(at, " ")};
}

static span word_after(span word)
{
    return word_at(word.start + word.length);
}

int api_words_find(const char *words, const char *word)
{
    int index = 0;
    for (span known = word_at(words); known.length; known = word_after(known), index++)
        if (strncmp(known.start, word, (size_t)known.length) == 0 && !word[known.length]) return index;
    return -1;
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

static bool alike(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The insertions, deletions, changes and swaps that turn one word into the other, ignoring case. */
static int distance(span a, span b)
{
    int d[LONGEST + 1][LONGEST + 1] = {{0}};
    const int rows = least(a.length, LONGEST), columns = least(b.length, LONGEST);
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            d[i][j] = i + j;
            if (!i || !j) continue;
            const int change = !alike(a.start[i - 1], b.start[j - 1]);
            d[i][j] = least(d[i - 1][j - 1] + change, least(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && alike(a.start[i - 1], b.start[j - 2]) && alike(a.start[i - 2], b.start[j - 1]))
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[rows][columns];
}

/* The known word that `typed` misspells, shortens or lengthens; empty if there is none. */
static span nearest(const char *words, span typed)
{
    span best = {words, 0};
    int best_distance = LONGEST + 1;
    for (span known = word_at(words); known.length; known = word_after(known)) {
        const int d = distance(typed, known), shared = least(typed.length, known.length);
        const bool same_start = shared >= 3 && strncasecmp(typed.start, known.start, (size_t)shared) == 0;
        if (d < best_distance && (same_start || 3 * d <= known.length)) {
            best = known;
            best_distance = d;
        }
    }
    return best;
}

void api_words_advise(const char *words, const char *word, char *advice, size_t size)
{
    const span near = nearest(words, (span){word, (int)strnlen(word, LONGEST)});
    if (near.length) {
        snprintf(advice, size, "did you mean \"%.*s\"?", near.length, near.start);
        return;
    }
    size_t used = 0;
    for (span known = word_at(words); known.length && used < size; known = word_after(known)) {
        const char *before = !used ? "use " : word_after(known).length ? ", " : " or ";
        used += (size_t)snprintf(advice + used, size - used, "%s%.*s", before, known.length, known.start);
    }
}
