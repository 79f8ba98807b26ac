#include "instrument/inprocess/replay/replay.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/base/policy.h"
#include "instrument/inprocess/replay/lanes.h"
#include "instrument/inprocess/replay/watchdog.h"
#include "instrument/trace/trace.h"

#include <stdlib.h>
#include <unistd.h>

/* A replay may stand still for this long, plus so many times its longest strand. */
enum { PATIENCE_MS = 10000, PATIENCE_STRANDS = 20 };

/* A runtime of the program. Its first run binds it to the schedule's next runtime. */
typedef struct player {
    schedule_runtime config;
    lane_set workers;
    uint32_t bound_to;
    uint32_t next_run;
    struct player *older; /* once it is bound */
} player;

static struct {
    const char *path;
    pid_t process;
    trace recorded;
    cue_list cues;
    conformance checks;
    watchdog watch;
    atomic_flag failed;

    atomic_bool in_run; /* whoever sets it owns the next two until it is cleared */
    player *bound;      /* never freed, since the watchdog may be looking at any of them */
    uint32_t bound_count;
    _Atomic(player *) playing;
    _Atomic uint32_t runs_left; /* outermost ones */
} replay = {.failed = ATOMIC_FLAG_INIT};

/* ---- Failing ---- */

static void print_problem(const problem *what) {
    problem line;
    problem_describe(&line, "cannot replay %s: %s", replay.path, what->text);
    problem_print(&line);
}

/* Other workers are in the middle of tasks, so the program's exit handlers are not safe to run. */
static _Noreturn void fail(const problem *what) {
    while (atomic_flag_test_and_set(&replay.failed)) {
        pause();
    }
    if (ftrylockfile(stdout) == 0) {
        fflush(stdout);
    }
    print_problem(what);
    _exit(WSF_EXIT_FAILURE);
}

static void describe_departure(problem *how) {
    problem_describe(how,
                     "the program departs from the schedule: %s; replay needs the recorded program "
                     "and input, and forks and touches that do not depend on timing",
                     how->text);
}

static _Noreturn void depart(const lane *self, problem *how) {
    if (self != NULL) {
        problem_describe(how, "on worker %u, %s", self->id, how->text);
    }
    describe_departure(how);
    fail(how);
}

static uint64_t measure_progress(void) {
    const player *playing = atomic_load(&replay.playing);
    return playing == NULL ? 0 : 1 + lanes_distance(&playing->workers);
}

static void report_standstill(void) {
    problem what;
    problem_describe(&what,
                     "no strand has begun or ended for %s; a task may be waiting, outside wsf, for "
                     "one that the schedule holds back; if it is only slow, set WSF_DEADLOCK_MS=0",
                     number_duration((double)replay.watch.patience_ms / 1e3).text);
    fail(&what);
}

/* ---- Runs ---- */

static bool is_outermost(const dag *graph, const dag_run *run) {
    return graph->threads[run->root].parent == DAG_NONE;
}

static const dag_run *take_next_run(player *self) {
    const dag *graph = &replay.recorded.graph;
    while (self->next_run < graph->run_count) {
        const dag_run *run = &graph->runs[self->next_run++];
        if (is_outermost(graph, run) && run->runtime == self->bound_to) {
            return run;
        }
    }
    return NULL;
}

static void *on_runtime_open(const wsf_config *config) {
    player *self = calloc(1, sizeof *self);
    if (self == NULL || !lanes_init(&self->workers, (uint32_t)config->workers)) {
        fail(&(problem){"there is no memory for another runtime"});
    }
    self->config = (schedule_runtime){(uint32_t)config->workers, config->policy};
    return self;
}

static void on_runtime_close(void *runtime) {
    player *self = runtime;
    if (self->workers.checks == NULL) {
        lanes_free(&self->workers);
        free(self);
    }
}

static void check_config(schedule_runtime found, schedule_runtime wanted) {
    if (found.workers != wanted.workers || found.policy != wanted.policy) {
        problem what;
        problem_describe(&what,
                         "the runtime has %u worker%s under %s, unlike the schedule; set "
                         "WSF_WORKERS=%u WSF_POLICY=%s",
                         found.workers, text_plural(found.workers), policy_name(found.policy),
                         wanted.workers, policy_name(wanted.policy));
        fail(&what);
    }
}

