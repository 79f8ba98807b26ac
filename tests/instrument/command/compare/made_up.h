/* A comparison of made-up times on 1 and 4 workers: real ones would make a timed test. */
#ifndef TESTS_INSTRUMENT_COMMAND_COMPARE_MADE_UP_H
#define TESTS_INSTRUMENT_COMMAND_COMPARE_MADE_UP_H

#include "instrument/base/io/text.h"
#include "instrument/output/comparison/render.h"

#include <check.h>

enum { RUNS = 7, CONFIGURATIONS = 4 };

typedef struct {
    double seconds[CONFIGURATIONS][RUNS];
    double misses[CONFIGURATIONS][RUNS];
    double forks[CONFIGURATIONS][RUNS];
    double waiting[CONFIGURATIONS][RUNS];
    double steals[RUNS];
    configuration settings[CONFIGURATIONS];
    comparison result;
    comparison_view view;
} made_up;

/* Each configuration's times rise by 1 ms a run from its entry in `first_ms`. */
static inline void make_up(made_up *self, size_t runs, const double first_ms[CONFIGURATIONS]) {
    static char *const command[] = {"./made-up", NULL};
    static const double first_misses[CONFIGURATIONS] = {1000, 2000, 1500, 2001};
    for (size_t i = 0; i < CONFIGURATIONS; i++) {
        for (size_t run = 0; run < runs; run++) {
            self->seconds[i][run] = (first_ms[i] + (double)run) / 1000;
            self->misses[i][run] = first_misses[i] + 10 * (double)run;
            self->forks[i][run] = 1;
            self->waiting[i][run] = 0;
        }
        self->settings[i] = (configuration){.workers = i < 2 ? 1 : 4,
                                            .policy = policy_at(i % 2),
                                            .seconds = {runs, self->seconds[i]},
                                            .steals = {runs, self->steals},
                                            .forks = {runs, self->forks[i]},
                                            .waiting = {runs, self->waiting[i]},
                                            .counts = {{runs, self->misses[i]}},
                                            .plain.absent = {"it was not recorded"}};
    }
    self->result = (comparison){.asked = {.program = command, .runs = runs},
                                .command_line = "./made-up",
                                .cpus = 4,
                                .forks = 1,
                                .events = {1, {{.name = "PAPI_L2_DCM", .source = SOURCE_PAPI}}},
                                .count = CONFIGURATIONS,
                                .configurations = self->settings};
    self->view.result = &self->result;
}

static inline const comparison_view *made_up_view(made_up *self) {
    problem why;
    figures_free(&self->view.figures);
    ck_assert(figures_make(&self->result, &self->view.figures, &why));
    conclusion_make(&self->result, &self->view.figures, &self->view.found);
    return &self->view;
}

/* Lives until the next call. */
static inline const char *made_up_output(made_up *self, bool html) {
    static char text[1 << 15];
    const comparison_view *view = made_up_view(self);
    FILE *out = fmemopen(text, sizeof text, "w");
    if (html) {
        render_html(out, view);
    } else {
        render_text_times(out, view, TEXT_WIDTH);
        render_text_rest(out, view, TEXT_WIDTH);
    }
    fclose(out);
    return text;
}

#endif
