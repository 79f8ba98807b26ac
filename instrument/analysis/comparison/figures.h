/* A comparison as one table: a row for each figure and a cell for each configuration. The text, the
 * JSON, the CSV and the HTML all show this table, and so agree.
 *
 * Invariant: a cell has a value or a reason. Its texts belong to the comparison. */
#ifndef INSTRUMENT_ANALYSIS_COMPARISON_FIGURES_H
#define INSTRUMENT_ANALYSIS_COMPARISON_FIGURES_H

#include "instrument/analysis/comparison/comparison.h"

#define FIGURES_MAX (13 + ACCOUNT_PARTS + 2 * EVENTS_MAX)
#define FIGURE_NO_EVENT (-1)

/* The rows that every table opens with. */
enum {
    ROW_SECONDS,
    ROW_SPREAD,
    ROW_SPEEDUP,
    ROW_FORKS,
    ROW_STEALS,
    ROW_DEVIATIONS,
    ROW_RECORDED_STEALS
};

typedef enum { UNIT_SECONDS, UNIT_SHARE, UNIT_RATIO, UNIT_COUNT, UNIT_EXTRA } figure_unit;

typedef struct {
    double value;
    const char *reason; /* null unless the value is NaN */
    bool within_noise;  /* an extra count whose runs do not differ from the one-worker runs */
} figure_cell;

typedef struct {
    char key[EVENT_NAME_BYTES + 32];   /* in the CSV, and in the JSON unless it is an event's */
    char label[EVENT_NAME_BYTES + 32]; /* for people; it names the source of misses and counts */
    figure_unit unit;
    int event;     /* an index into the comparison's events, or FIGURE_NO_EVENT */
    bool detail;   /* it qualifies the row above */
    bool shown;    /* to people; machines get every row */
    bool timed;    /* known as soon as the timed runs are made */
    bool trailing; /* in CSV its column follows `absent`, since the columns up to there are fixed */
    figure_cell *cells;
} figure_row;

typedef struct {
    size_t count;
    figure_row rows[FIGURES_MAX]; /* each event's count is followed by its extra */
    const figure_row *model;      /* the misses in the paper's cache */
    const figure_row *model_extra;
    const figure_row *account; /* the first of ACCOUNT_PARTS rows */
    bool any_within_noise;     /* among the rows that are shown */
} figure_table;

bool figures_make(const comparison *result, figure_table *table, problem *why);
void figures_free(figure_table *table);

bool figure_has_any(const comparison *result, const figure_row *row);

#endif
