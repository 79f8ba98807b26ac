#include "benchmarks/harness/rows.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/harness/catalogue.h"
#include "benchmarks/problems/fib.h"

typedef struct {
    const selection *chosen;
    trial_set *trials;
    figure_list *figures;
    const char *row;
} context;

static const double megabyte = 1e6;
static const target no_target = {NO_TARGET, 0};
static const target no_slower = {AT_MOST_BEYOND_NOISE, 1};

static bool is_listed(const char *list, const char *name) {
    size_t length = strlen(name);
    for (const char *at = list; at; at = strchr(at, ',')) {
        at += *at == ',';
        if (strncmp(at, name, length) == 0 && (at[length] == ',' || at[length] == '\0')) {
            return true;
        }
    }
    return list == NULL;
}

/* The next chosen workload after `load`, or the first if that is null, with all of `traits`. */
static const entry *next_entry(const context *in, const entry *load, unsigned traits) {
    for (load = load ? load + 1 : catalogue; load < catalogue + CATALOGUE_SIZE; load++) {
        if ((load->traits & traits) == traits &&
            is_listed(in->chosen->workloads, load->is.program)) {
            return load;
        }
    }
    return NULL;
}

#define FOR_EACH(load, in, traits)                                                                 \
    for (const entry *(load) = NULL; ((load) = next_entry(in, load, traits));)

static const trial *run(const context *in, const entry *load, runner who, int workers,
                        run_mode mode) {
    bool limited_already = mode == RUN_ON_TWO_CPUS && in->chosen->cpus <= 2;
    return trial_for(in->trials,
                     (configuration){&load->is, who, workers, limited_already ? RUN_PLAIN : mode});
}

static quantity time_of(const context *in, const entry *load, runner who, int workers) {
    return measured(run(in, load, who, workers, RUN_PLAIN), SECONDS);
}

static __attribute__((format(printf, 4, 5))) void report(const context *in, quantity value,
                                                         target goal, const char *label, ...) {
    if (in->figures->count == MAX_FIGURES) {
        fail("too many figures; raise MAX_FIGURES");
    }
    figure *added = &in->figures->figures[in->figures->count++];
    *added = (figure){.row = in->row, .measured = value, .goal = goal};
    va_list arguments;
    va_start(arguments, label);
    vsnprintf(added->label, sizeof added->label, label, arguments);
    va_end(arguments);
}

static const char *workers_word(int workers) {
    return workers == 1 ? "worker" : "workers";
}

typedef struct {
    quantity time;
    const char *title;
} fastest;

/* Among the peers from oneTBB to `last` that have this workload. */
static fastest fastest_peer(const context *in, const entry *load, runner last, int workers) {
    fastest best = {{NAN, NAN, "", "no peer ran"}, "a peer"};
    for (runner who = TBB; who <= last; who++) {
        if (has_peer(load, who)) {
            quantity time = time_of(in, load, who, workers);
            if (!isnan(time.value) && !(best.time.value <= time.value)) {
                best = (fastest){time, runner_title(who)};
            }
        }
    }
    return best;
}

static void fork_cost(const context *in) {
    FOR_EACH(load, in, FORK_COST) {
        bool core = load != &catalogue[FIB_35];
        quantity plain = time_of(in, load, SERIAL, 1);
        FOR_EACH_POLICY(policy) {
            const char *title = runner_title(policy);
            quantity time = time_of(in, load, policy, 1);
            target typed = policy == PARENT_FIRST ? (target){AT_MOST, 1.5} : no_target;
            report(in, ratio(time, plain), core ? (target){AT_MOST, 3} : typed,
                   "%s, %s, over plain calls", load->is.title, title);
            if (core) {
                report(in, ratio(time, time_of(in, load, RAYON, 1)), (target){BELOW, 1},
                       "%s, %s, over Rayon", load->is.title, title);
            }
        }
    }
}

static void speed_up(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, SCALES) {
        FOR_EACH_POLICY(policy) {
            quantity alone = time_of(in, load, policy, 1);
            report(in, ratio(alone, time_of(in, load, policy, workers)),
                   workers == 2 ? (target){AT_LEAST, 1.85} : no_target, "%s, %s, %d workers",
                   load->is.title, runner_title(policy), workers);
        }
    }
}

static void against_peers(const context *in) {
    int counts[] = {1, in->chosen->workers};
    FOR_EACH(load, in, WITH_PEERS) {
        for (const int *workers = counts; workers < counts + 2; workers++) {
            quantity time = time_of(in, load, FUTURE_FIRST, *workers);
            fastest best = fastest_peer(in, load, RAYON, *workers);
            report(in, ratio(time, best.time), no_slower, "%s, %d %s, over %s", load->is.title,
                   *workers, workers_word(*workers), best.title);
        }
    }
}

static void without_cutoffs(const context *in) {
    int counts[] = {1, in->chosen->workers};
    FOR_EACH(load, in, WITH_PEERS | NO_CUTOFF) {
        for (const int *workers = counts; workers < counts + 2; workers++) {
            fastest best = fastest_peer(in, load, LLVM_OPENMP, *workers);
            report(in, ratio(best.time, time_of(in, load, FUTURE_FIRST, *workers)),
                   (target){AT_LEAST, 1.3}, "%s, %d %s, against %s", load->is.title, *workers,
                   workers_word(*workers), best.title);
        }
    }
}

static void against_serial(const context *in) {
    FOR_EACH(load, in, COARSE) {
        quantity serial = time_of(in, load, SERIAL, 1);
        report(in, ratio(time_of(in, load, FUTURE_FIRST, 1), serial), (target){AT_MOST, 1.03}, "%s",
               load->is.title);
    }
}