static void on_run_begin(void *runtime) {
    player *self = runtime;
    if (atomic_exchange(&replay.in_run, true)) {
        depart(NULL, &(problem){"it starts a run while another is under way"});
    }
    bool first = self->workers.checks == NULL;
    if (first) {
        self->bound_to = replay.bound_count++;
        self->older = replay.bound;
        replay.bound = self;
    }
    const dag_run *run = take_next_run(self);
    if (run == NULL) {
        depart(NULL, &(problem){"it starts a run after the last"});
    }
    if (first) {
        check_config(self->config, replay.recorded.plan.runtimes[run->runtime]);
        lanes_place(&self->workers, &replay.checks, &replay.cues, run);
    }
    lanes_admit(&self->workers, run);
    atomic_store(&replay.playing, self);
}

static void on_run_end(void *runtime, const wsf_stats *totals) {
    (void)runtime;
    (void)totals;
    atomic_fetch_sub(&replay.runs_left, 1);
    atomic_store(&replay.playing, NULL);
    atomic_store(&replay.in_run, false);
}

/* A program that has failed keeps its own status. */
static void on_process_exit(int status, void *unused) {
    (void)unused;
    if (getpid() != replay.process || atomic_load(&replay.runs_left) == 0) {
        return;
    }
    problem how;
    problem_describe(&how, "it exits before the last strand");
    describe_departure(&how);
    if (status == EXIT_SUCCESS) {
        fflush(NULL);
        fail(&how);
    }
    print_problem(&how);
}

/* ---- Workers ---- */

static void *on_worker_open(void *runtime, int id) {
    return &((player *)runtime)->workers.lanes[id];
}

static void on_gate(void *worker, wsf_event event) {
    problem how;
    if (!lane_gate(worker, event, &how)) {
        depart(worker, &how);
    }
}

static void on_step(void *worker, const wsf_step *step) {
    problem how;
    if (!lane_step(worker, step, &how)) {
        depart(worker, &how);
    }
}

static int on_source(void *worker) {
    return lane_source(worker);
}

/* ---- Opening ---- */

static bool start_watchdog(const dag *graph) {
    uint64_t patience_ms = PATIENCE_MS;
    const char *chosen = getenv("WSF_DEADLOCK_MS");
    if (chosen != NULL && number_parse(chosen, &patience_ms) && patience_ms == 0) {
        return true;
    }
    uint64_t longest_ns = 0;
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        uint64_t duration = dag_duration(graph, strand);
        longest_ns = duration > longest_ns ? duration : longest_ns;
    }
    patience_ms += PATIENCE_STRANDS * longest_ns / 1000000;
    replay.watch = (watchdog){patience_ms, measure_progress, report_standstill};
    return watchdog_start(&replay.watch);
}

static bool prepare(const dag *graph, const schedule *plan, problem *why) {
    if (graph->outside_touches) {
        return problem_set(why, "a thread outside the runtime fulfills its promises, and replay "
                                "cannot steer that thread; fulfill them from tasks");
    }
    for (uint32_t run = 0; run < graph->run_count; run++) {
        if (graph->runs[run].overlaps) {
            return problem_set(why, "its runs overlap, and replay cannot steer the threads that "
                                    "start them; record runs that follow one another");
        }
        atomic_fetch_add(&replay.runs_left, is_outermost(graph, &graph->runs[run]));
    }
    if (!cues_find(graph, plan, &replay.cues, why)) {
        return false;
    }
    replay.process = getpid();
    if (!conformance_init(&replay.checks, graph, plan) || !start_watchdog(graph) ||
        on_exit(on_process_exit, NULL) != 0) {
        return problem_set(why, "there is no memory or thread left; replay a smaller run");
    }
    return true;
}

const wsf_observer *replay_open(const char *path) {
    static const wsf_observer hooks = {.version = WSF_OBSERVER_VERSION,
                                       .runtime_open = on_runtime_open,
                                       .worker_open = on_worker_open,
                                       .runtime_close = on_runtime_close,
                                       .run_begin = on_run_begin,
                                       .run_end = on_run_end,
                                       .step = on_step,
                                       .gate = on_gate,
                                       .source = on_source};
    problem why;
    replay.path = path;
    if (!trace_read(path, TRACE_SKIP_ACCESSES, &replay.recorded, &why)) {
        problem_describe(&why, "WSF_REPLAY: %s", why.text);
        problem_print(&why);
        return NULL;
    }
    if (!prepare(&replay.recorded.graph, &replay.recorded.plan, &why)) {
        print_problem(&why);
        return NULL;
    }
    return &hooks;
}
