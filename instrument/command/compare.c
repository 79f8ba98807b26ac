/* `wsf compare`: both policies side by side. */
#include "instrument/base/io/output_file.h"
#include "instrument/command/options/geometry_options.h"
#include "instrument/output/comparison/render.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { DEFAULT_RUNS = 7 };

typedef struct {
    bool json;
    bool csv;
    const char *html;
} output_choice;

static size_t screen_columns(void) {
    struct winsize screen;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen) == 0 ? screen.ws_col : 0;
}

static bool print(const comparison_view *view, output_choice form, problem *why) {
    if (form.json) {
        return json_print(render_json(view), why);
    }
    if (form.csv) {
        return render_csv(stdout, view) ||
               problem_set(why, "no memory for the CSV; free some and try again");
    }
    render_text(stdout, view, screen_columns());
    return true;
}

static bool write_page(const comparison_view *view, const char *path, problem *why) {
    output_file page;
    if (!output_file_open(&page, path, why)) {
        return false;
    }
    render_html(page.stream, view);
    return output_file_commit(&page, why);
}

static bool show(const comparison *result, output_choice form, problem *why) {
    figure_table figures;
    conclusion found;
    if (!figures_make(result, &figures, why)) {
        return false;
    }
    conclusion_make(result, &figures, &found);
    comparison_view view = {result, &figures, &found};
    /* Neither is lost to a failure of the other. */
    bool written = !form.html || write_page(&view, form.html, why);
    bool printed = print(&view, form, why);
    figures_free(&figures);
    return written && printed;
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

static bool is_in_use(const char *path, const comparison_request *asked) {
    bool used = output_file_replaces(path, asked->input) ||
                output_file_replaces(path, asked->model_program);
    for (char *const *word = asked->program; *word; word++) {
        used = used || output_file_replaces(path, *word);
    }
    return used;
}

static bool compare(comparison_request *asked, worker_list *workers, output_choice form,
                    problem *why) {
    /* A page that cannot be written is found out before the runs, not after them. */
    if ((form.html && !output_file_check(form.html, why)) || !choose_workers(workers, why)) {
        return false;
    }
    asked->workers = workers->values;
    asked->worker_counts = workers->count;
    asked->pictures = form.html != NULL;
    comparison result;
    bool done = comparison_run(asked, &result, why) && show(&result, form, why);
    comparison_free(&result);
    return done;
}

int command_compare(int argc, char **argv) {
    comparison_request asked = {.events = inherited_events(), .geometry = cache_geometry_detect()};
    worker_list workers = {0};
    uint64_t runs = DEFAULT_RUNS;
    uint64_t recordings = RECORDINGS_BY_SIZE;
    output_choice form = {0};
    const option_spec options[] = {
        {"--workers", "LIST",
         "worker counts, such as 1,2,4 (default: one for each\nCPU); one worker is always run too",
         option_worker_list, .target = &workers},
        {"--runs", "N", "timed runs of each configuration (default 7)", option_number,
         .target = &runs, .least = 1, .most = SAMPLE_MAX},
        {"--recordings", "N",
         "recorded runs of each, for deviations and model misses\n"
         "(default 3, or 1 if the trace is large; 0 for none)",
         option_number, .target = &recordings, .most = RECORDINGS_MAX},
        {"--events", "LIST",
         "events to count, such as PAPI_L2_DCM,page-faults, or\n"
         "none (default: cache misses, instructions and cycles)",
         option_events, .target = &asked.events},
        {"--input", "FILE", "every run's standard input; - for this command's own", option_text,
         .target = &asked.input},
        {"--model-program", "FILE",
         "take model misses from this `wsf cc` build of PROGRAM,\n"
         "which is run with the same arguments and never timed",
         option_text, .target = &asked.model_program},
        GEOMETRY_OPTIONS(&asked.geometry),
        {"--json", NULL, "print one JSON object", option_flag, .target = &form.json},
        {"--csv", NULL, "print one CSV record for each configuration", option_flag,
         .target = &form.csv},
        {"--html", "FILE", "also write a report with charts and timelines", option_text,
         .target = &form.html},
        {0},
    };
    const command_usage usage = {
        "compare", "[OPTION]... -- PROGRAM [ARGUMENT]...",
        "Runs a wsf program under future-first and parent-first, and shows time, steals,\n"
        "deviations and cache misses side by side. It ends by saying which policy won,\n"
        "and whether the difference exceeds the noise.\n\n"
        "The program is started many times, without a shell, and its output is dropped.\n"
        "Only the time inside wsf_run counts.",
        options, OPERANDS_PROGRAM};
    char **program = NULL;
    int status = STATUS_OK;
    if (!options_read(&usage, argc, argv, &program, &status)) {
        return status;
    }
    if (form.json && form.csv) {
        return options_mistake(&usage, "--json and --csv both use standard output: choose one");
    }
    asked.program = program;
    if (is_in_use(form.html, &asked)) {
        return options_mistake(&usage,
                               "--html would replace a file that the runs use; name another");
    }
    asked.runs = runs;
    asked.recordings = recordings;
    problem why;
    return compare(&asked, &workers, form, &why) ? STATUS_OK : command_failed(&why);
}
