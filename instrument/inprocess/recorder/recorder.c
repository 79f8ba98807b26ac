#include "instrument/inprocess/recorder/recorder.h"

#include "instrument/base/array.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/inprocess/recorder/destination.h"
#include "instrument/inprocess/recorder/journal.h"
#include "instrument/inprocess/recorder/sites.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define EXIT_GRACE_NS 20000000
#define MIN_LIMIT 4096U

/* A runtime's context is its number plus one; 0 if there was no memory for it. */
static struct {
    journal_commons commons;
    pid_t process; /* 0 unless recording */
    char *command;
    atomic_bool outside; /* relaxed: the end of the promise's run orders it before the summary */

    pthread_mutex_t lock; /* for the rest */
    bool finished;
    uint64_t runs_under_way;
    uint32_t runtime_count;
    schedule_runtime *runtimes;
    size_t runtime_capacity;
    struct {
        journal *first;
    } * journals; /* by runtime */
    size_t journal_capacity;
} recording = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void *runtime_open(const wsf_config *config) {
    pthread_mutex_lock(&recording.lock);
    uint32_t number = recording.runtime_count + 1;
    if (array_reserve(recording.runtimes, recording.runtime_capacity, number) &&
        array_reserve(recording.journals, recording.journal_capacity, number)) {
        recording.runtimes[number - 1] =
            (schedule_runtime){(uint32_t)config->workers, config->policy};
        recording.journals[number - 1].first = NULL;
        recording.runtime_count = number;
    } else {
        sink_fail(&recording.commons.sink, ENOMEM);
        number = 0;
    }
    pthread_mutex_unlock(&recording.lock);
    return (void *)(uintptr_t)number;
}

static void *worker_open(void *runtime, int id) {
    uint32_t index = (uint32_t)(uintptr_t)runtime - 1;
    pthread_mutex_lock(&recording.lock);
    journal *made = runtime && !recording.finished
                        ? journal_new(&recording.commons, index, (uint32_t)id)
                        : NULL;
    if (made) {
        made->sibling = recording.journals[index].first;
        recording.journals[index].first = made;
    }
    pthread_mutex_unlock(&recording.lock);
    return made;
}

static void runtime_close(void *runtime) {
    uint32_t index = (uint32_t)(uintptr_t)runtime - 1;
    pthread_mutex_lock(&recording.lock);
    while (runtime && recording.journals[index].first) {
        journal *first = recording.journals[index].first;
        recording.journals[index].first = first->sibling;
        journal_close(first);
        journal_free(first);
    }
    pthread_mutex_unlock(&recording.lock);
}

static void run_begin(void *runtime) {
    (void)runtime;
    pthread_mutex_lock(&recording.lock);
    if (recording.runs_under_way++ == 0) {
        atomic_fetch_add_explicit(&recording.commons.epoch, 1, memory_order_relaxed);
    }
    pthread_mutex_unlock(&recording.lock);
}

static void run_end(void *runtime, const wsf_stats *totals) {
    (void)runtime;
    (void)totals;
    pthread_mutex_lock(&recording.lock);
    recording.runs_under_way--;
    pthread_mutex_unlock(&recording.lock);
}

static void memory(const void *low, size_t bytes, bool mapped) {
    if (!regions_change(low, bytes, mapped)) {
        sink_fail(&recording.commons.sink, ENOMEM);
    }
}

static void outside_fulfill(void *runtime, wsf_name promise, const void *site) {
    (void)runtime;
    (void)promise;
    (void)site;
    atomic_store_explicit(&recording.outside, true, memory_order_relaxed);
}

static void report(const problem *why) {
    fprintf(stderr, "wsf: no trace was recorded: %s\n", why->text);
}

