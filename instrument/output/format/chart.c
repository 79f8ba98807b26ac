#include "instrument/output/format/chart.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"

#include <math.h>

enum { WIDTH = 386, LEFT = 62, RIGHT = 364, TOP = 36, BOTTOM = 226 };
enum { LEGEND_TOP = 282, LEGEND_ROW = 18, MOST_STEPS = 6 };

/* An axis in its own measure: exponents if it is logarithmic. */
typedef struct {
    unsigned log_base;
    double low;
    double high;
    double step;
    double from; /* the pixel of `low` */
    double to;
} scale;

const char *chart_colour(unsigned style) {
    static const char *const colours[CHART_STYLES] = {"#0072b2", "#d55e00", "#009e73", "#333333"};
    return colours[style % CHART_STYLES];
}

double chart_step(double range, int most) {
    double least = range / most;
    double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static double measure(unsigned log_base, double value) {
    return log_base ? log2(value) / log2(log_base) : value;
}

static bool is_drawn(const chart *self, chart_point point) {
    return isfinite(measure(self->x.log_base, point.x)) &&
           isfinite(measure(self->y.log_base, point.y));
}

static scale fit_scale(const chart *self, bool vertical) {
    unsigned base = vertical ? self->y.log_base : self->x.log_base;
    double low = base ? INFINITY : 0;
    double high = base ? -INFINITY : 0;
    for (size_t index = 0; index < self->count; index++) {
        const chart_series *series = &self->series[index];
        for (size_t i = 0; i < series->count; i++) {
            chart_point point = series->points[i];
            if (is_drawn(self, point)) {
                low = fmin(low, measure(base, vertical ? point.y : point.x));
                high = fmax(high, measure(base, vertical ? point.y : point.x));
            }
        }
    }
    low = isfinite(low) ? low : 0;
    high = high > low ? high : low + 1;
    double step = base ? ceil((ceil(high) - floor(low)) / (MOST_STEPS + 1))
                       : chart_step(high - low, MOST_STEPS);
    double grain = base ? 1 : step;
    return (scale){.log_base = base,
                   .low = floor(low / grain + 1e-9) * grain,
                   .high = fmax(ceil(high / grain - 1e-9), floor(low / grain + 1e-9) + 1) * grain,
                   .step = step,
                   .from = vertical ? BOTTOM : LEFT,
                   .to = vertical ? TOP : RIGHT};
}

static double pixel(const scale *axis, double measured) {
    return axis->from + (measured - axis->low) / (axis->high - axis->low) * (axis->to - axis->from);
}

static void write_text(FILE *out, double x, double y, const char *attributes, const char *text) {
    fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    text_write_markup(out, text);
    fputs("</text>\n", out);
}

static void write_ticks(FILE *out, const scale *axis, bool vertical) {
    int steps = (int)floor((axis->high - axis->low) / axis->step + 1e-6);
    for (int i = 0; i <= steps; i++) {
        double measured = (round(axis->low / axis->step * 1e6) / 1e6 + i) * axis->step;
        double value = axis->log_base ? pow(axis->log_base, round(measured)) : measured;
        double at = pixel(axis, measured);
        number_text label = axis->log_base == 2 && value >= 1 && value < 10000
                                ? number_grouped(value)
                                : number_brief(value);
        const char *colour = value == 0 || i == 0 ? "#888" : "#e4e4e4";
        if (vertical) {
            fprintf(out, "<path d=\"M%d %.1fH%d\" stroke=\"%s\"/>", LEFT, at, RIGHT, colour);
            write_text(out, LEFT - 8, at + 4, "text-anchor=\"end\"", label.text);
        } else {
            fprintf(out, "<path d=\"M%.1f %dV%d\" stroke=\"%s\"/>", at, TOP, BOTTOM, colour);
            write_text(out, at, BOTTOM + 17, "text-anchor=\"middle\"", label.text);
        }
    }
}

static void write_axis_label(FILE *out, const chart_axis *axis, bool vertical) {
    char label[200];
    snprintf(label, sizeof label, "%s%s", axis->label, axis->log_base ? " (log scale)" : "");
    if (vertical) {
        write_text(out, -(TOP + BOTTOM) / 2.0, 13,
                   "text-anchor=\"middle\" transform=\"rotate(-90)\"", label);
    } else {
        write_text(out, (LEFT + RIGHT) / 2.0, BOTTOM + 35, "text-anchor=\"middle\"", label);
    }
}

/* Leaves the element open. Filled marks are the larger, so that hollow ones never hide them. */
static void open_mark(FILE *out, const chart_series *series, double x, double y) {
    static const char *const shapes[CHART_STYLES] = {
        "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z", "M-3.4-3.4h6.8v6.8h-6.8z", "M0-4.5 4.5 3.5h-9z",
        "M0-4.5 4.5 0 0 4.5-4.5 0z"};
    const char *colour = chart_colour(series->style);
    fprintf(out,
            "<path transform=\"translate(%.1f %.1f) scale(%s)\" d=\"%s\" fill=\"%s\" "
            "stroke=\"%s\" stroke-width=\"1.4\">",
            x, y, series->hollow ? "0.85" : "1.1", shapes[series->style % CHART_STYLES],
            series->hollow ? "#fff" : colour, colour);
}

static void open_line(FILE *out, const chart_series *series) {
    fprintf(out, "<path fill=\"none\" stroke=\"%s\" %s d=\"", chart_colour(series->style),
            series->hollow ? "stroke-width=\"1.3\" stroke-dasharray=\"4 3\""
                           : "stroke-width=\"2\"");
}

static void write_series(FILE *out, const chart *self, const chart_series *series, const scale *x,
                         const scale *y) {
    char verb = 'M';
    open_line(out, series);
    for (size_t i = 0; i < series->count; i++) {
        const chart_point *point = &series->points[i];
        if (is_drawn(self, *point)) {
            fprintf(out, "%c%.1f %.1f", verb, pixel(x, measure(x->log_base, point->x)),
                    pixel(y, measure(y->log_base, point->y)));
            verb = 'L';
        }
    }
    fputs("\"/>\n", out);
    for (size_t i = 0; i < series->count; i++) {
        const chart_point *point = &series->points[i];
        if (is_drawn(self, *point)) {
            open_mark(out, series, pixel(x, measure(x->log_base, point->x)),
                      pixel(y, measure(y->log_base, point->y)));
            fputs("<title>", out);
            text_write_markup(out, series->name);
            fprintf(out, ": %s at %s</title></path>\n", number_brief(point->y).text,
                    number_exact(point->x).text);
        }
    }
}

static void write_legend_row(FILE *out, const chart_series *series, int y) {
    open_line(out, series);
    fprintf(out, "M%d %dh30\"/>", LEFT, y - 4);
    open_mark(out, series, LEFT + 15, y - 4);
    fputs("</path>", out);
    write_text(out, LEFT + 38, y, "", series->name);
}

void chart_write(FILE *out, const chart *self) {
    scale x = fit_scale(self, false);
    scale y = fit_scale(self, true);
    int height = LEGEND_TOP + LEGEND_ROW * (int)self->count - 8;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"chart\" role=\"img\" width=\"%d\" "
            "height=\"%d\" viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"12\" "
            "fill=\"#222\" aria-label=\"",
            WIDTH, height, WIDTH, height);
    text_write_markup(out, self->title);
    fputs("\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n", out);
    write_text(out, 2, 17, "font-size=\"14\" font-weight=\"bold\"", self->title);
    write_ticks(out, &x, false);
    write_ticks(out, &y, true);
    write_axis_label(out, &self->x, false);
    write_axis_label(out, &self->y, true);
    /* Measured series are drawn last, on top. */
    for (int hollow = 1; hollow >= 0; hollow--) {
        for (size_t i = 0; i < self->count; i++) {
            if (self->series[i].hollow == hollow) {
                write_series(out, self, &self->series[i], &x, &y);
            }
        }
    }
    for (size_t i = 0; i < self->count; i++) {
        write_legend_row(out, &self->series[i], LEGEND_TOP + LEGEND_ROW * (int)i);
    }
    fputs("</svg>\n", out);
}
