#include "benchmarks/paper/driver/trial.h"

#include "benchmarks/paper/driver/adversary.h"
#include "instrument/analysis/schedule/analysis.h"
#include "instrument/analysis/simulator/simulation.h"

#include <stdio.h>
#include <string.h>

const char *const size_names[SIZE_COUNT] = {"k", "d", "n", "C", "block", "seed", "untouched"};

sentence construction_name(const construction *subject) {
    sentence name = sentence_of("%s", subject->name);
    for (size_letter letter = 0; letter < SIZE_COUNT; letter++) {
        if (subject->size[letter] != 0) {
            sentence_add(&name, " %s=%u", size_names[letter], subject->size[letter]);
        }
    }
    return name;
}

bool construction_launch(const laboratory *lab, const construction *subject, launch_request request,
                         problem *why) {
    sentence words = construction_name(subject);
    char *arguments[SIZE_COUNT + 3] = {(char *)lab->program};
    char *rest = NULL;
    for (size_t i = 1; i < SIZE_COUNT + 2; i++) {
        arguments[i] = strtok_r(i == 1 ? words.text : NULL, " ", &rest);
    }
    request.program = arguments;
    request.policy = subject->policy;
    return launcher_run(&lab->launch, &request, why);
}

scratch_name laboratory_file(const laboratory *lab, const char *name, const char *extension) {
    scratch_name path;
    snprintf(path.text, sizeof path.text, "%s/%s.%s", lab->folder, name, extension);
    return path;
}

static uint32_t at_least_one(uint32_t size) {
    return size > 0 ? size : 1;
}

/* Without times, the schedules and so all the figures are the same on every machine. */
static bool record(const laboratory *lab, const construction *subject, launch_request request,
                   trace *recorded, problem *why) {
    return construction_launch(lab, subject, request, why) &&
           trace_read(request.trace, TRACE_SKIP_TIMES, recorded, why);
}

static bool force(const construction *subject, const dag *graph, schedule *plan, problem *why) {
    if (subject->force == FORCE_ONE_STEAL) {
        return adversary_one_steal(graph, subject->policy, plan, why);
    }
    if (subject->force == FORCE_ROWS) {
        return adversary_rows(graph, at_least_one(subject->size[SIZE_N]), subject->size[SIZE_K],
                              plan, why);
    }
    simulation_settings settings = {subject->workers, subject->policy, subject->size[SIZE_SEED], 1};
    simulation run;
    bool simulated = simulation_run(graph, &settings, &run, why);
    *plan = run.plan;
    return simulated;
}

static bool measure(const construction *subject, const dag *graph, const schedule *plan,
                    const trace *baseline, trial_figures *figures, problem *why) {
    cache_geometry cache =
        cache_geometry_paper(subject->size[SIZE_C] * at_least_one(subject->size[SIZE_BLOCK]));
    analysis found;
    if (!analysis_run(graph, plan, &(analysis_options){.baseline = baseline, .geometry = &cache},
                      &found, why)) {
        return false;
    }
    *figures = (trial_figures){
        .workers = found.workers,
        .strands = found.strands.work,
        .span = found.strands.span,
        .touches = found.touches,
        .steals = found.steals,
        .deviations = found.deviations.total,
        .sequential_misses = found.model.sequential.level[CACHE_PAPER],
        .misses = found.model.parallel.level[CACHE_PAPER],
        .category = found.shape.category,
        .single_touch = structure_holds(&found.shape, CLASS_SINGLE_TOUCH),
        .local_touch = structure_holds(&found.shape, CLASS_LOCAL_TOUCH),
        .super_final = found.shape.super_final,
    };
    bool whole = (found.has_deviations || problem_set(why, "%s", found.no_deviations.text)) &&
                 (found.has_misses || problem_set(why, "%s", found.no_misses));
    analysis_free(&found);
    return whole;
}

bool trial_run(const laboratory *lab, const construction *subject, const char *keep, trial *result,
               problem *why) {
    scratch_name one_worker = scratch_file(TRIAL_ONE_WORKER);
    scratch_name forced = scratch_file(TRIAL_SCHEDULE);
    scratch_name replayed = scratch_file("replayed");
    trace baseline = {0};
    trace parallel = {0};
    schedule plan = {0};
    bool done = record(lab, subject, (launch_request){.workers = 1, .trace = one_worker.text},
                       &baseline, why) &&
                force(subject, &baseline.graph, &plan, why) &&
                measure(subject, &baseline.graph, &plan, NULL, &result->simulated, why) &&
                trace_write(forced.text, &baseline.graph, &plan, baseline.command, why) &&
                record(lab, subject,
                       (launch_request){.workers = (int)plan.workers,
                                        .trace = keep != NULL ? keep : replayed.text,
                                        .replay = forced.text},
                       &parallel, why) &&
                measure(subject, &parallel.graph, &parallel.plan, &baseline, &result->real, why);
    trace_free(&baseline);
    trace_free(&parallel);
    schedule_free(&plan);
    return done || problem_set(why, "%s: %s", construction_name(subject).text, why->text);
}

bool trial_run_checked(const laboratory *lab, const construction *subject, const char *keep,
                       trial_figures *real, problem *why) {
    trial both;
    if (!trial_run(lab, subject, keep, &both, why)) {
        return false;
    }
    *real = both.real;
    const trial_figures *simulated = &both.simulated;
    return (real->steals == simulated->steals && real->deviations == simulated->deviations &&
            real->sequential_misses == simulated->sequential_misses &&
            real->misses == simulated->misses) ||
           problem_set(why, "%s under %s: the runtime's figures differ from the simulator's",
                       construction_name(subject).text, wsf_policy_name(subject->policy));
}
