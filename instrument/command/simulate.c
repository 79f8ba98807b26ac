/* wsf simulate: runs a recorded DAG on the model of the scheduler. */
#include "instrument/base/io/output_file.h"
#include "instrument/base/policy.h"
#include "instrument/command/options/geometry_options.h"
#include "instrument/output/run/prediction.h"

enum { CHOICE_BOTH = POLICIES, CHOICE_RECORDED };
static const char *const policy_choices[] = {POLICY_NAMES, "both", NULL};

typedef struct {
    worker_list workers;
    int policy;
    simulation_settings settings;
    cache_geometry geometry;
    const char *output;
    bool json;
} request;

static bool simulates(const request *asked, const trace *recorded, wsf_policy policy) {
    if (asked->policy != CHOICE_RECORDED) {
        return asked->policy == CHOICE_BOTH || policy_at((size_t)asked->policy) == policy;
    }
    return recorded->plan.policy == policy ||
           (recorded->plan.policy == WSF_POLICY_DEFAULT && policy == WSF_FUTURE_FIRST);
}

/* The simulation is deterministic, so this is the schedule that the point describes. */
static bool write_schedule(const request *asked, const trace *recorded, const prediction *point,
                           problem *why) {
    simulation_settings settings = asked->settings;
    settings.workers = point->workers;
    settings.policy = point->policy;
    simulation run;
    if (!simulation_run(&recorded->graph, &settings, &run, why)) {
        return false;
    }
    bool written = trace_write(asked->output, &recorded->graph, &run.plan, recorded->command, why);
    schedule_free(&run.plan);
    return written;
}

static bool simulate(const request *asked, const trace *recorded, problem *why) {
    static prediction points[POLICIES * WSF_MAX_WORKERS];
    uint32_t workers[WSF_MAX_WORKERS];
    for (size_t i = 0; i < asked->workers.count; i++) {
        workers[i] = (uint32_t)asked->workers.values[i];
    }
    simulation_settings settings = asked->settings;
    forecast result = {recorded, &settings, &asked->geometry, points, 0};
    for (size_t side = 0; side < POLICIES; side++) {
        settings.policy = policy_at(side);
        if (!simulates(asked, recorded, settings.policy)) {
            continue;
        }
        if (!predict(&recorded->graph, &settings, &asked->geometry, workers, asked->workers.count,
                     &points[result.count], why)) {
            return false;
        }
        result.count += asked->workers.count;
    }
    if (asked->output != NULL && !write_schedule(asked, recorded, &points[0], why)) {
        return false;
    }
    if (asked->json) {
        return json_print(forecast_json(&result), why);
    }
    forecast_write_text(stdout, &result);
    return true;
}

int command_simulate(int argc, char **argv) {
    request asked = {
        .workers = {7, {1, 2, 4, 8, 16, 32, 64}},
        .policy = CHOICE_RECORDED,
        .settings = {.seed = SIMULATION_DEFAULT_SEED, .steal_ns = SIMULATION_DEFAULT_STEAL_NS},
        .geometry = cache_geometry_detect(),
    };
    const option_spec options[] = {
        {"--workers", "LIST", "worker counts, such as 2,4,...,1024\n(default 1,2,4,...,64)",
         option_worker_list, .target = &asked.workers},
        {"--policy", "POLICY", POLICY_HELP_OR_BOTH "\n(default: the trace's)", option_choice,
         .target = &asked.policy, .choices = policy_choices},
        {"--seed", "S", "seed for the thieves' choices (default 1)", option_number,
         .target = &asked.settings.seed, .most = INT64_MAX},
        {"--steal-cost", "NS", "nanoseconds that one try at a steal takes (default 500)",
         option_number, .target = &asked.settings.steal_ns, .most = SIMULATION_MAX_STEAL_NS},
        GEOMETRY_OPTIONS(&asked.geometry),
        {"--output", "FILE",
         "write the schedule as a trace, for WSF_REPLAY or\n`wsf analyze`; needs one worker count "
         "and one policy",
         option_text, .target = &asked.output, .alias = "-o"},
        {"--json", NULL, "print one JSON object", option_flag, .target = &asked.json},
        {0},
    };
    const command_usage usage = {
        "simulate", "[OPTION]... TRACE",
        "Runs a recorded DAG on a seeded model of the scheduler, with the recorded strand\n"
        "times, and gives simulated steals, deviations, model misses and speed-up.\n"
        "Record a trace with: WSF_WORKERS=1 WSF_TRACE=FILE ./program",
        options, OPERANDS_TRACE};
    char **operands = NULL;
    int status = STATUS_OK;
    if (!options_read(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    if (asked.output != NULL && (asked.workers.count != 1 || asked.policy == CHOICE_BOTH)) {
        return options_mistake(&usage, "--output holds one schedule: give --workers one count, "
                                       "and --policy at most one policy");
    }
    if (asked.output != NULL && output_file_replaces(asked.output, operands[0])) {
        return options_mistake(&usage, "--output would replace the trace; name another file");
    }

    trace recorded;
    problem why;
    if (!trace_read(operands[0], TRACE_EVERYTHING, &recorded, &why)) {
        return command_failed(&why);
    }
    bool done = simulate(&asked, &recorded, &why);
    trace_free(&recorded);
    return done ? STATUS_OK : command_failed(&why);
}
