#include "benchmarks/harness/rows/rows.h"

#include <string.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/harness/rows/query.h"

static const struct {
    const char *name;
    const char *title;
    row_function *work_out;
    const char *program; /* the only one that the row uses, if it does not ask FOR_EACH */
} rows[] = {
    {"fork", "Time on one worker", fork_cost, NULL},
    {"release", "One worker over release 0.1.0", against_release, NULL},
    {"groups", "A group over an array of handles", groups, "children"},
    {"flat", "A flat loop of futures, over one worker", flat_loops, NULL},
    {"costs", "Only the table of each operation's time", operation_costs, NULL},
    {"loops", "wsf_loop over OpenMP's static schedule", even_loops, NULL},
    {"uneven", "An uneven wsf_loop over the best schedule of any peer", uneven_loop, "triangle"},
    {"for", "wsf_for, parent-first over future-first", loop_order, "stencil"},
    {"times", "Only the table of times, with every peer", times, NULL},
    {"speed-up", "Speed-up over one worker", speed_up, NULL},
    {"peers", "Time over the fastest peer", against_peers, NULL},
    {"no-cutoff", "Speed over oneTBB and OpenMP", without_cutoffs, NULL},
    {"serial", "One worker over the serial twin", against_serial, NULL},
    {"policies", "Time over future-first's", policies, NULL},
    {"empty", "An empty run", empty_run, NULL},
    {"crowded", "8 workers over 2, on 2 CPUs", oversubscribed, NULL},
    {"memory", "Peak memory", memory, "fib"},
    {"recording", "Recording fib(35)", recording, "fib"},
    {"analyze", "wsf analyze", analysis, "fib"},
};

enum { ROW_COUNT = sizeof rows / sizeof *rows };

const char *row_title(const char *name) {
    for (size_t i = 0; i < ROW_COUNT; i++) {
        if (strcmp(rows[i].name, name) == 0) {
            return rows[i].title;
        }
    }
    return NULL;
}

void print_row_names(FILE *to) {
    for (size_t i = 0; i < ROW_COUNT; i++) {
        fprintf(to, "  %-10s  %s\n", rows[i].name, rows[i].title);
    }
}

static void check_names(const char *list, const char *kind, bool (*exists)(const char *name)) {
    for (const char *at = list; at; at = strchr(at, ',')) {
        char name[TEXT_BYTES];
        at += *at == ',';
        snprintf(name, sizeof name, "%.*s", (int)strcspn(at, ","), at);
        if (!exists(name)) {
            fail_usage("there is no %s \"%s\"", kind, name);
        }
    }
}

static bool is_row(const char *name) {
    return row_title(name) != NULL;
}

void work_out_rows(const selection *chosen, trial_set *trials, figure_list *figures) {
    check_names(chosen->rows, "row", is_row);
    check_names(chosen->workloads, "workload", is_program);
    if (chosen->rows && is_listed(chosen->rows, "release") && !chosen->has_release) {
        fail_usage("the row \"release\" needs --release");
    }
    figures->count = 0;
    for (size_t i = 0; i < ROW_COUNT; i++) {
        if (is_listed(chosen->rows, rows[i].name) &&
            (chosen->has_release || rows[i].work_out != against_release) &&
            (!rows[i].program || is_listed(chosen->workloads, rows[i].program))) {
            rows[i].work_out(&(context){chosen, trials, figures, rows[i].name});
        }
    }
}
