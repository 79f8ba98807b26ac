/* The races on a board, by line of source.
 *
 * Invariant: a pair of lines has one entry, whichever ran first. Entries are in the order in which
 * they were found. */
#ifndef INSTRUMENT_ANALYSIS_RACES_REPORT_H
#define INSTRUMENT_ANALYSIS_RACES_REPORT_H

#include "instrument/trace/check/board.h"
#include "instrument/trace/check/use_kind.h"
#include "instrument/trace/symbols/names.h"

typedef struct {
    const site_name *sites[2];
    use_kind kinds[2];     /* of a line that reads and writes, the write */
    const site_name *fork; /* null if the two are in different runs, or one is outside */
    bool outside;          /* one side is a thread that runs no task */
    uint64_t count;        /* of accesses that raced with an earlier one */

    board_object_kind object; /* the first that they raced on */
    char *name;               /* of the variable, or null */
    const site_name *home;    /* a block's allocation or a local's function, or null */
    uint64_t bytes;           /* of a global or a block; 0 if not known */
    uint64_t offset;
} reported_race;

typedef struct {
    reported_race *races;
    size_t count;
    bool more; /* than the board had room for */
    uint64_t forks;
    uint64_t accesses;
    site_names names;
} race_report;

/* Fails only if memory runs out. */
bool race_report_make(check_board *board, race_report *report, problem *why);

/* Leaves it zeroed; a zeroed one may be freed again. */
void race_report_free(race_report *report);

/* A copy for free() to release; null if memory runs out. */
site_name *race_report_name(check_board *board, board_place place);

#endif
