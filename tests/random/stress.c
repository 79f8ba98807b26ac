/* Runs seeded random programs on a runtime built with -DWSF_STRESS, which calls wsf_stress_point at
 * each racy point, and checks that every strand ran exactly once and gave the right value.
 *
 * A round is a process of its own, whose settings and programs all come from its seed. */
#include "tests/support/programs/feeders.h"
#include "tests/support/programs/interpreter.h"
#include "tests/support/programs/loops.h"
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { PROGRAMS_IN_ROUND = 6, FORKS_FOR_PROGRAM = 60000, MOST_CALLERS = 3, HANG_SECONDS = 60 };
enum { LOOPS_IN_ROUND = 300, FEEDS_IN_ROUND = 4, ROUNDS_BETWEEN_CROWDS = 8 };

typedef struct {
    _Atomic uint64_t forks, steals, suspensions, runs;
} tally;

typedef struct {
    uint64_t seed;
    int policy, workers, callers;
    uint32_t delay_odds; /* one point in this many delays */
    bool membarrier, pinned;
} round_plan;

static tally *totals; /* shared by all rounds */
static round_plan plan;
static atomic_uint threads_seen;
static _Atomic uint64_t forks_made;

void wsf_stress_point(void);

/* Mostly a spin about as long as a steal. A yield or a sleep stands for losing the CPU. */
void wsf_stress_point(void) {
    static _Thread_local uint64_t random;
    if (!random) {
        random = random_mix(plan.seed) +
                 atomic_fetch_add_explicit(&threads_seen, 1, memory_order_relaxed);
    }
    if (random_below(&random, plan.delay_odds) != 0) {
        return;
    }
    int saved = errno;
    uint32_t kind = random_below(&random, 1000);
    if (kind < 3) {
        usleep(1 + random_below(&random, 200));
    } else if (kind < 6) {
        sched_yield();
    } else {
        for (uint32_t turns = random_below(&random, 16U << kind % 9); turns > 0; turns--) {
            __asm__ __volatile__("");
        }
    }
    errno = saved;
}

static round_plan plan_round(uint64_t seed) {
    static const int crowds[] = {2, 2, 2, 3, 3, 4, 8, 1};
    static const uint32_t odds[] = {4, 16, 64, 256, 4096};
    uint64_t random = seed;
    round_plan made = {.seed = seed, .policy = WSF_FUTURE_FIRST + (int)(seed % 2)};
    made.workers = crowds[random_below(&random, COUNT(crowds))];
    made.workers = seed % ROUNDS_BETWEEN_CROWDS < 2 ? 64 : made.workers;
    made.callers = made.workers == 1 || random_below(&random, 4) == 0 ? MOST_CALLERS : 1;
    made.delay_odds = odds[random_below(&random, COUNT(odds))];
    made.membarrier = random_below(&random, 4) != 0;
    made.pinned = random_below(&random, 2) != 0;
    return made;
}

/* Small programs are mostly steals, sleeps and ends of runs; large ones have long deques. */
static void *run_programs(void *caller) {
    static const uint32_t sizes[] = {30, 300, 300, 3000};
    for (uintptr_t i = (uintptr_t)caller; i < PROGRAMS_IN_ROUND; i += (uintptr_t)plan.callers) {
        uint64_t seed = plan.seed * PROGRAMS_IN_ROUND + i;
        program_options options = program_varied(seed, sizes[random_mix(seed) % COUNT(sizes)]);
        options.long_syncs = true;
        options.spin = seed % 3 ? 0 : 200;
        program *code = program_generate(options);
        reference *expected = reference_run(code, (wsf_policy)plan.policy);
        for (uint32_t done = 0; done < FORKS_FOR_PROGRAM; done += options.forks + 20) {
            execution *log = interpret(code, NULL, done == 0 && plan.callers == 1);
            const char *fault = execution_fault(log, code, expected);
            if (fault) {
                fprintf(stderr, "stress: program %" PRIu64 ": %s\n", seed, fault);
                _exit(EXIT_FAILURE);
            }
            execution_free(log);
            atomic_fetch_add(&forks_made, options.forks);
        }
        reference_free(expected);
        program_free(code);
    }
    return NULL;
}

static void *run_loops(void *caller) {
    expect(random_loops_hold(plan.seed * MOST_CALLERS + (uintptr_t)caller, LOOPS_IN_ROUND));
    return NULL;
}

static void *run_loops_outside_and_in(void *caller) {
    run_loops(caller);
    expect(wsf_run(run_loops, caller, NULL) == WSF_OK);
    return NULL;
}

