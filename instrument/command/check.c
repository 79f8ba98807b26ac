/* `wsf check`: runs a program, and turns the class of its DAG into an exit status. */
#include "instrument/command/launch/launch.h"
#include "instrument/command/options/options.h"
#include "instrument/output/run/analysis_text.h"
#include "instrument/output/wording/wording.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#define TRACE_PREFIX "trace"

/* The program may be a script that starts several processes; each leaves a trace. */
typedef struct {
    const char *program;
    structure_class required;
    structure_class widest; /* of those that met the requirement */
    uint64_t strands;
    unsigned processes;
} verdict;

static int report_offense(const verdict *self, const trace *loaded, const structure *shape) {
    site_names names;
    problem why;
    if (!site_names_find(&loaded->graph, &names, &why)) {
        return command_failed(&why);
    }
    check_text_unmet(stdout, loaded->command[0] ? loaded->command : self->program, self->required,
                     shape, &names);
    site_names_free(&names);
    return STATUS_UNMET;
}

static int judge_dag(verdict *self, const trace *loaded) {
    const dag *graph = &loaded->graph;
    structure shape;
    problem why;
    if (!structure_classify(graph, structure_default_steps(graph), &shape, &why)) {
        return command_failed(&why);
    }
    if (shape.offenses[self->required].kind != OFFENSE_NONE) {
        return report_offense(self, loaded, &shape);
    }
    if (shape.category == CLASS_UNDECIDED) {
        problem_describe(&why, "cannot tell whether %s is " WORDING_UNDECIDED, self->program);
        return command_failed(&why);
    }
    if (graph->unfinished_runs > 0) {
        problem_describe(&why,
                         "%s exited during a wsf_run, which could not be checked; let every run "
                         "return first",
                         self->program);
        return command_failed(&why);
    }
    self->widest = shape.category > self->widest ? shape.category : self->widest;
    self->strands += graph->strand_count;
    self->processes++;
    return STATUS_OK;
}

static int judge_trace(verdict *self, const char *name) {
    trace loaded;
    problem why;
    if (!trace_read(scratch_file(name).text, TRACE_SKIP_TIMES | TRACE_SKIP_ACCESSES, &loaded,
                    &why)) {
        return command_failed(&why);
    }
    int status = judge_dag(self, &loaded);
    trace_free(&loaded);
    return status;
}

static int is_trace(const struct dirent *entry) {
    return strncmp(entry->d_name, TRACE_PREFIX, strlen(TRACE_PREFIX)) == 0;
}

static int judge_traces(verdict *self) {
    struct dirent **entries;
    int count = scandir(scratch_file(".").text, &entries, is_trace, versionsort);
    if (count < 0) {
        problem why;
        problem_describe(&why, "cannot list the traces of %s: %m", self->program);
        return command_failed(&why);
    }
    int status = STATUS_OK;
    for (int i = 0; i < count; i++) {
        status = status == STATUS_OK ? judge_trace(self, entries[i]->d_name) : status;
        free(entries[i]);
    }
    free(entries);
    return status;
}

static int check_program(launch_request request, const char *input, structure_class required) {
    launcher runner;
    problem why;
    if (!launcher_open(&runner, input, &why)) {
        return command_failed(&why);
    }
    scratch_name traces = scratch_file(TRACE_PREFIX ".%p");
    request.trace = traces.text;
    verdict result = {.program = request.program[0], .required = required};
    int status =
        launcher_run(&runner, &request, &why) ? judge_traces(&result) : command_failed(&why);
    launcher_close(&runner);
    if (status == STATUS_OK) {
        check_text_met(stdout, result.program, required, result.widest, result.strands,
                       result.processes);
    }
    return status;
}

int command_check(int argc, char **argv) {
    const char *const classes[] = {
        wording_classes[CLASS_FORK_JOIN], wording_classes[CLASS_SINGLE_TOUCH],
        wording_classes[CLASS_LOCAL_TOUCH], wording_classes[CLASS_STRUCTURED], NULL};
    int required = -1;
    const char *input = NULL;
    launch_request request = {0};
    const option_spec options[] = {
        {"--require", "CLASS",
         "fork-join, single-touch, local-touch or structured\n(required); a narrower class will do",
         option_choice, .target = &required, .choices = classes},
        {"--workers", "N", "run on N workers (default: as WSF_WORKERS has it)", option_workers,
         .target = &request.workers},
        {"--policy", "POLICY", POLICY_HELP " (default: as WSF_POLICY\nhas it)", option_policy,
         .target = &request.policy},
        {"--input", "FILE",
         "the program's standard input, or - for this command's\n(default: none)", option_text,
         .target = &input},
        {0},
    };
    const command_usage usage = {
        "check", "--require CLASS [OPTION]... -- PROGRAM [ARGUMENT]...",
        "Runs a program once and checks that its futures keep to a class. If they do not,\n"
        "it names the first offending fork and touch. Only what this run does is checked.\n\n"
        "The exit status is 0 if the class holds, 3 if it does not, 1 if the program failed\n"
        "or could not be checked, and 2 for a mistake in the command line.",
        options, OPERANDS_PROGRAM};
    char **operands;
    int status;
    if (!options_read(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    if (required < 0) {
        return options_mistake(&usage, "--require is missing; it takes fork-join, single-touch, "
                                       "local-touch or structured");
    }
    request.program = operands;
    return check_program(request, input, (structure_class)required);
}
