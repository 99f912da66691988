/* Lists of known words, written "one two three". */
#ifndef API_WORDS_H
#define API_WORDS_H

#include <stddef.h>

/* The place of `word` in the list, or -1. */
int api_words_find(const char *words, const char *word);
/* Writes `did you mean "two"?` if a word of the list is near `word`, and otherwise `use one, two or three`. */
void api_words_advise(const char *words, const char *word, char *advice, size_t size);

#endif