/* With so many futures, a worker of 64 sheds slots and shrinks its deque while thieves are about.
 */
static void *run_feeders(void *caller) {
    for (uint64_t i = 0; i < FEEDS_IN_ROUND; i++) {
        uint32_t promises = i == 0 && !caller && plan.workers == 64 ? 10000 : 100;
        expect(random_feeders_hold(random_mix(plan.seed + i) + (uintptr_t)caller, promises));
    }
    return NULL;
}

static void on_every_caller(void *(*play)(void *caller)) {
    pthread_t threads[MOST_CALLERS];
    int callers = plan.callers;
    for (int i = 1; i < callers; i++) {
        expect(pthread_create(&threads[i], NULL, play, word((uintptr_t)i)) == 0);
    }
    play(word(0));
    for (int i = 1; i < callers; i++) {
        expect(pthread_join(threads[i], NULL) == 0);
    }
}

static void play_round(void) {
    alarm(HANG_SECONDS);
    start_quickly();
    /* Keep the logs' pages from one run to the next. */
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    configure(plan.policy, plan.workers);
    setenv("WSF_PIN", plan.pinned ? "cores" : "none", 1);
    setenv("WSF_VICTIMS", plan.seed % 3 ? "uniform" : "near", 1);
    if (!plan.membarrier) {
        system_refuse(SYS_membarrier, ENOSYS);
    }
    on_every_caller(run_programs);
    bool built_with_stress_points = atomic_load(&threads_seen) > 0;
    expect(built_with_stress_points);
    expect(stats_of(NULL).forks == atomic_load(&forks_made));
    on_every_caller(run_loops_outside_and_in);
    on_every_caller(run_feeders);
    wsf_stats stats = stats_of(NULL);
    totals->forks += stats.forks;
    totals->steals += stats.steals;
    totals->suspensions += stats.suspensions;
    totals->runs += stats.runs;
}

static bool round_passes(void) {
    pid_t child = fork();
    expect(child >= 0);
    if (child == 0) {
        play_round();
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    expect(waitpid(child, &status, 0) == child);
    if (status != 0) {
        bool hung = WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM;
        printf("FAILED: --seed %" PRIu64 " %s (wait status %#x): %s, %d workers, %d callers, "
               "membarrier %s\n",
               plan.seed, hung ? "hung" : "failed", (unsigned)status,
               wsf_policy_name((wsf_policy)plan.policy), plan.workers, plan.callers,
               plan.membarrier ? "allowed" : "refused");
    }
    return status == 0;
}

enum { SEED, SECONDS, FORKS, STEALS, GOALS };

static bool parse(int argc, char **argv, uint64_t goals[GOALS]) {
    static const struct option options[] = {{"seed", 1, NULL, SEED},
                                            {"seconds", 1, NULL, SECONDS},
                                            {"forks", 1, NULL, FORKS},
                                            {"steals", 1, NULL, STEALS},
                                            {0}};
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (option >= GOALS) {
            return false;
        }
        char *end = NULL;
        double value = strtod(optarg, &end);
        if (end == optarg || *end || !(value >= 0 && value < 1e15)) {
            return false;
        }
        goals[option] = (uint64_t)value;
    }
    return optind == argc;
}

int main(int argc, char **argv) {
    uint64_t goals[GOALS] = {[SEED] = 1};
    if (!parse(argc, argv, goals)) {
        fputs("usage: stress [--seed N] [--seconds N] [--forks N] [--steals N]\n"
              "Plays rounds from the seed on, at least one, until every goal is met.\n",
              stderr);
        return 2;
    }
    totals = mmap(NULL, sizeof *totals, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    expect(totals != MAP_FAILED);
    bool can_refuse = system_can_filter("rounds without membarrier");
    time_t start = time(NULL);
    uint64_t seed = goals[SEED];
    bool passed = true;
    do {
        plan = plan_round(seed++);
        plan.membarrier |= !can_refuse;
        passed = round_passes();
    } while (passed && ((uint64_t)(time(NULL) - start) < goals[SECONDS] ||
                        totals->forks < goals[FORKS] || totals->steals < goals[STEALS]));
    printf("stress: seeds %" PRIu64 " to %" PRIu64 ", %" PRIu64 " runs, %" PRIu64 " forks, %" PRIu64
           " steals, %" PRIu64 " suspensions, %ld s: %s\n",
           goals[SEED], seed - 1, totals->runs, totals->forks, totals->steals, totals->suspensions,
           (long)(time(NULL) - start), passed ? "no task lost or run twice" : "FAILED");
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
