/* `wsf analyze`: the figures of one trace. */
#include "instrument/base/io/output_file.h"
#include "instrument/command/options/geometry_options.h"
#include "instrument/output/run/analysis_json.h"
#include "instrument/output/run/analysis_page.h"
#include "instrument/output/run/analysis_text.h"

enum { DEFAULT_SITES = 10 };

typedef struct {
    const char *baseline;
    cache_geometry geometry;
    uint64_t sites;
    bool json;
    const char *html;
} request;

/* What a request loads and works out. */
typedef struct {
    trace recorded;
    trace baseline;
    site_names names;
    globals variables;
    analysis figures;
} study;

static bool work_out(const request *asked, const char *path, study *self, problem *why) {
    analysis_options options = {
        .baseline = asked->baseline ? &self->baseline : NULL,
        .geometry = &asked->geometry,
        .names = &self->names,
        .keep_marks = asked->html != NULL,
        .sort_misses = true,
        .variables = &self->variables,
    };
    /* The baseline first: it is the smaller, and lies in memory while the other is being read. */
    return (!asked->baseline ||
            trace_read(asked->baseline, TRACE_SKIP_TIMES, &self->baseline, why)) &&
           trace_read(path, asked->html ? TRACE_EVERYTHING : TRACE_SKIP_STARTS, &self->recorded,
                      why) &&
           site_names_find(&self->recorded.graph, &self->names, why) &&
           globals_find(self->recorded.graph.modules, self->recorded.graph.module_count,
                        &self->variables, why) &&
           analysis_run(&self->recorded.graph, &self->recorded.plan, &options, &self->figures, why);
}

static bool show(const request *asked, const study *self, problem *why) {
    if (!asked->json) {
        analyze_text_write(stdout, self->recorded.command, &self->figures, asked->sites);
        return true;
    }
    return json_print(analysis_json(&self->figures), why);
}

static bool save_page(const char *path, const trace *recorded, const analysis *figures,
                      problem *why) {
    bool named = recorded->command && recorded->command[0];
    analysis_page page = {named ? recorded->command : "(command not recorded)", figures,
                          .machine = host_detect()};
    output_file file;
    bool saved =
        activity_build(&recorded->graph, &recorded->plan, figures->marks, &page.activity, why) &&
        output_file_open(&file, path, why);
    for (size_t side = 0; saved && side < POLICIES; side++) {
        projection_make(&recorded->graph, policy_at(side), figures->workers,
                        &figures->model.geometry, &page.simulated[side], &page.no_simulation);
    }
    if (saved) {
        analysis_page_write(file.stream, &page);
        saved = output_file_commit(&file, why);
    }
    activity_free(&page.activity);
    return saved;
}

int command_analyze(int argc, char **argv) {
    request asked = {.geometry = cache_geometry_detect(), .sites = DEFAULT_SITES};
    const option_spec options[] = {
        {"--baseline", "TRACE",
         "take the sequential order and misses from this recording\n"
         "of the same program, input and policy on one worker\n"
         "(default: compute them from TRACE's own DAG)",
         option_text, .target = &asked.baseline},
        GEOMETRY_OPTIONS(&asked.geometry),
        {"--sites", "N",
         "list the N costliest fork sites, lines and objects\n(default 10; the JSON has them all)",
         option_number, .target = &asked.sites, .least = 1},
        {"--json", NULL, "print one JSON object", option_flag, .target = &asked.json},
        {"--html", "FILE", "also write a report with charts and a timeline", option_text,
         .target = &asked.html},
        {0},
    };
    const command_usage usage = {
        "analyze", "[OPTION]... TRACE",
        "Explains one recorded run: its steals, its deviations from the sequential order,\n"
        "its work and span, its model misses, its structure, and the fork sites that\n"
        "cost the most locality. To record a trace: WSF_TRACE=run.wsf ./program\n\n"
        "If the baseline has another DAG or policy, or several workers, the figures that\n"
        "depend on it are left out, with the reason.",
        options, OPERANDS_TRACE};
    char **operands;
    int status;
    if (!options_read(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    if (output_file_replaces(asked.html, operands[0]) ||
        output_file_replaces(asked.html, asked.baseline)) {
        return options_mistake(&usage, "--html would replace a trace; name another file");
    }
    study self = {0};
    problem why;
    bool done = work_out(&asked, operands[0], &self, &why) && show(&asked, &self, &why) &&
                (!asked.html || save_page(asked.html, &self.recorded, &self.figures, &why));
    analysis_free(&self.figures);
    globals_free(&self.variables);
    site_names_free(&self.names);
    trace_free(&self.baseline);
    trace_free(&self.recorded);
    return done ? STATUS_OK : command_failed(&why);
}