/* A destructor and not an atexit handler, since it then also sees the runs that those make. */
static __attribute__((destructor)) void finish(void) {
    if (recording.process != getpid()) {
        return;
    }
    if (journal_end_caller()) {
        /* A future whose value the caller has seen may not have reported its end yet. */
        nanosleep(&(struct timespec){.tv_nsec = EXIT_GRACE_NS}, NULL);
    }
    pthread_mutex_lock(&recording.lock);
    recording.finished = true;
    for (uint32_t i = 0; i < recording.runtime_count; i++) {
        for (journal *each = recording.journals[i].first; each; each = each->sibling) {
            journal_close(each);
        }
    }
    trace_summary summary = {
        .flags =
            SUMMARY_TIMED | (recording.runs_under_way ? SUMMARY_INTERRUPTED : 0U) |
            (atomic_load_explicit(&recording.outside, memory_order_relaxed) ? SUMMARY_OUTSIDE : 0U),
        .command = recording.command,
        .runtime_count = recording.runtime_count,
        .runtimes = recording.runtimes,
    };
    clock_rate(&summary.ticks, &summary.nanoseconds);
    sites_write_summary(summary, &recording.commons.sink);
    problem why;
    if (!sink_close(&recording.commons.sink, &why)) {
        report(&why);
    }
    pthread_mutex_unlock(&recording.lock);
}

/* Of a longer command line, the trace keeps the words that fit. */
static char command_bytes[WSF_COMMAND_LINE_BYTES];
static size_t command_size;

void wsf_observer_command_line(const char *words, size_t size) {
    command_size = size < sizeof command_bytes ? size : sizeof command_bytes;
    memcpy(command_bytes, words, command_size);
}

/* A program that sets WSF_TRACE itself is known only by its command line as it is now. */
static char *command_line(void) {
    FILE *file = command_size == 0 ? fopen("/proc/self/cmdline", "re") : NULL;
    if (file) {
        command_size = fread(command_bytes, 1, sizeof command_bytes, file);
        fclose(file);
    }
    char **words = calloc(command_size + 1, sizeof *words);
    if (!words) {
        return NULL;
    }
    size_t count = 0;
    for (size_t start = 0, at = 0; at < command_size; at++) {
        if (!command_bytes[at]) {
            words[count++] = command_bytes + start;
            start = at + 1;
        }
    }
    char *line = text_command_line(words);
    free(words);
    return line;
}

static bool read_limit(uint64_t *limit) {
    const char *value = getenv("WSF_TRACE_LIMIT");
    *limit = TRACE_MAX_BYTES;
    if (!value || !value[strspn(value, " \t\r\n")] ||
        (number_parse_size(value, limit) && *limit >= MIN_LIMIT && *limit <= TRACE_MAX_BYTES)) {
        return true;
    }
    fprintf(stderr, "wsf: WSF_TRACE_LIMIT is '%s'; give a size from %uK to %uG, such as 500M\n",
            value, MIN_LIMIT >> 10, (unsigned)(TRACE_MAX_BYTES >> 30));
    return false;
}

const wsf_observer *recorder_open(const char *pattern) {
    static const wsf_observer idle = {.version = WSF_OBSERVER_VERSION};
    static const wsf_observer recorder = {.version = WSF_OBSERVER_VERSION,
                                          .size = sizeof recorder,
                                          .runtime_open = runtime_open,
                                          .worker_open = worker_open,
                                          .runtime_close = runtime_close,
                                          .run_begin = run_begin,
                                          .run_end = run_end,
                                          .worker_active = journal_active,
                                          .step = journal_step,
                                          .access = journal_access,
                                          .memory = memory,
                                          .outside_fulfill = outside_fulfill};
    uint64_t limit;
    if (!read_limit(&limit)) {
        return NULL;
    }
    problem why;
    char *path = destination_claim(pattern);
    bool opened = path ? sink_open(&recording.commons.sink, path, limit, &why)
                       : problem_set(&why, "out of memory");
    free(path);
    if (!opened) {
        report(&why);
        return &idle;
    }
    recording.command = command_line();
    recording.process = getpid();
    clock_start();
    return &recorder;
}
