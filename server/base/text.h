/* Text that came from users: checking it, reading numbers from it, and writing it so that it stays text. */
#ifndef SERVER_TEXT_H
#define SERVER_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

bool text_is_utf8(const char *text);
/* Copies as many whole characters as fit; a byte that is not UTF-8 becomes '?'. */
void text_copy(char *to, size_t size, const char *from);
/* True if the text has 1 to `longest` bytes, each an ASCII letter, a digit or one of `others`. */
bool text_is_word(const char *text, size_t longest, const char *others);
bool text_ends_with(const char *text, const char *ending);
/* A positive decimal number with no sign, space or leading zero; 0 for anything else, NULL included. */
int64_t text_to_id(const char *text);

/* Writes text for a terminal, with a space for each character that would disturb it. */
void text_write_plain(FILE *out, const char *text);
/* The same for a table in CSV, which keeps the ends of its rows. */
void text_show_csv(FILE *out, const char *table);
/* Writes a CSV field that a spreadsheet will not take for a formula. */
void text_write_csv(FILE *out, const char *text);
/* Writes a word that a POSIX shell reads back unchanged. */
void text_write_shell(FILE *out, const char *text);
/* Writes a finite number as a result has it, so that it reads back the same. */
void text_write_number(FILE *out, double value);

#endif
