#include "instrument/command/check/stops.h"

#include "instrument/analysis/races/report.h"
#include "instrument/base/io/number.h"
#include "instrument/command/check/classes.h"

#include <stdlib.h>

#define NOT_A_MODEL                                                                                \
    "%s %s with `wsf cc`, so its accesses cannot be seen; compile and link it with `wsf cc -g`, "  \
    "without -static"

static void describe_spinning(check_board *board, const char *program, problem *why) {
    site_name *place = race_report_name(board, board->stop_place);
    problem_describe(why,
                     "%s spins at %s, waiting for another task, and a check runs one task at a "
                     "time; wait with a promise instead",
                     program, place ? place->label : "an atomic load");
    free(place);
}

bool stops_ended(check_board *board, const char *program, problem *why) {
    switch (atomic_load_explicit(&board->stop, memory_order_relaxed)) {
    case STOP_NONE:
        return false;
    case STOP_NOT_A_MODEL:
        problem_describe(why, NOT_A_MODEL, program, "was not built");
        break;
    case STOP_FORKS:
        problem_describe(why,
                         "%s passed the check's limit of %s forks; give it a smaller input, or "
                         "raise the limit with --max-forks",
                         program, number_grouped((double)board->most_forks).text);
        break;
    case STOP_BUDGET:
        problem_describe(why,
                         "%s passed the check's limit of %s of memory; give it a smaller input, "
                         "or raise the limit with --max-memory",
                         program, number_bytes(board->most_bytes).text);
        break;
    case STOP_MEMORY:
        problem_describe(why, "out of memory while checking %s; give it a smaller input", program);
        break;
    case STOP_STRANDS:
        problem_describe(
            why, "%s passed the check's limit of 2^32 strands; give it a smaller input", program);
        break;
    case STOP_SPINNING:
        describe_spinning(board, program, why);
        break;
    default:
        problem_describe(why,
                         "the check lost track of the tasks of %s; use the same release of wsf "
                         "for the program and the command",
                         program);
    }
    return true;
}

bool stops_saw_all(check_board *board, const char *program, problem *why) {
    if (!atomic_load_explicit(&board->processes, memory_order_relaxed)) {
        return problem_set(
            why, "%s never called wsf; it must be built with `wsf cc` and call wsf_run", program);
    }
    if (atomic_load_explicit(&board->blind, memory_order_relaxed)) {
        return problem_set(why, NOT_A_MODEL, program, "has no task that was compiled");
    }
    return !atomic_load_explicit(&board->open_runs, memory_order_relaxed) ||
           problem_set(why, CLASSES_EXITED_IN_RUN, program);
}
