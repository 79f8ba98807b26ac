/* The timelines of sections.h. A row is an SVG that stretches; its texts are HTML, and do not. */
#include "instrument/base/io/number.h"
#include "instrument/output/format/chart.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/sections.h"

#include <math.h>

#define BUSY_COLOUR "#b4bcc4"
#define STEAL_COLOUR "#000"
#define DEVIATION_COLOUR "#cc79a7"

enum { BAND_TOP = 28, BAND_BOTTOM = 72, HEIGHT = 100, MARK_LEAST = 13, MARK_MOST = 26 };
enum { MANY_ROWS = 8, RULER_STEPS = 5 };

void section_timeline_key(FILE *out) {
    fputs("<p class=\"aside legend\">"
          "<span><i class=\"key\" style=\"width:18px;background:" BUSY_COLOUR "\"></i>"
          "time in strands</span> "
          "<span><i class=\"key\" style=\"background:" STEAL_COLOUR "\"></i>steals, above</span> "
          "<span><i class=\"key\" style=\"background:" DEVIATION_COLOUR "\"></i>"
          "deviations, below</span> "
          "<span>A longer mark stands for more.</span></p>\n",
          out);
}

static void write_band(FILE *out, const activity_row *row) {
    fprintf(out, "<path fill=\"#f3f4f6\" d=\"M0 %dH%dV%dH0z\"/>", BAND_TOP, ACTIVITY_SLICES,
            BAND_BOTTOM);
    fprintf(out, "<path fill=\"" BUSY_COLOUR "\" d=\"M0 %d", BAND_BOTTOM);
    long level = BAND_BOTTOM;
    for (int slice = 0; slice < ACTIVITY_SLICES; slice++) {
        long next = BAND_BOTTOM - lround(fmin(row->busy[slice], 1) * (BAND_BOTTOM - BAND_TOP));
        if (next != level) {
            fprintf(out, "H%dV%ld", slice, next);
            level = next;
        }
    }
    fprintf(out, "H%dV%dz\"/>", ACTIVITY_SLICES, BAND_BOTTOM);
}

static void write_marks(FILE *out, const uint32_t *counts, uint32_t most, bool above) {
    fprintf(out, "<path stroke=\"%s\" stroke-width=\"2\" d=\"",
            above ? STEAL_COLOUR : DEVIATION_COLOUR);
    for (int slice = 0; slice < ACTIVITY_SLICES; slice++) {
        if (counts[slice] > 0) {
            double share = most > 1 ? log(counts[slice]) / log(most) : 0;
            long length = MARK_LEAST + lround(share * (MARK_MOST - MARK_LEAST));
            fprintf(out, "M%d %dv%ld", slice, above ? BAND_TOP : BAND_BOTTOM,
                    above ? -length : length);
        }
    }
    fputs("\"/>", out);
}

static uint32_t fullest_slice(const worker_activity *activity) {
    uint32_t most = 0;
    for (size_t index = 0; index < activity->row_count; index++) {
        const activity_row *row = &activity->rows[index];
        for (int slice = 0; slice < ACTIVITY_SLICES; slice++) {
            most = row->steals_in[slice] > most ? row->steals_in[slice] : most;
            most = row->deviations_in[slice] > most ? row->deviations_in[slice] : most;
        }
    }
    return most;
}

static void write_row(FILE *out, const worker_activity *activity, const activity_row *row,
                      double width, uint32_t most) {
    if (row->workers == 1) {
        fprintf(out, "<span>worker %u</span>", row->first_worker);
    } else {
        fprintf(out, "<span>workers %u&ndash;%u</span>", row->first_worker,
                row->first_worker + row->workers - 1);
    }
    fprintf(out, "<svg aria-hidden=\"true\" viewBox=\"0 0 %.2f %d\" preserveAspectRatio=\"none\">",
            width, HEIGHT);
    write_band(out, row);
    write_marks(out, row->steals_in, most, true);
    write_marks(out, row->deviations_in, most, false);
    fprintf(out, "</svg><span class=\"aside\">%s", number_of(row->steals, "steal").text);
    if (activity->has_deviations) {
        fprintf(out, ", %s", number_of(row->deviations, "deviation").text);
    }
    fputs("</span>\n", out);
}

static void write_ruler(FILE *out, double scale_ns) {
    double step = chart_step(scale_ns, RULER_STEPS + 1);
    fputs("<div class=\"ruler\">", out);
    /* A label stands to the right of its tick, and needs room there. */
    for (int i = 0; i * step < 0.87 * scale_ns; i++) {
        fprintf(out, "<span style=\"left:%.2f%%\">%s</span>", 100 * i * step / scale_ns,
                i ? number_duration(i * step / 1e9).text : "0");
    }
    fputs("</div>\n", out);
}

void section_timeline(FILE *out, const char *title, const worker_activity *activity,
                      uint64_t scale_ns) {
    page_element(out, "h3", title);
    if (activity->row_count == 0) {
        page_aside(out, "No timeline: the trace holds no times.");
        return;
    }
    double width = ACTIVITY_SLICES * (double)scale_ns / (double)activity->length_ns;
    uint32_t most = fullest_slice(activity);
    fprintf(out, "<div class=\"timeline%s\">\n", activity->row_count > MANY_ROWS ? " many" : "");
    for (uint32_t row = 0; row < activity->row_count; row++) {
        write_row(out, activity, &activity->rows[row], width, most);
    }
    write_ruler(out, (double)scale_ns);
    fputs("</div>\n", out);
}
