#include "core/geometry/trim/rule.h"

#include "core/base/array.h"

#include <string.h>

const iso_line_rule *iso_rule_gauss(iso_rule_builder *builder, int count)
{
    if (count > ISO_MAX_GAUSS) count = ISO_MAX_GAUSS;
    iso_line_rule *line = &builder->gauss[count - 1];
    if (line->count) return line;
    line->count = count;
    iso_gauss(count, line->points, line->weights);
    for (int i = 0; i < count; i++) {
        line->at_zero[i] = 1;
        for (int j = 0; j < count; j++)
            if (j != i) line->at_zero[i] *= line->points[j] / (line->points[j] - line->points[i]);
    }
    return line;
}

void iso_rule_add(iso_rule_builder *builder, const double u[3], double weight)
{
    iso_rule *rule = &builder->rule;
    if (builder->failed) return;
    double(*points)[3] = iso_array_grow(rule->points, rule->count, sizeof *points);
    if (points) rule->points = points;
    double *weights = iso_array_grow(rule->weights, rule->count, sizeof *weights);
    if (weights) rule->weights = weights;
    if (!points || !weights) {
        builder->failed = true;
        return;
    }
    memcpy(points[rule->count], u, sizeof *points);
    weights[rule->count++] = weight;
}

void iso_rule_add_box(iso_rule_builder *builder, const iso_bounds *box, const int gauss[3])
{
    const iso_line_rule *line[3];
    for (int a = 0; a < 3; a++)
        line[a] = iso_rule_gauss(builder, iso_bounds_width(box, a) > 0 ? gauss[a] : 1);
    const double measure = iso_bounds_measure(box);
    for (int k = 0; k < line[2]->count; k++)
        for (int j = 0; j < line[1]->count; j++)
            for (int i = 0; i < line[0]->count; i++) {
                const double u[3] = {box->low[0] + iso_bounds_width(box, 0) * line[0]->points[i],
                                     box->low[1] + iso_bounds_width(box, 1) * line[1]->points[j],
                                     box->low[2] + iso_bounds_width(box, 2) * line[2]->points[k]};
                iso_rule_add(builder, u, measure * line[0]->weights[i] * line[1]->weights[j] * line[2]->weights[k]);
            }
}

double iso_rule_measure(const iso_rule *rule, size_t first)
{
    long double sum = 0;
    for (size_t i = first; i < rule->count; i++)
        sum += rule->weights[i];
    return (double)sum;
}
