/* An expression in both position and time is often a sum of products, such as x*sin(t) - y^2*t/3. Taken apart, each
 * function of position is integrated once, and each function of time can be bounded and followed by itself. */
#ifndef ISO_PRODUCTS_H
#define ISO_PRODUCTS_H

#include "isodyn/base.h"

enum { ISO_MOST_PRODUCTS = 8 };

typedef struct {
    char space[ISO_MAX_EXPRESSION + 1], time[ISO_MAX_EXPRESSION + 1];
} iso_product_text;

/* Takes a valid expression apart at the + - * and / that are outside all parentheses. Returns how many products it is,
 * or 0 if some factor mentions both position and time, or there are too many. */
int iso_split_products(const char *text, iso_product_text out[ISO_MOST_PRODUCTS]);

#endif
