/* `wsf compare`: both policies side by side. */
#include "instrument/base/io/number.h"
#include "instrument/base/io/output_file.h"
#include "instrument/command/compare/budget.h"
#include "instrument/command/compare/comparison.h"
#include "instrument/command/compare/miss_runs.h"
#include "instrument/command/compare/show.h"
#include "instrument/command/options/geometry_options.h"

#include <stdlib.h>
#include <string.h>

#define SEPARATOR ":::"
#define WARM_STACKS "32"

enum { DEFAULT_RUNS = 7, MOST_RUNS_WHILE_OPEN = 50, LOOP_PIECES_A_WORKER = 16 };

/* The values of an option that is given once for each program. */
typedef struct {
    size_t count;
    const char *values[MOST_PROGRAMS]; /* the last ones */
} text_pair;

typedef struct {
    comparison_request shared;
    size_t count;
    char **programs[MOST_PROGRAMS];
    text_pair models;
    worker_list workers;
    const char *input;
    const char *preparation;
    double timeout;
    output_choice form;
} request;

static bool option_text_pair(const option_spec *spec, const char *text, problem *accepted) {
    text_pair *pair = spec->target;
    pair->count++;
    pair->values[0] = pair->values[1];
    return option_text(&(option_spec){.value = spec->value, .target = &pair->values[1]}, text,
                       accepted);
}

/* As many workers as a program would get here, and two at least: one alone never steals. */
static bool choose_workers(worker_list *workers, problem *why) {
    host_placement placement;
    if (workers->count > 0) {
        return true;
    }
    if (!host_place(&placement, why)) {
        return false;
    }
    workers->values[workers->count++] = placement.config.workers > 1 ? placement.config.workers : 2;
    return true;
}

static const char *inherited_events(void) {
    const char *names = getenv("WSF_EVENTS");
    return names && names[strspn(names, " \t\r\n")] ? names : NULL;
}

/* Every run gets the same pieces of a wsf_loop, and a runtime that has had its first page faults.
 */
static bool level_the_ground(const worker_list *workers, problem *why) {
    number_text pieces = number_exact(LOOP_PIECES_A_WORKER * workers->values[workers->count - 1]);
    return (setenv("WSF_LOOP_PIECES", pieces.text, false) == 0 &&
            setenv("WSF_WARM_STACKS", WARM_STACKS, false) == 0) ||
           problem_set(why, "no memory for the environment; free some and try again");
}

static bool is_in_use(const char *path, const request *asked) {
    bool used = output_file_replaces(path, asked->input);
    for (size_t i = 0; i < MOST_PROGRAMS; i++) {
        used = used || output_file_replaces(path, asked->models.values[i]);
        for (char **word = asked->programs[i]; word && *word; word++) {
            used = used || output_file_replaces(path, *word);
        }
    }
    return used;
}

static bool run_programs(const request *asked, comparison *programs, problem *why) {
    launcher starter;
    if (!launcher_open(&starter, asked->input, why)) {
        return false;
    }
    starter.timeout = asked->timeout;
    starter.preparation = asked->preparation;
    bool done = comparison_time(programs, asked->count, &starter, why) &&
                show_times(programs, asked->count, asked->form, why);
    for (size_t i = 0; done && i < asked->count; i++) {
        comparison_explain(&programs[i], &starter);
    }
    launcher_close(&starter);
    return done;
}

static bool compare(request *asked, problem *why) {
    /* A page that cannot be written is found out before the runs, not after them. */
    bool done = (!asked->form.html || output_file_check(asked->form.html, why)) &&
                choose_workers(&asked->workers, why) && level_the_ground(&asked->workers, why);
    comparison programs[MOST_PROGRAMS] = {0};
    for (size_t i = 0; done && i < asked->count; i++) {
        comparison_request each = asked->shared;
        each.program = asked->programs[i];
        each.model_program = asked->models.values[MOST_PROGRAMS - asked->count + i];
        each.workers = asked->workers.values;
        each.worker_counts = asked->workers.count;
        each.pictures = asked->form.html && i + 1 == asked->count;
        done = comparison_open(&each, &programs[i], why);
    }
    done = done && run_programs(asked, programs, why) &&
           show_rest(programs, asked->count, asked->form, why);
    for (size_t i = 0; i < asked->count; i++) {
        comparison_free(&programs[i]);
    }
    return done;
}

