#include "instrument/analysis/comparison/figures.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Less than this share of the time is not worth a row. */
#define NOTICEABLE 0.01

#define TOO_SHORT "the runs were too short for the clock"
#define EXITED "the program exited during a run; let wsf_run return first"

typedef struct {
    const comparison *result;
    figure_table *table;
    figure_cell *spare; /* the cells that no row has yet */
    bool timed;
} builder;

/* `which` is a row, an event, a cache level or a part of the account. */
typedef figure_cell cell_maker(const comparison *result, const configuration *setting, int which);

static figure_cell value_or(double value, const char *reason) {
    return isfinite(value) ? (figure_cell){.value = value} : (figure_cell){NAN, reason, false};
}

static figure_cell timed_cell(const comparison *result, const configuration *setting, int row) {
    switch (row) {
    case ROW_SECONDS:
        return (figure_cell){.value = sample_median(setting->seconds)};
    case ROW_SPREAD:
        return value_or(sample_spread(setting->seconds), "one run has no spread; use --runs");
    case ROW_SPEEDUP:
        return value_or(comparison_speedup(result, setting), TOO_SHORT);
    default:
        return value_or(sample_median(row == ROW_FORKS ? setting->forks : setting->steals), EXITED);
    }
}

static figure_cell account_cell(const comparison *result, const configuration *setting, int part) {
    (void)result;
    const time_account *account = &setting->account;
    return value_or(account->source ? account->seconds[part] / account->total : NAN,
                    account->source ? TOO_SHORT : account->absent.text);
}

/* Why a recording has no figure that needs the sequential order, or null. */
static const char *why_not_compared(const recorded *slot) {
    if (!slot->kept) {
        return slot->absent.text;
    }
    const analysis *figures = &slot->kept->figures;
    if (figures->unfinished_runs > 0) {
        return EXITED;
    }
    return figures->has_deviations ? NULL : figures->no_deviations.text;
}

static figure_cell recorded_cell(const comparison *result, const configuration *setting, int row) {
    (void)result;
    if (setting->plain.implied) {
        return (figure_cell){.value = 0}; /* one worker neither steals nor deviates */
    }
    const char *reason = why_not_compared(&setting->plain);
    if (reason) {
        return value_or(NAN, reason);
    }
    const analysis *figures = &setting->plain.kept->figures;
    return (figure_cell){
        .value = (double)(row == ROW_DEVIATIONS ? figures->deviations.total : figures->steals)};
}

static figure_cell count_cell(const comparison *result, const configuration *setting, int event) {
    (void)result;
    return value_or(sample_median(setting->counts[event]), setting->no_count[event].text);
}

static figure_cell extra_count_cell(const comparison *result, const configuration *setting,
                                    int event) {
    const configuration *baseline = comparison_baseline(result, setting);
    figure_cell parallel = count_cell(result, setting, event);
    figure_cell alone = count_cell(result, baseline, event);
    figure_cell extra =
        value_or(parallel.value - alone.value, parallel.reason ? parallel.reason : alone.reason);
    extra.within_noise =
        extra.value != 0 &&
        sample_p_value(setting->counts[event], baseline->counts[event]) >= SAMPLE_SIGNIFICANCE;
    return extra;
}

static figure_cell model_cell(const comparison *result, const configuration *setting, int level) {
    const recorded *slot = comparison_model(result, setting);
    slot = slot->implied ? &result->configurations->plain : slot; /* which has no accesses either */
    if (!slot->kept || slot->kept->figures.unfinished_runs > 0) {
        return value_or(NAN, why_not_compared(slot));
    }
    const analysis *figures = &slot->kept->figures;
    if (!figures->has_misses) {
        return value_or(NAN, result->asked.model_program
                                 ? "the model program reports no accesses; build it with `wsf cc`"
                                 : "the program reports no accesses; build a copy with `wsf cc` "
                                   "and name it with --model-program");
    }
    bool modelled = figures->model.geometry.level[level].ways > 0;
    return value_or(modelled ? (double)figures->model.parallel.level[level] : NAN,
                    CACHE_NOT_MODELLED);
}

static figure_cell extra_model_cell(const comparison *result, const configuration *setting,
                                    int level) {
    const recorded *slot = comparison_model(result, setting);
    const char *reason = model_cell(result, setting, level).reason;
    reason = reason ? reason : why_not_compared(slot);
    return value_or(reason ? NAN : (double)slot->kept->figures.model.extra[level], reason);
}

static figure_row *add_row(builder *self, const char *key, const char *label, figure_unit unit,
                           cell_maker *make, int which) {
    figure_row *row = &self->table->rows[self->table->count++];
    *row = (figure_row){.unit = unit,
                        .event = FIGURE_NO_EVENT,
                        .detail = unit == UNIT_EXTRA || unit == UNIT_SHARE,
                        .shown = true,
                        .timed = self->timed,
                        .cells = self->spare};
    snprintf(row->key, sizeof row->key, "%s", key);
    snprintf(row->label, sizeof row->label, "%s", label);
    for (size_t i = 0; i < self->result->count; i++) {
        *self->spare++ = make(self->result, &self->result->configurations[i], which);
    }
    return row;
}