static void policies(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, BOTH_POLICIES) {
        /* Those on one worker only fill the table of times. */
        time_of(in, load, SERIAL, 1);
        quantity future_first = time_of(in, load, FUTURE_FIRST, workers);
        FOR_EACH_POLICY(policy) {
            time_of(in, load, policy, 1);
            if (policy != FUTURE_FIRST) {
                report(in, ratio(time_of(in, load, policy, workers), future_first), no_target,
                       "%s, %s, %d workers", load->is.title, runner_title(policy), workers);
            }
        }
    }
}

static void empty_run(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, EMPTY) {
        quantity time = time_of(in, load, FUTURE_FIRST, workers);
        fastest best = fastest_peer(in, load, LLVM_OPENMP, workers);
        report(in, scaled(time, 1e9 / EMPTY_RUNS, " ns"), no_target, "one wsf_run, %d workers",
               workers);
        report(in, ratio(time, best.time), no_slower, "over a parallel region of %s", best.title);
    }
}

static void oversubscribed(const context *in) {
    FOR_EACH(load, in, CROWDED) {
        const trial *two = run(in, load, FUTURE_FIRST, 2, RUN_ON_TWO_CPUS);
        const trial *eight = run(in, load, FUTURE_FIRST, 8, RUN_ON_TWO_CPUS);
        report(in, ratio(measured(eight, SECONDS), measured(two, SECONDS)), (target){AT_MOST, 1.3},
               "%s", load->is.title);
    }
}

static quantity peak_of(const trial *what) {
    return scaled(measured(what, PEAK_BYTES), 1 / megabyte, " MB");
}

static double forks_of(const entry *fib) {
    return (double)fib_known(fib->fib_size + 1) - 1;
}

static void memory(const context *in) {
    const entry *small = &catalogue[FIB_27];
    const entry *large = &catalogue[FIB_40];
    FOR_EACH_POLICY(policy) {
        quantity before = peak_of(run(in, small, policy, in->chosen->workers, RUN_PLAIN));
        quantity after = peak_of(run(in, large, policy, in->chosen->workers, RUN_PLAIN));
        report(in, after, (target){BELOW, 8}, "%s, %s", large->is.title, runner_title(policy));
        report(in, ratio(after, before), (target){AT_MOST, 1.15},
               "%.0f million forks over %.1f million, %s", forks_of(large) / 1e6,
               forks_of(small) / 1e6, runner_title(policy));
    }
}

static void recording(const context *in) {
    const entry *small = &catalogue[FIB_32];
    const entry *large = &catalogue[FIB_35];
    double forks = forks_of(large);
    FOR_EACH_POLICY(policy) {
        const char *title = runner_title(policy);
        const trial *plain = run(in, large, policy, 1, RUN_PLAIN);
        const trial *recorded = run(in, large, policy, 1, RUN_RECORDED);
        const trial *shorter = run(in, small, policy, 1, RUN_RECORDED);
        quantity added =
            difference(measured(recorded, PROCESS_SECONDS), measured(plain, PROCESS_SECONDS));
        quantity in_run = difference(measured(recorded, SECONDS), measured(plain, SECONDS));
        report(in, scaled(in_run, 1e9 / forks, " ns"), (target){AT_MOST, 40},
               "time added to a fork, inside wsf_run, %s", title);
        report(in, scaled(added, 1e9 / forks, " ns"), (target){AT_MOST, 40},
               "the same for the whole process, %s", title);
        report(in, scaled(measured(recorded, TRACE_BYTES), 1 / forks, " bytes"),
               (target){AT_MOST, 32}, "trace for a fork, %s", title);
        report(in, ratio(peak_of(recorded), peak_of(shorter)), (target){AT_MOST, 1.15},
               "peak memory, %.0f million forks over %.1f million, %s", forks / 1e6,
               forks_of(small) / 1e6, title);
    }
}

static void analysis(const context *in) {
    const entry *sizes[] = {&catalogue[FIB_27], &catalogue[FIB_32]};
    const trial *analyzed[2];
    double millions[2];
    for (int i = 0; i < 2; i++) {
        run(in, sizes[i], FUTURE_FIRST, in->chosen->workers, RUN_RECORDED);
        analyzed[i] = run(in, sizes[i], FUTURE_FIRST, in->chosen->workers, RUN_ANALYZE);
        millions[i] = (3 * forks_of(sizes[i]) + 1) / 1e6;
    }
    quantity time = scaled(measured(analyzed[1], SECONDS), 1, " s");
    quantity growth = ratio(time, measured(analyzed[0], SECONDS));
    report(in, time, (target){AT_MOST, 5}, "time, %.1f million strands", millions[1]);
    report(in, peak_of(analyzed[1]), (target){AT_MOST, 1000}, "peak memory, %.1f million strands",
           millions[1]);
    report(in, scaled(growth, millions[0] / millions[1], "x"), (target){AT_MOST, 1.25},
           "time for a strand, over that at %.2f million", millions[0]);
}

static const struct {
    const char *name;
    const char *title;
    void (*work_out)(const context *in);
    const char *program; /* the only one that the row uses, if it does not ask FOR_EACH */
} rows[] = {
    {"fork", "Time on one worker", fork_cost, NULL},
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
    figures->count = 0;
    for (size_t i = 0; i < ROW_COUNT; i++) {
        if (is_listed(chosen->rows, rows[i].name) &&
            (!rows[i].program || is_listed(chosen->workloads, rows[i].program))) {
            rows[i].work_out(&(context){chosen, trials, figures, rows[i].name});
        }
    }
}
