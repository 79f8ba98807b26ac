#include "benchmarks/harness/render.h"

#include <math.h>
#include <string.h>

#include "benchmarks/harness/catalogue.h"

enum { MAX_COLUMNS = RUNNER_COUNT + 1, MAX_LINES = MAX_FIGURES + 32, CELL_BYTES = TEXT_BYTES + 8 };

/* Line 0 is the heading. Columns other than the first `left_columns` are set to the right. */
typedef struct {
    int lines;
    int columns;
    int left_columns;
    char cells[MAX_LINES][MAX_COLUMNS][CELL_BYTES];
} table;

static table sheet;

#define SET(column, ...) snprintf(sheet.cells[sheet.lines - 1][column], CELL_BYTES, __VA_ARGS__)

static void add_line(void) {
    memset(sheet.cells[sheet.lines++], 0, sizeof *sheet.cells);
}

static void begin_table(int columns, int left_columns) {
    sheet.lines = 0;
    sheet.columns = columns;
    sheet.left_columns = left_columns;
    add_line();
}

/* Characters, not the bytes of their UTF-8. */
static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++) {
        width += (*text & 0xc0) != 0x80;
    }
    return width;
}

static void print_line(int line, const int *widths) {
    for (int column = 0; column < sheet.columns; column++) {
        const char *text = sheet.cells[line][column];
        int padding = widths[column] - width_of(text);
        int before = column < sheet.left_columns ? 0 : padding;
        printf("| %*s%s%*s ", before, "", text, padding - before, "");
    }
    puts("|");
}

static void print_rule(const int *widths) {
    for (int column = 0; column < sheet.columns; column++) {
        fputs("| ", stdout);
        for (int i = 1; i < widths[column]; i++) {
            putchar('-');
        }
        fputs(column < sheet.left_columns ? "- " : ": ", stdout);
    }
    puts("|");
}

/* Prints nothing for a table that has only its heading. */
static void end_table(const char *title) {
    if (sheet.lines == 1) {
        return;
    }
    int widths[MAX_COLUMNS] = {0};
    for (int line = 0; line < sheet.lines; line++) {
        for (int column = 0; column < sheet.columns; column++) {
            int width = width_of(sheet.cells[line][column]);
            widths[column] = width > widths[column] ? width : widths[column];
        }
    }
    printf("\n### %s\n\n", title);
    print_line(0, widths);
    print_rule(widths);
    for (int line = 1; line < sheet.lines; line++) {
        print_line(line, widths);
    }
}

/* To three significant digits. */
static void set_value(int column, double value, const char *unit, double spread) {
    int decimals = (fabs(value) < 99.95) + (fabs(value) < 9.995);
    if (isnan(value)) {
        SET(column, "n/a");
    } else if (isnan(spread)) {
        SET(column, "%.*f%s", decimals, value, unit);
    } else {
        SET(column, "%.*f%s ±%.0f%%", decimals, value, unit, 100 * spread);
    }
}

static void add_figure(const figure *shown) {
    quantity measured = shown->measured;
    add_line();
    SET(0, "%s", shown->label);
    set_value(1, measured.value, measured.unit, measured.noise);
    if (shown->goal.holds != NO_TARGET) {
        SET(2, "%s %g%s", relation_name(shown->goal.holds), shown->goal.bound, measured.unit);
    }
    const char *result = verdict(shown);
    if (result) {
        SET(3, strcmp(result, "missed") == 0 ? "**%s**" : "%s", result);
    }
}

static void print_figures(const figure_list *list) {
    for (size_t next = 0; next < list->count;) {
        const char *row = list->figures[next].row;
        begin_table(4, 1);
        SET(0, "case");
        SET(1, "measured");
        SET(2, "target");
        SET(3, "result");
        while (next < list->count && list->figures[next].row == row) {
            add_figure(&list->figures[next++]);
        }
        end_table(row_title(row));
    }
}

static void set_trial(int column, const trial *shown, bool memory) {
    estimate time = ESTIMATE(shown, seconds);
    if (shown->status != TRIAL_OK) {
        SET(column, "%s", status_name(shown->status));
    } else if (memory) {
        SET(column, "%.1f", ESTIMATE(shown, peak_bytes).median / 1e6);
    } else {
        set_value(column, time.median * 1e3, "", time.spread);
    }
}

static void print_trials(const trial_set *trials, int workers, bool memory) {
    begin_table(1 + RUNNER_COUNT, 1);
    SET(0, "workload");
    for (runner who = SERIAL; who < RUNNER_COUNT; who++) {
        SET(1 + who, "%s", runners[who].title);
    }
    for (const entry *load = catalogue; load < catalogue + CATALOGUE_SIZE; load++) {
        if (!find_trial(trials, (configuration){&load->is, FUTURE_FIRST, workers, RUN_PLAIN})) {
            continue;
        }
        add_line();
        SET(0, "%s", load->is.title);
        for (runner who = SERIAL; who < RUNNER_COUNT; who++) {
            const trial *shown = find_trial(
                trials, (configuration){&load->is, who, who == SERIAL ? 1 : workers, RUN_PLAIN});
            if (shown) {
                set_trial(1 + (int)who, shown, memory);
            }
        }
    }
    char title[TEXT_BYTES];
    snprintf(title, sizeof title, "%s on %d worker%s", memory ? "Peak megabytes" : "Milliseconds",
             workers, workers == 1 ? "" : "s");
    end_table(title);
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
            printf("%s, %s, %d worker(s), ", next->key.load->title, runners[next->key.who].title,
                   next->key.workers);
        }
        printf("%s: %s\n", status_name(next->status), next->reason);
    }
}

void print_tables(const results *all) {
    printf("Measured on %s, %d CPUs, %s, with %s.\n", all->processor, all->chosen->cpus,
           all->system, all->compiler);
    print_trials(all->trials, 1, false);
    print_trials(all->trials, all->chosen->workers, false);
    print_trials(all->trials, all->chosen->workers, true);
    print_figures(all->figures);
    print_stopped(all->trials);
}
