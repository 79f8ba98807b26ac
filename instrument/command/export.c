/* `wsf export`: a trace in another tool's format. */
#include "instrument/output/export/export.h"
#include "instrument/analysis/schedule/analysis.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/output_file.h"
#include "instrument/command/options/options.h"

#include <string.h>

static const char *const format_names[] = {"perfetto", "dot", "csv", NULL};

/* In the order of the names. */
static const struct {
    export_writer *write;
    uint64_t most_strands;
    const char *trouble; /* with more than that */
} formats[] = {
    {export_perfetto, 2000000, "viewers cannot load that many"},
    {export_dot, 2000, "Graphviz takes minutes to lay out a picture that nobody can read"},
    {export_csv, DAG_MAX_STRANDS, NULL},
};

typedef struct {
    int format;
    const char *output;
    uint64_t most_strands; /* 0 for the format's own limit */
} request;

static bool fits(const request *asked, const char *path, const dag *graph, problem *why) {
    uint64_t most = asked->most_strands ? asked->most_strands : formats[asked->format].most_strands;
    return graph->strand_count <= most ||
           problem_set(why,
                       "%s has %s strands, and the limit for %s is %s%s%s; record a smaller run, "
                       "or pass --max-strands %u",
                       path, number_grouped(graph->strand_count).text, format_names[asked->format],
                       number_grouped((double)most).text, asked->most_strands ? "" : " because ",
                       asked->most_strands ? "" : formats[asked->format].trouble,
                       graph->strand_count);
}

static bool write_run(const request *asked, const export_run *run, problem *why) {
    export_writer *write = formats[asked->format].write;
    if (!asked->output || strcmp(asked->output, "-") == 0) {
        return write(stdout, run, why);
    }
    output_file file;
    if (!output_file_open(&file, asked->output, why)) {
        return false;
    }
    if (!write(file.stream, run, why)) {
        output_file_discard(&file);
        return false;
    }
    return output_file_commit(&file, why);
}

static bool export_trace(const request *asked, const char *path, problem *why) {
    trace loaded;
    site_names names = {0};
    analysis figures = {0};
    bool done = trace_read(path, TRACE_SKIP_ACCESSES, &loaded, why) &&
                fits(asked, path, &loaded.graph, why) &&
                site_names_find(&loaded.graph, &names, why) &&
                analysis_run(&loaded.graph, &loaded.plan, &(analysis_options){.keep_marks = true},
                             &figures, why);
    if (done) {
        export_run run = {&loaded.graph, &loaded.plan, &names, figures.marks, loaded.command};
        done = write_run(asked, &run, why);
    }
    analysis_free(&figures);
    site_names_free(&names);
    trace_free(&loaded);
    return done;
}

int command_export(int argc, char **argv) {
    request asked = {.format = -1};
    const option_spec options[] = {
        {"--format", "FORMAT", "perfetto, dot or csv (required)", option_choice,
         .target = &asked.format, .choices = format_names},
        {"--output", "FILE", "write FILE in place of standard output", option_text,
         .target = &asked.output, .alias = "-o"},
        {"--max-strands", "N",
         "refuse a trace with more strands (default: 2000 for\n"
         "dot, 2000000 for perfetto, no limit for csv)",
         option_number, .target = &asked.most_strands, .least = 1},
        {0},
    };
    const command_usage usage = {
        "export", "--format FORMAT [OPTION]... TRACE",
        "Writes every strand of a trace, with its worker, steals and deviations.\n\n"
        "Formats:\n"
        "  perfetto  Trace Event JSON for Perfetto or chrome://tracing: a track for each\n"
        "            worker, with arrows for steals and touches\n"
        "  dot       the DAG for Graphviz (dot -Tsvg), as the paper draws it; in SVG, a\n"
        "            node's tooltip names its line\n"
        "  csv       a row for each strand, in each worker's order",
        options, OPERANDS_TRACE};
    char **operands;
    int status;
    if (!options_read(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    if (asked.format < 0) {
        return options_mistake(&usage, "--format is missing; it takes perfetto, dot or csv");
    }
    if (asked.output && output_file_replaces(asked.output, operands[0])) {
        return options_mistake(&usage, "--output would replace the trace; name another file");
    }
    problem why;
    return export_trace(&asked, operands[0], &why) ? STATUS_OK : command_failed(&why);
}
