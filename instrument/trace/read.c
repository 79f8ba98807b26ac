/* Reading decodes the steps twice. That is cheaper than to hold them, and lets the second pass
 * write straight into the final arrays. */
#include "instrument/trace/format/faults.h"
#include "instrument/trace/reader/fill.h"
#include "instrument/trace/trace.h"

#include <stdlib.h>

/* Keeps the runtimes that ran something, and numbers them anew in the roots. */
static void keep_used_runtimes(const trace_summary *summary, trace_survey *survey,
                               schedule_runtime *used) {
    uint32_t count = 0;
    uint32_t previous = DAG_NONE;
    for (size_t i = 0; i < survey->root_count; i++) {
        if (survey->roots[i].runtime != previous) {
            previous = survey->roots[i].runtime;
            used[count++] = summary->runtimes[previous];
        }
        survey->roots[i].runtime = count - 1;
    }
}

static bool make_schedule(const dag *graph, const schedule_runtime *used, bool starts,
                          schedule *plan) {
    schedule_runtime all = used[0];
    uint32_t count = graph->runs[graph->run_count - 1].runtime + 1;
    for (uint32_t i = 1; i < count; i++) {
        all.workers = used[i].workers > all.workers ? used[i].workers : all.workers;
        all.policy = used[i].policy == all.policy ? all.policy : WSF_POLICY_DEFAULT;
    }
    if (!schedule_init(plan, graph, all.workers, all.policy, starts)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        plan->runtimes[i] = used[i];
    }
    return true;
}

static bool lay_out(const trace_summary *summary, trace_survey *survey, unsigned skip,
                    trace *loaded, problem *why) {
    bool timed = (summary->flags & SUMMARY_TIMED) && !(skip & TRACE_SKIP_TIMES);
    if (!survey->root_count) {
        return summary->flags & SUMMARY_INTERRUPTED
                   ? problem_set(why, "holds no finished run, since the process exited during one; "
                                      "let wsf_run return")
                   : problem_set(why, "holds no run; record a program that calls wsf_run");
    }
    schedule_runtime *used = calloc(summary->runtime_count, sizeof *used);
    if (!used) {
        return trace_no_memory(why);
    }
    keep_used_runtimes(summary, survey, used);
    bool made =
        (outline_number(&survey->sketch, survey->roots, survey->root_count, timed, &loaded->graph,
                        why) ||
         problem_set(why, "cannot be loaded: %s", why->text)) &&
        (make_schedule(&loaded->graph, used, timed && !(skip & TRACE_SKIP_STARTS), &loaded->plan) ||
         trace_no_memory(why));
    free(used);
    loaded->plan.simulated = summary->flags & SUMMARY_SIMULATED;
    loaded->graph.unfinished_runs = survey->unfinished_runs;
    return made;
}

static void take_summary(trace_summary *summary, trace *loaded) {
    loaded->command = summary->command;
    loaded->graph.site_count = summary->site_count;
    loaded->graph.sites = summary->sites;
    loaded->graph.module_count = summary->module_count;
    loaded->graph.modules = summary->modules;
    *summary = (trace_summary){.runtimes = summary->runtimes};
}

static bool load_steps(trace_source *source, unsigned skip, trace *loaded, access_span **spans,
                       problem *why) {
    trace_survey survey;
    bool done =
        survey_take(source, &survey, why) && lay_out(&source->summary, &survey, skip, loaded, why);
    if (done && source->accesses.begin < source->accesses.end && !(skip & TRACE_SKIP_ACCESSES)) {
        *spans = calloc(loaded->graph.strand_count, sizeof **spans);
        done = *spans || trace_no_memory(why);
    }
    done = done && trace_fill(source, &survey, &loaded->graph, &loaded->plan, *spans, why);
    survey_free(&survey);
    if (done) {
        outline_finish(&loaded->graph);
    }
    return done && (schedule_walk(&loaded->graph, &loaded->plan, NULL, NULL, why) ||
                    problem_set(why, "cannot be followed: %s; record it again", why->text));
}

bool trace_read(const char *path, unsigned skip, trace *loaded, problem *why) {
    *loaded = (trace){0};
    access_span *spans = NULL;
    trace_source *source = source_open(path, why);
    bool done = source && load_steps(source, skip, loaded, &spans, why);
    if (done) {
        take_summary(&source->summary, loaded);
    }
    if (done && spans) {
        loaded->graph.accesses =
            access_reader_open(source, spans, loaded->graph.site_count, loaded->plan.workers, path);
        if (loaded->graph.accesses) {
            return true;
        }
        done = trace_no_memory(why);
    }
    free(spans);
    source_close(source);
    if (!done) {
        trace_free(loaded);
        problem_describe(why, "%s %s", path, why->text);
    }
    return done;
}

void trace_free(trace *loaded) {
    dag_free(&loaded->graph);
    schedule_free(&loaded->plan);
    free(loaded->command);
    loaded->command = NULL;
}
