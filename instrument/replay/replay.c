#include "instrument/replay/replay.h"

#include "instrument/base/number.h"
#include "instrument/base/text.h"
#include "instrument/replay/conformance.h"
#include "instrument/replay/cues.h"
#include "instrument/replay/progress.h"
#include "instrument/replay/watchdog.h"
#include "instrument/trace/trace.h"

#include <stdlib.h>
#include <unistd.h>

/* A replay may stand still for this long, plus so many times its longest strand. */
enum { PATIENCE_MS = 10000, PATIENCE_STRANDS = 20 };

/* One worker's way through the schedule. Runtimes take their turns, so they share the lanes. */
typedef struct {
    _Alignas(128) progress passed; /* the last moment */
    uint32_t id;
    uint32_t position; /* in schedule.order: the strand under way, or else the next */
    size_t next_cue;
} lane;

static struct {
    const char *path;
    pid_t process;
    trace recorded;
    cue_list cues;
    conformance checks;
    watchdog watch;
    lane lanes[WSF_MAX_WORKERS];

    /* A run's threads are a range, so it is over when this count reaches the end of that range. */
    progress threads_ended;
    atomic_bool running;
    atomic_flag failed;
    /* Written by run_begin, while no worker is active. */
    const dag_run *run;
    uint32_t next_run;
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

static uint64_t count_moments(void) {
    if (!atomic_load(&replay.running)) {
        return 0;
    }
    uint64_t sum = 1;
    for (uint32_t worker = 0; worker < replay.recorded.plan.workers; worker++) {
        sum += progress_read(&replay.lanes[worker].passed);
    }
    return sum;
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

static const dag_run *upcoming_run(void) {
    const dag *graph = &replay.recorded.graph;
    for (; replay.next_run < graph->run_count; replay.next_run++) {
        if (graph->threads[graph->runs[replay.next_run].root].parent == DAG_NONE) {
            return &graph->runs[replay.next_run];
        }
    }
    return NULL;
}

/* The observer object does not link libwsf, which has wsf_policy_name. */
static const char *policy_text(wsf_policy policy) {
    return policy == WSF_PARENT_FIRST ? "parent-first" : "future-first";
}

/* A runtime's context is its worker count and policy, packed, which leaves nothing to free. */
static void *on_runtime_open(const wsf_config *config) {
    return (void *)((uintptr_t)config->workers << 8 | config->policy);
}

static void check_runtime(const void *context, schedule_runtime wanted) {
    schedule_runtime found = {(uint32_t)((uintptr_t)context >> 8),
                              (wsf_policy)((uintptr_t)context & 0xff)};
    if (found.workers != wanted.workers || found.policy != wanted.policy) {
        problem what;
        problem_describe(&what,
                         "the runtime has %u worker%s under %s, unlike the schedule; set "
                         "WSF_WORKERS=%u WSF_POLICY=%s",
                         found.workers, text_plural(found.workers), policy_text(found.policy),
                         wanted.workers, policy_text(wanted.policy));
        fail(&what);
    }
}

static void on_run_begin(void *runtime) {
    problem how;
    if (atomic_exchange(&replay.running, true)) {
        problem_describe(&how, "it starts a run while another is under way");
        depart(NULL, &how);
    }
    replay.run = upcoming_run();
    if (replay.run == NULL) {
        problem_describe(&how, "it starts a run after the last");
        depart(NULL, &how);
    }
    replay.next_run++;
    check_runtime(runtime, replay.recorded.plan.runtimes[replay.run->runtime]);
}

static void on_run_end(void *runtime, const wsf_stats *totals) {
    (void)runtime;
    (void)totals;
    atomic_store(&replay.running, false);
}

/* A program that has failed keeps its own status. */
static void on_process_exit(int status, void *unused) {
    (void)unused;
    if (getpid() != replay.process ||
        progress_read(&replay.threads_ended) == replay.recorded.graph.thread_count) {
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
    (void)runtime;
    return &replay.lanes[id];
}

/* DAG_NONE if the worker has nothing more to do in this run. */
static strand_id scheduled_strand(const lane *self) {
    const schedule *plan = &replay.recorded.plan;
    if (self->position == plan->first[self->id + 1]) {
        return DAG_NONE;
    }
    strand_id strand = plan->order[self->position];
    return replay.recorded.graph.thread[strand] < replay.run->end ? strand : DAG_NONE;
}

static void await_cues(lane *self, moment held) {
    for (; self->next_cue < replay.cues.count; self->next_cue++) {
        const cue *next = &replay.cues.items[self->next_cue];
        if (next->held > held) {
            return;
        }
        progress_await(&replay.lanes[next->worker].passed, next->awaited);
    }
}

static void pass(lane *self, moment reached) {
    progress_add(&self->passed, reached - progress_read(&self->passed));
}

static void on_gate(void *worker, wsf_event event) {
    lane *self = worker;
    problem how;
    if (!conformance_of_event(&replay.checks, scheduled_strand(self), event, &how)) {
        depart(self, &how);
    }
    await_cues(self, moment_of_end(self->position));
}

/* Sleeping here, where the runtime would poll, is what lets a thousand workers share two cores. */
static int on_source(void *worker) {
    lane *self = worker;
    /* To be asked shows that the worker has left its last strand. */
    pass(self, moment_of_beginning(self->position) - 1);
    strand_id strand = scheduled_strand(self);
    if (strand == DAG_NONE) {
        progress_await(&replay.threads_ended, replay.run->end);
        return WSF_SOURCE_NONE;
    }
    await_cues(self, moment_of_beginning(self->position));
    int victim = schedule_victim(&replay.recorded.plan, strand);
    return victim < 0 ? (int)self->id : victim;
}

static void on_step(void *worker, const wsf_step *step) {
    lane *self = worker;
    problem how;
    if (step->event != WSF_EVENT_NONE) {
        if (!conformance_of_end(&replay.checks, scheduled_strand(self), step, &how)) {
            depart(self, &how);
        }
        pass(self, moment_of_end(self->position));
        if (step->event == WSF_EVENT_END) {
            progress_add(&replay.threads_ended, 1);
        }
        await_cues(self, moment_of_leaving(self->position++));
    }
    if (step->origin != WSF_ORIGIN_NONE) {
        if (!conformance_of_beginning(&replay.checks, scheduled_strand(self), step, &how)) {
            depart(self, &how);
        }
        pass(self, moment_of_beginning(self->position));
    }
}

/* ---- Opening ---- */

static void open_lanes(const schedule *plan) {
    size_t next_cue = 0;
    for (uint32_t id = 0; id < plan->workers; id++) {
        lane *opened = &replay.lanes[id];
        moment first = moment_of_beginning(plan->first[id]);
        while (next_cue < replay.cues.count && replay.cues.items[next_cue].held < first) {
            next_cue++;
        }
        opened->id = id;
        opened->position = plan->first[id];
        opened->next_cue = next_cue;
        progress_init(&opened->passed, first - 1);
    }
    progress_init(&replay.threads_ended, 0);
}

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
    replay.watch = (watchdog){patience_ms, count_moments, report_standstill};
    return watchdog_start(&replay.watch);
}

static bool prepare(const dag *graph, const schedule *plan, problem *why) {
    for (uint32_t run = 0; run < graph->run_count; run++) {
        if (graph->runs[run].overlaps) {
            return problem_set(why, "its runs overlap, and replay cannot steer the threads that "
                                    "start them; record runs that follow one another");
        }
    }
    if (!cues_find(graph, plan, &replay.cues, why)) {
        return false;
    }
    open_lanes(plan);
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
