/* `wsf check`: runs a program once, and turns its races and the class of its DAG into an exit
 * status. */
#include "instrument/base/io/number.h"
#include "instrument/command/check/classes.h"
#include "instrument/command/check/stops.h"
#include "instrument/command/check/ticker.h"
#include "instrument/command/launch/launch.h"
#include "instrument/command/options/options.h"
#include "instrument/output/wording/wording.h"
#include "instrument/trace/check/records.h"

#include <stdlib.h>
#include <unistd.h>

/* Finding a class takes the whole DAG in memory, and finding races does not. */
#define MOST_FORKS_FOR_CLASS 5000000
#define MOST_FORKS_FOR_RACES 10000000

/* What a program is told under --races. A prime, so that no tree of futures gives the same worker
 * to all its leaves of one kind. */
#define PRETENDED_WORKERS 7

typedef struct {
    launch_request request;
    const char *input;
    int required; /* a class, or -1 */
    bool races;
    bool json;
    uint64_t most_forks;
    uint64_t most_bytes;
} check_plan;

static void name_board(const void *path) {
    if (setenv(CHECK_VARIABLE, path, 1) != 0) {
        _exit(EXIT_FAILURE);
    }
}

/* False if the program was not checked to its end. */
static bool run_program(const check_plan *plan, const launcher *runner, const char *board_path,
                        check_board *board, problem *why) {
    scratch_name traces = scratch_file(CLASSES_TRACE_PREFIX ".%p");
    launch_request request = plan->request;
    request.trace = plan->required >= 0 ? traces.text : NULL;
    request.prepare = name_board;
    request.context = board_path;
    board->races = plan->races;
    board->most_forks = plan->most_forks;
    board->most_bytes = plan->most_bytes;
    ticker progress;
    ticker_start(&progress, board);
    bool ran = launcher_run(runner, &request, why);
    ticker_stop(&progress);
    return !stops_ended(board, request.program[0], why) && ran;
}

static int conclude(const check_plan *plan, const check_result *result) {
    bool unmet = (result->structure && !result->structure->met) ||
                 (result->races && result->races->count > 0);
    problem why;
    if (!unmet && result->cut_short) {
        return STATUS_FAILED;
    }
    if (!plan->json) {
        check_text(stdout, result);
    } else if (!json_print(check_json(result), &why)) {
        return command_failed(&why);
    }
    return unmet ? STATUS_UNMET : STATUS_OK;
}

static int judge(const check_plan *plan, check_board *board, bool ran, problem *failure) {
    const char *program = plan->request.program[0];
    class_verdict verdict = {.required = (structure_class)plan->required};
    bool classed = ran && plan->required >= 0 && classes_judge(program, &verdict, failure);
    bool whole = ran && (classed || plan->required < 0) &&
                 (!plan->races || stops_saw_all(board, program, failure));
    if (!whole) {
        problem_print(failure);
    }
    race_report races = {0};
    problem why;
    int status;
    if (plan->races && !race_report_make(board, &races, &why)) {
        status = command_failed(&why);
    } else {
        /* Races that were found stand, whatever became of the program afterwards. */
        check_result result = {program, classed ? &verdict : NULL,
                               plan->races && (whole || races.count) ? &races : NULL,
                               whole ? NULL : failure->text};
        status = conclude(plan, &result);
    }
    race_report_free(&races);
    classes_free(&verdict);
    return status;
}

static int check_program(const check_plan *plan) {
    launcher runner;
    problem why;
    if (!launcher_open(&runner, plan->input, &why)) {
        return command_failed(&why);
    }
    scratch_name path = scratch_file("board");
    check_board *board = board_create(path.text, &why);
    int status = board
                     ? judge(plan, board, run_program(plan, &runner, path.text, board, &why), &why)
                     : command_failed(&why);
    if (board) {
        board_close(board);
    }
    launcher_close(&runner);
    return status;
}

static void fill_in_defaults(check_plan *plan) {
    if (!plan->most_forks) {
        plan->most_forks = plan->required >= 0 ? MOST_FORKS_FOR_CLASS : MOST_FORKS_FOR_RACES;
    }
    if (!plan->most_bytes) {
        plan->most_bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) / 4;
    }
    if (plan->races && !plan->request.workers) {
        plan->request.workers = PRETENDED_WORKERS;
    }
}

static bool option_size(const option_spec *spec, const char *text, problem *accepted) {
    uint64_t *bytes = spec->target;
    return (number_parse_size(text, bytes) && *bytes > 0) ||
           problem_set(accepted, "a size such as 500M or 8G");
}

int command_check(int argc, char **argv) {
    const char *const classes[] = {
        wording_classes[CLASS_FORK_JOIN], wording_classes[CLASS_SINGLE_TOUCH],
        wording_classes[CLASS_LOCAL_TOUCH], wording_classes[CLASS_STRUCTURED], NULL};
    check_plan plan = {.required = -1};
    const option_spec options[] = {
        {"--races", NULL, "find the races of a program that `wsf cc` built", option_flag,
         .target = &plan.races},
        {"--require", "CLASS",
         "fork-join, single-touch, local-touch or structured;\na narrower class will do",
         option_choice, .target = &plan.required, .choices = classes},
        {"--workers", "N",
         "run on N workers (default: as WSF_WORKERS has it);\nwith --races, only tell the program "
         "so (default: 7)",
         option_workers, .target = &plan.request.workers},
        {"--policy", "POLICY",
         POLICY_HELP " (default: as WSF_POLICY\nhas it); --races always runs future-first",
         option_policy, .target = &plan.request.policy},
        {"--input", "FILE",
         "the program's standard input, or - for this command's\n(default: none)", option_text,
         .target = &plan.input},
        {"--max-forks", "N",
         "give up after N forks (default: 5000000 with\n--require, otherwise 10000000)",
         option_number, .target = &plan.most_forks, .least = 1},
        {"--max-memory", "SIZE",
         "give up when --races needs more than this for what it\nremembers (default: a quarter of "
         "the machine's)",
         option_size, .target = &plan.most_bytes},
        {"--json", NULL, "print one JSON object", option_flag, .target = &plan.json},
        {0},
    };
    const command_usage usage = {
        "check", "[--races] [--require CLASS] [OPTION]... -- PROGRAM [ARGUMENT]...",
        "Runs a program once. --races finds every pair of accesses to the same byte, one\n"
        "of them a write, that its forks and touches leave unordered, on any schedule.\n"
        "--require checks that its futures keep to a class, or names the first offending\n"
        "fork and touch. Only what this input does is checked.\n\n"
        "The exit status is 0 if all is well, 3 for a race or a class that does not hold,\n"
        "1 if the program failed or could not be checked, and 2 for a mistake in the\n"
        "command line.",
        options, OPERANDS_PROGRAM};
    char **operands;
    int status;
    if (!options_read(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    if (plan.required < 0 && !plan.races) {
        return options_mistake(&usage, "--races or --require is missing; --require takes "
                                       "fork-join, single-touch, local-touch or structured");
    }
    plan.request.program = operands;
    fill_in_defaults(&plan);
    return check_program(&plan);
}
