#include "benchmarks/harness/runs/execute.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "benchmarks/driver/support.h"

enum { MAX_WORDS = 8, OUTPUT_BYTES = 4096 };

typedef struct {
    configuration key;
    unsigned limit_seconds;
    char path[PATH_MAX];
    scratch_name trace;
    const char *words[MAX_WORDS];
} command;

static void describe(const run_settings *settings, bool check, command *to) {
    configuration key = to->key;
    const workload *load = key.load;
    const char **word = to->words;
    char name[TEXT_BYTES];
    snprintf(name, sizeof name, "%s%s-%s-%d.wsf", load->program, load->option ? load->option : "",
             runner_name(key.who), key.workers);
    to->trace = scratch_file(name);
    *word++ = to->path;
    if (key.mode == RUN_ANALYZE) {
        snprintf(to->path, sizeof to->path, "%s/../bin/wsf", settings->programs);
        *word++ = "analyze";
        *word++ = to->trace.text;
        return;
    }
    const char *version = key.who == SERIAL ? "serial" : load->version;
    const char *folder = key.mode == RUN_RELEASED ? settings->released : settings->programs;
    if (is_peer(key.who)) {
        snprintf(to->path, sizeof to->path, "%s/peers/%s", folder, runner_name(key.who));
        *word++ = load->program;
        version = load->peer_version;
    } else {
        snprintf(to->path, sizeof to->path, "%s/%s", folder, load->program);
    }
    if (version) {
        *word++ = "--use";
        *word++ = version;
    }
    if (load->option) {
        *word++ = load->option;
    }
    if (!check) {
        *word++ = "--no-check";
    }
}

int allowed_cpus(void) {
    cpu_set_t cpus;
    return sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : 1;
}

static void keep_to_two_cpus(void) {
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0) {
        fail("cannot read the affinity mask: %s", strerror(errno));
    }
    for (size_t cpu = CPU_SETSIZE - 1; CPU_COUNT(&cpus) > 2; cpu--) {
        CPU_CLR(cpu, &cpus);
    }
    if (sched_setaffinity(0, sizeof cpus, &cpus) != 0) {
        fail("cannot keep to two CPUs: %s", strerror(errno));
    }
}

/* For UTS, on which a peer's main thread recurses deeply. */
static void deepen_stack(void) {
    const rlim_t wanted = (rlim_t)64 << 20;
    struct rlimit stack;
    if (getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < wanted) {
        stack.rlim_cur = stack.rlim_max < wanted ? stack.rlim_max : wanted;
        setrlimit(RLIMIT_STACK, &stack);
    }
}

static void prepare_child(const void *context) {
    const command *line = context;
    /* The launcher names the observer, which would be counted in the peak memory. */
    unsetenv("WSF_OBSERVER");
    if (is_peer(line->key.who)) {
        char workers[16];
        snprintf(workers, sizeof workers, "%d", line->key.workers);
        setenv("OMP_NUM_THREADS", workers, 1);
        setenv("TBB_NUM_THREADS", workers, 1);
        setenv("RAYON_NUM_THREADS", workers, 1);
        /* wsf pins its workers, so OpenMP does too. UTS needs deep stacks. */
        setenv("OMP_PROC_BIND", "true", 0);
        setenv("OMP_PLACES", "cores", 0);
        setenv("OMP_STACKSIZE", "64M", 0);
        deepen_stack();
    }
    if (line->key.mode == RUN_ON_TWO_CPUS) {
        keep_to_two_cpus();
    }
    alarm(line->limit_seconds); /* it outlives the exec */
}

static void judge_status(trial *what, int status, unsigned limit) {
    problem tail = watch_error_tail();
    const char *last_break = strrchr(tail.text, '\n');
    const char *last_line = last_break ? last_break + strspn(last_break, "\n ") : "";
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
        give_up(what, TRIAL_TIMED_OUT, "over the limit of %u s", limit);
    } else if (WIFSIGNALED(status)) {
        give_up(what, TRIAL_FAILED, "%s", strsignal(WTERMSIG(status)));
    } else if (WEXITSTATUS(status) == EXIT_ABSENT) {
        give_up(what, TRIAL_ABSENT, "%s", last_line);
    } else if (WEXITSTATUS(status) != 0) {
        give_up(what, TRIAL_FAILED, "exit status %d: %s", WEXITSTATUS(status), last_line);
    }
}

static void read_answer(trial *what, const char *path) {
    char answer[TEXT_BYTES];
    char time[32];
    FILE *output = fopen(path, "re");
    if (!output || fscanf(output, "%239[^\n] seconds: %31s", answer, time) != 2) {
        give_up(what, TRIAL_FAILED, "it printed no time");
    } else if (what->answer[0] && strcmp(what->answer, answer) != 0) {
        give_up(what, TRIAL_FAILED, "it answered \"%s\", not \"%s\"", answer, what->answer);
    } else {
        memcpy(what->answer, answer, sizeof answer);
        what->samples[SECONDS][what->count] = strtod(time, NULL);
    }
    if (output) {
        fclose(output);
    }
}

void execute(const run_settings *settings, trial *what, bool check) {
    configuration key = what->key;
    command line = {.key = key, .limit_seconds = settings->limit_seconds};
    describe(settings, check, &line);
    if (is_peer(key.who) && access(line.path, X_OK) != 0) {
        give_up(what, TRIAL_ABSENT, "%s is not installed; `make setup bench` installs it",
                runner_title(key.who));
        return;
    }
    scratch_name output = scratch_file("output");
    launch_request request = {.program = (char *const *)line.words,
                              .workers = key.workers,
                              .policy = is_peer(key.who) ? WSF_POLICY_DEFAULT : (wsf_policy)key.who,
                              .trace = key.mode == RUN_RECORDED ? line.trace.text : NULL,
                              .output = output.text,
                              .prepare = prepare_child,
                              .context = &line};
    if (request.trace) {
        unlink(request.trace); /* before the clock starts: freeing it takes time */
    }
    launch_outcome outcome = {0};
    problem why;
    double began = seconds_now();
    if (!launcher_execute(&settings->launch, &request, &outcome, &why)) {
        give_up(what, TRIAL_FAILED, "%s", why.text);
        return;
    }
    what->samples[SECONDS][what->count] = what->samples[PROCESS_SECONDS][what->count] =
        seconds_now() - began;
    judge_status(what, outcome.status, settings->limit_seconds);
    if (what->status == TRIAL_OK && key.mode != RUN_ANALYZE) {
        read_answer(what, output.text);
    }
    struct stat trace = {0};
    if (what->status == TRIAL_OK && request.trace && stat(request.trace, &trace) != 0) {
        give_up(what, TRIAL_FAILED, "it left no trace");
    }
    what->samples[PEAK_BYTES][what->count] = (double)outcome.usage.ru_maxrss * 1024;
    what->samples[TRACE_BYTES][what->count] = (double)trace.st_size;
    what->count += what->status == TRIAL_OK && !check;
}
