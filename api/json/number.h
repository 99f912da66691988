/* Doubles as decimal text, whatever the locale. */
#ifndef API_NUMBER_H
#define API_NUMBER_H

#include "api/base/text.h"

enum { API_EXACT = 17, API_NUMBER_SIZE = 32 };

/* Writes x with at most `digits` significant digits and returns the length. With API_EXACT the text reads back as x,
 * and is short where x has a short form. What is not finite becomes `null`. */
size_t api_format_number(double x, int digits, char out[API_NUMBER_SIZE]);
void api_text_number(api_text *text, double x, int digits);

#endif
