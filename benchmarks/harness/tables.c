#include "benchmarks/harness/render.h"

#include <math.h>
#include <string.h>

#include "benchmarks/harness/rows/catalogue.h"
#include "instrument/output/format/table.h"

static table sheet;

static void begin_table(const char *title) {
    printf("\n### %s\n\n", title);
    sheet = (table){.out = stdout, .format = TABLE_MARKDOWN, .align = "lr", .headings = 1};
}

/* To three significant digits. */
static void put_value(double value, const char *unit, double spread) {
    int decimals = (fabs(value) < 99.95) + (fabs(value) < 9.995);
    if (isnan(value)) {
        table_text(&sheet, "n/a");
    } else if (isnan(spread)) {
        table_print(&sheet, "%.*f%s", decimals, value, unit);
    } else {
        table_print(&sheet, "%.*f%s ±%.0f%%", decimals, value, unit, 100 * spread);
    }
}

static void add_figure(const figure *shown) {
    quantity found = shown->measured;
    table_text(&sheet, shown->label);
    put_value(found.value, found.unit, found.noise);
    if (shown->goal.holds == NO_TARGET) {
        table_text(&sheet, NULL);
    } else {
        table_print(&sheet, "%s %g%s", relation_name(shown->goal.holds), shown->goal.bound,
                    found.unit);
    }
    const char *result = verdict(shown);
    table_text(&sheet, result && strcmp(result, "missed") == 0 ? "**missed**" : result);
    table_end_row(&sheet);
}

static void print_figures(const figure_list *list) {
    for (size_t next = 0; next < list->count;) {
        const char *row = list->figures[next].row;
        begin_table(row_title(row));
        table_print(&sheet, "case\tmeasured\ttarget\tresult\n");
        while (next < list->count && list->figures[next].row == row) {
            add_figure(&list->figures[next++]);
        }
        table_close(&sheet);
    }
}

static void put_trial(const trial *shown, measure what, double factor) {
    if (!shown || shown->status != TRIAL_OK) {
        table_text(&sheet, shown ? status_name(shown->status) : NULL);
        return;
    }
    estimate found = estimate_of(shown, what);
    if (what == PEAK_BYTES) {
        table_print(&sheet, "%.1f", found.median * factor);
    } else {
        put_value(found.median * factor, "", found.spread);
    }
}

static void put_headings(const char *first, runner from, runner end) {
    table_text(&sheet, first);
    for (runner who = from; who < end; who++) {
        table_text(&sheet, runner_title(who));
    }
    table_end_row(&sheet);
}

static void begin_trials(int workers, measure what) {
    char title[TEXT_BYTES];
    snprintf(title, sizeof title, "%s on %d worker%s",
             what == PEAK_BYTES ? "Peak megabytes" : "Milliseconds", workers,
             workers == 1 ? "" : "s");
    begin_table(title);
    put_headings("workload", SERIAL, RUNNER_COUNT);
}

static void print_trials(const trial_set *trials, int workers, measure what) {
    int lines = 0;
    FOR_EACH_ENTRY(load) {
        if (!find_trial(trials, (configuration){&load->is, FUTURE_FIRST, workers, RUN_PLAIN})) {
            continue;
        }
        if (lines++ == 0) {
            begin_trials(workers, what);
        }
        table_text(&sheet, load->is.title);
        for (runner who = SERIAL; who < RUNNER_COUNT; who++) {
            configuration key = {&load->is, who, who == SERIAL ? 1 : workers, RUN_PLAIN};
            put_trial(find_trial(trials, key), what, what == PEAK_BYTES ? 1e-6 : 1e3);
        }
        table_end_row(&sheet);
    }
    if (lines > 0) {
        table_close(&sheet);
    }
}

static void print_operations(const results *all) {
    int lines = 0;
    for (const operation *next = operations; next->title; next++) {
        configuration key = {&next->load->is, FUTURE_FIRST,
                             next->parallel ? all->chosen->workers : 1, RUN_PLAIN};
        if (!find_trial(all->trials, key)) {
            continue;
        }
        if (lines++ == 0) {
            begin_table("Nanoseconds for each operation");
            put_headings("operation", SERIAL + 1, TBB);
        }
        table_text(&sheet, next->title);
        FOR_EACH_POLICY(policy) {
            key.who = policy;
            put_trial(find_trial(all->trials, key), SECONDS, 1e9 / next->count);
        }
        table_end_row(&sheet);
    }
    if (lines > 0) {
        table_close(&sheet);
    }
}

/* An absent peer or input is named once, not for each of its trials. */
static bool said_before(const trial_set *trials, const trial *stopped) {
    for (const trial *earlier = trials->trials; earlier < stopped; earlier++) {
        if (earlier->status == TRIAL_ABSENT && strcmp(earlier->reason, stopped->reason) == 0) {
            return true;
        }
    }
    return false;
}

static void print_stopped(const trial_set *trials) {
    const char *heading = "\n### Not measured\n\n";
    for (const trial *next = trials->trials; next < trials->trials + trials->count; next++) {
        if (next->status == TRIAL_OK || said_before(trials, next)) {
            continue;
        }
        printf("%s- ", heading);
        heading = "";
        if (next->status != TRIAL_ABSENT) {
            printf("%s, %s, %d worker(s), ", next->key.load->title, runner_title(next->key.who),
                   next->key.workers);
        }
        printf("%s: %s\n", status_name(next->status), next->reason);
    }
}

void print_tables(const results *all) {
    printf("Measured on %s, %d CPUs, %s, with %s.\n", all->processor, all->chosen->cpus,
           all->system, all->compiler);
    print_trials(all->trials, 1, SECONDS);
    print_trials(all->trials, all->chosen->workers, SECONDS);
    print_trials(all->trials, all->chosen->workers, PEAK_BYTES);
    print_operations(all);
    print_figures(all->figures);
    print_stopped(all->trials);
}
