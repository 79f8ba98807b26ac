#include "benchmarks/harness/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "benchmarks/driver/support.h"

enum { MAX_WORDS = 8, OUTPUT_BYTES = 4096 };

typedef struct {
    char path[PATH_MAX];
    char trace[PATH_MAX];
    const char *words[MAX_WORDS];
} command;

static void describe(const launch_settings *settings, configuration key, bool check, command *to) {
    const workload *load = key.load;
    const char **word = to->words;
    snprintf(to->trace, sizeof to->trace, "%s/%s%s-%s-%d.trace", settings->programs, load->program,
             load->option ? load->option : "", runners[key.who].name, key.workers);
    *word++ = to->path;
    if (key.mode == RUN_ANALYZE) {
        snprintf(to->path, sizeof to->path, "%s/../bin/wsf", settings->programs);
        *word++ = "analyze";
        *word++ = to->trace;
        *word = NULL;
        return;
    }
    if (is_peer(key.who)) {
        snprintf(to->path, sizeof to->path, "%s/peers/%s", settings->programs,
                 runners[key.who].name);
        *word++ = load->program;
    } else {
        snprintf(to->path, sizeof to->path, "%s/%s", settings->programs, load->program);
        if (key.who == SERIAL || load->version) {
            *word++ = "--use";
            *word++ = key.who == SERIAL ? "serial" : load->version;
        }
    }
    if (load->option) {
        *word++ = load->option;
    }
    if (!check) {
        *word++ = "--no-check";
    }
    *word = NULL;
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

static void set_environment(configuration key, const char *trace) {
    static const char *const thread_counts[] = {"WSF_WORKERS", "OMP_NUM_THREADS", "TBB_NUM_THREADS",
                                                "RAYON_NUM_THREADS"};
    char workers[16];
    snprintf(workers, sizeof workers, "%d", key.workers);
    for (size_t i = 0; i < sizeof thread_counts / sizeof *thread_counts; i++) {
        setenv(thread_counts[i], workers, 1);
    }
    setenv("WSF_POLICY", runners[key.who == PARENT_FIRST ? PARENT_FIRST : FUTURE_FIRST].name, 1);
    setenv("WSF_TRACE", key.mode == RUN_RECORDED ? trace : "", 1);
    /* wsf pins its workers, so OpenMP does too. UTS needs deep stacks. */
    setenv("OMP_PROC_BIND", "true", 0);
    setenv("OMP_PLACES", "cores", 0);
    setenv("OMP_STACKSIZE", "64M", 0);
}

/* fork, not posix_spawn: a child that shared our memory would inherit our peak as its own. */
static pid_t start(const command *line, configuration key, unsigned limit, int output) {
    pid_t child = fork();
    if (child < 0) {
        fail("cannot start a process: %s", strerror(errno));
    }
    if (child == 0) {
        dup2(output, STDOUT_FILENO);
        dup2(output, STDERR_FILENO);
        set_environment(key, line->trace);
        if (is_peer(key.who)) {
            deepen_stack();
        }
        if (key.mode == RUN_ON_TWO_CPUS) {
            keep_to_two_cpus();
        }
        alarm(limit); /* it outlives the exec */
        execv(line->path, (char *const *)line->words);
        fail("cannot run %s: %s", line->path, strerror(errno));
    }
    return child;
}

/* Keeps the beginning, and drains the rest. */
static void read_output(int from, char *text) {
    size_t size = 0;
    char piece[OUTPUT_BYTES];
    for (ssize_t got; (got = read(from, piece, sizeof piece)) > 0;) {
        size_t room = OUTPUT_BYTES - 1 - size;
        size_t kept = (size_t)got < room ? (size_t)got : room;
        memcpy(text + size, piece, kept);
        size += kept;
    }
    while (size > 0 && text[size - 1] == '\n') {
        size--;
    }
    text[size] = '\0';
}

static bool succeeded(trial *what, int status, const char *output, unsigned limit) {
    const char *last_break = strrchr(output, '\n');
    const char *last_line = last_break ? last_break + 1 : output;
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
        give_up(what, TRIAL_TIMED_OUT, "over the limit of %u s", limit);
    } else if (WIFSIGNALED(status)) {
        give_up(what, TRIAL_FAILED, "%s", strsignal(WTERMSIG(status)));
    } else if (WEXITSTATUS(status) == EXIT_ABSENT) {
        give_up(what, TRIAL_ABSENT, "%s", last_line);
    } else if (WEXITSTATUS(status) != 0) {
        give_up(what, TRIAL_FAILED, "exit status %d: %s", WEXITSTATUS(status), last_line);
    }
    return what->status == TRIAL_OK;
}

static void read_answer(trial *what, char *output, sample *taken) {
    static const char label[] = "\nseconds: ";
    char *time = strstr(output, label);
    if (!time) {
        give_up(what, TRIAL_FAILED, "it printed no time");
        return;
    }
    taken->seconds = strtod(time + strlen(label), NULL);
    *time = '\0';
    if (!what->answer[0]) {
        snprintf(what->answer, sizeof what->answer, "%.*s", TEXT_BYTES - 1, output);
    } else if (strcmp(what->answer, output) != 0) {
        give_up(what, TRIAL_FAILED, "it answered \"%s\", not \"%s\"", output, what->answer);
    }
}

bool launch(const launch_settings *settings, trial *what, bool check, sample *taken) {
    command line;
    describe(settings, what->key, check, &line);
    if (is_peer(what->key.who) && access(line.path, X_OK) != 0) {
        give_up(what, TRIAL_ABSENT, "%s is not installed; `make setup bench` installs it",
                runners[what->key.who].title);
        return false;
    }
    if (what->key.mode == RUN_RECORDED) {
        unlink(line.trace); /* so that the run does not pay for freeing the last one */
    }
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        fail("cannot make a pipe: %s", strerror(errno));
    }
    char output[OUTPUT_BYTES];
    int status;
    struct rusage usage;
    double began = seconds_now();
    pid_t child = start(&line, what->key, settings->limit_seconds, ends[1]);
    close(ends[1]);
    read_output(ends[0], output);
    close(ends[0]);
    if (wait4(child, &status, 0, &usage) < 0) {
        fail("cannot wait for %s: %s", line.path, strerror(errno));
    }
    double elapsed = seconds_now() - began;
    *taken = (sample){elapsed, elapsed, (double)usage.ru_maxrss * 1024, 0};

    if (succeeded(what, status, output, settings->limit_seconds) && what->key.mode != RUN_ANALYZE) {
        read_answer(what, output, taken);
    }
    if (what->status == TRIAL_OK && what->key.mode == RUN_RECORDED) {
        struct stat file;
        if (stat(line.trace, &file) == 0) {
            taken->trace_bytes = (double)file.st_size;
        } else {
            give_up(what, TRIAL_FAILED, "it left no trace");
        }
    }
    return what->status == TRIAL_OK;
}

void remove_trace(const launch_settings *settings, const trial *what) {
    if (what->key.mode == RUN_RECORDED) {
        command line;
        describe(settings, what->key, false, &line);
        unlink(line.trace);
    }
}
