/* Draws a line chart as SVG, to stand in a page or in a file of its own.
 *
 * Invariant: series differ in shape as well as colour, the hues are Okabe and Ito's, and a
 * series that was not measured is dashed and hollow. Texts are escaped. A point that is not finite,
 * or not positive on a logarithmic axis, is left out. */
#ifndef INSTRUMENT_OUTPUT_FORMAT_CHART_H
#define INSTRUMENT_OUTPUT_FORMAT_CHART_H

#include <stdbool.h>
#include <stdio.h>

#define CHART_STYLES 4

typedef struct {
    double x;
    double y;
} chart_point;

typedef struct {
    const char *name; /* for the legend */
    unsigned style;   /* the colour and shape, below CHART_STYLES */
    bool hollow;      /* simulated, or a theorem's curve */
    const chart_point *points;
    size_t count;
} chart_series;

typedef struct {
    const char *label; /* with the unit */
    unsigned log_base; /* 2 or 10; 0 for a linear axis, which always includes zero */
} chart_axis;

typedef struct {
    const char *title;
    chart_axis x;
    chart_axis y;
    const chart_series *series;
    size_t count;
} chart;

void chart_write(FILE *out, const chart *self);

/* As CSS. */
const char *chart_colour(unsigned style);

/* The least of 1, 2 or 5 times a power of ten that cuts `range` into at most `most` steps. */
double chart_step(double range, int most);

#endif