/* Cuts the operands at the separator. Returns what is wrong with the command line, or null. */
static const char *take_programs(request *asked, char **words) {
    asked->programs[asked->count++] = words;
    for (; *words; words++) {
        if (strcmp(*words, SEPARATOR) != 0) {
            continue;
        }
        if (asked->count == MOST_PROGRAMS || words == asked->programs[0] || !words[1]) {
            return SEPARATOR " stands between two programs: ./before " SEPARATOR " ./after";
        }
        *words = NULL;
        asked->programs[asked->count++] = words + 1;
    }
    if (asked->count > 1 && asked->models.count > 0 && asked->models.count != asked->count) {
        return "two programs need --model-program twice, in their order";
    }
    if (asked->form.json && asked->form.csv) {
        return "--json and --csv both use standard output: choose one";
    }
    return is_in_use(asked->form.html, asked)
               ? "--html would replace a file that the runs use; name another"
               : NULL;
}

int command_compare(int argc, char **argv) {
    request asked = {.shared = {.events = inherited_events(), .geometry = cache_geometry_detect()}};
    uint64_t runs = 0;
    uint64_t recordings = RECORDINGS_BY_SIZE;
    const option_spec options[] = {
        {"--workers", "LIST",
         "worker counts, such as 1,2,4 (default: one for each\nCPU); one worker is always run too",
         option_worker_list, .target = &asked.workers},
        {"--runs", "N",
         "timed runs of each configuration (default 7, and\na few seconds more while the verdict "
         "is open)",
         option_number, .target = &runs, .least = 1, .most = SAMPLE_MAX},
        {"--recordings", "N",
         "recorded runs of each, for deviations and model misses\n"
         "(default 3, or 1 if the trace is large; 0 for none)",
         option_number, .target = &recordings, .most = RECORDINGS_MAX},
        {"--events", "LIST",
         "events to count, such as PAPI_L2_DCM,page-faults, or\n"
         "none (default: cache misses, instructions and cycles)",
         option_events, .target = &asked.shared.events},
        {"--sample", "EVENT", MISS_RUNS_HELP, option_sampled_event,
         .target = &asked.shared.sampled_event},
        {"--input", "FILE", "every run's standard input; - for this command's own", option_text,
         .target = &asked.input},
        {"--prepare", "COMMAND", "a shell command to run before each run, untimed", option_text,
         .target = &asked.preparation},
        {"--timeout", "SECONDS", "end a run that takes longer (default: none)", option_seconds,
         .target = &asked.timeout},
        {"--budget", "SECONDS", BUDGET_HELP, option_seconds, .target = &asked.shared.budget},
        {"--model-program", "FILE",
         "take model misses from this `wsf cc` build of PROGRAM,\n"
         "which is run with the same arguments and never timed",
         option_text_pair, .target = &asked.models},
        GEOMETRY_OPTIONS(&asked.shared.geometry),
        {"--json", NULL, "print one JSON object", option_flag, .target = &asked.form.json},
        {"--csv", NULL, "print one CSV record for each configuration", option_flag,
         .target = &asked.form.csv},
        {"--html", "FILE", "also write a report with charts and timelines", option_text,
         .target = &asked.form.html},
        {0},
    };
    const command_usage usage = {
        "compare", "[OPTION]... -- PROGRAM [ARGUMENT]... [" SEPARATOR " PROGRAM...]",
        "Runs a wsf program under future-first and parent-first, and shows time, steals,\n"
        "deviations and cache misses side by side. It ends by saying which policy won,\n"
        "and what holds the program back, at which line, and what to change. Given two\n"
        "programs, ./before " SEPARATOR " ./after, it says whether the change worked.\n\n"
        "The program is started many times, without a shell, and its output is dropped.\n"
        "Only the time inside wsf_run counts.",
        options, OPERANDS_PROGRAM};
    char **program = NULL;
    int status = STATUS_OK;
    if (!options_read(&usage, argc, argv, &program, &status)) {
        return status;
    }
    const char *mistake = take_programs(&asked, program);
    if (mistake) {
        return options_mistake(&usage, "%s", mistake);
    }
    asked.shared.runs = runs > 0 ? runs : DEFAULT_RUNS;
    asked.shared.most_runs = runs > 0 ? 0 : MOST_RUNS_WHILE_OPEN;
    asked.shared.recordings = recordings;
    problem why;
    return compare(&asked, &why) ? STATUS_OK : command_failed(&why);
}