bool figure_has_any(const comparison *result, const figure_row *row) {
    for (size_t i = 0; i < result->count; i++) {
        if (!row->cells[i].reason) {
            return true;
        }
    }
    return false;
}

static void add_event(builder *self, int index) {
    const counter_event *event = &self->result->events.events[index];
    const char *source = event_source_name(event->source);
    bool named = self->result->asked.events != NULL;
    figure_row *count = add_row(self, "", "", UNIT_COUNT, count_cell, index);
    figure_row *extra = add_row(self, "", "extra", UNIT_EXTRA, extra_count_cell, index);
    snprintf(count->key, sizeof count->key, "%s:%s", source, event->name);
    snprintf(extra->key, sizeof extra->key, "%s:%s:extra", source, event->name);
    snprintf(count->label, sizeof count->label, "%s (%s)", event->name, source);
    count->event = extra->event = index;
    count->shown = named || figure_has_any(self->result, count);
    extra->shown =
        figure_has_any(self->result, extra) && (named || event_counts_misses(event->name));
    for (size_t i = 0; extra->shown && i < self->result->count; i++) {
        self->table->any_within_noise |= extra->cells[i].within_noise;
    }
}

static void add_model_level(builder *self, cache_level level) {
    static const struct {
        const char *label, *misses, *extra;
    } names[CACHE_LEVELS] = {{"misses (model)", "model_misses", "model_extra_misses"},
                             {"L1 misses (model)", "model_l1_misses", "model_l1_extra_misses"},
                             {"L2 misses (model)", "model_l2_misses", "model_l2_extra_misses"}};
    int which = (int)level;
    figure_row *misses =
        add_row(self, names[level].misses, names[level].label, UNIT_COUNT, model_cell, which);
    figure_row *extra =
        add_row(self, names[level].extra, "extra", UNIT_EXTRA, extra_model_cell, which);
    misses->shown = extra->shown = figure_has_any(self->result, misses);
    if (level == CACHE_PAPER) {
        self->table->model = misses;
        self->table->model_extra = extra;
    }
}

static void add_account(builder *self) {
    static const char *const labels[ACCOUNT_PARTS] = {[ACCOUNT_WORK] = "work",
                                                      [ACCOUNT_SLOWER] = "same code, slower",
                                                      [ACCOUNT_RUNTIME] = "the runtime",
                                                      [ACCOUNT_BLOCKED] = "blocked",
                                                      [ACCOUNT_NO_CPU] = "waiting for a CPU",
                                                      [ACCOUNT_IDLE] = "idle"};
    self->table->account = &self->table->rows[self->table->count];
    for (account_part part = 0; part < ACCOUNT_PARTS; part++) {
        figure_row *row = add_row(self, "", labels[part], UNIT_SHARE, account_cell, (int)part);
        snprintf(row->key, sizeof row->key, "share_%s", account_part_name(part));
        row->trailing = true;
        row->shown = false;
        for (size_t i = 0; i < self->result->count; i++) {
            row->shown |= row->cells[i].value >= (part == ACCOUNT_WORK ? 0 : NOTICEABLE);
        }
    }
}

/* Misses are the point of the table, so it says so when it has none. */
static void show_absent_misses(figure_table *table, size_t first) {
    for (size_t i = first; i < table->count; i++) {
        if (table->rows[i].shown) {
            return;
        }
    }
    table->rows[table->model - table->rows].shown = true;
}

bool figures_make(const comparison *result, figure_table *table, problem *why) {
    *table = (figure_table){0};
    builder self = {result, table, calloc(FIGURES_MAX * result->count, sizeof(figure_cell)), true};
    if (!self.spare) {
        return problem_set(why, "no memory for the table; ask for fewer worker counts");
    }
    add_row(&self, "seconds", "time", UNIT_SECONDS, timed_cell, ROW_SECONDS);
    figure_row *spread =
        add_row(&self, "seconds_spread", "spread", UNIT_SHARE, timed_cell, ROW_SPREAD);
    spread->shown = figure_has_any(result, spread);
    add_row(&self, "speedup", "speed-up", UNIT_RATIO, timed_cell, ROW_SPEEDUP);
    add_row(&self, "forks", "forks", UNIT_COUNT, timed_cell, ROW_FORKS)->trailing = true;
    add_row(&self, "steals", "steals", UNIT_COUNT, timed_cell, ROW_STEALS);
    self.timed = false;
    add_row(&self, "deviations", "deviations", UNIT_COUNT, recorded_cell, ROW_DEVIATIONS);
    figure_row *steals = add_row(&self, "recorded_steals", "steals in that run", UNIT_COUNT,
                                 recorded_cell, ROW_RECORDED_STEALS);
    steals->detail = true;
    steals->shown = figure_has_any(result, steals);
    size_t first_misses = table->count;
    self.timed = true;
    for (size_t event = 0; event < result->events.count; event++) {
        add_event(&self, (int)event);
    }
    self.timed = false;
    for (cache_level level = 0; level < CACHE_LEVELS; level++) {
        add_model_level(&self, level);
    }
    show_absent_misses(table, first_misses);
    add_account(&self);
    return true;
}

void figures_free(figure_table *table) {
    free(table->rows[0].cells);
    *table = (figure_table){0};
}
