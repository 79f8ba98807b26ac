#include "instrument/trace/samples/samples.h"

#include "instrument/base/array.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define WORD sizeof(uint64_t)

/* A timer fires only at the scheduler's tick. */
#define LONGEST_TICK_NS 10000000U

typedef struct {
    const uint64_t *at;
    size_t left;
} words;

/* When a thread became busy and idle, in turn. */
typedef struct {
    const uint64_t *times;
    size_t count;
} switch_list;

typedef struct {
    code_map *map;
    sampled_run *run;
    size_t capacity;
    const sample_file_process *process;
    process_modules loaded;
    problem *why;
} reader;

/* Null if there are not that many. */
static const void *take(words *from, uint64_t count, size_t size) {
    const uint64_t *taken = from->at;
    if (count > from->left / (size / WORD)) {
        return NULL;
    }
    from->at += count * (size / WORD);
    from->left -= count * (size / WORD);
    return taken;
}

static bool damaged(problem *why) {
    return problem_set(why, "the samples are cut short or of another release; make room in TMPDIR, "
                            "and use one release of wsf for the command and the program");
}

static bool no_memory(problem *why) {
    return problem_set(why, "no memory for the samples; free some and try again");
}

static bool is_usable(const sample_file_process *process, problem *why) {
    switch (process->status) {
    case SAMPLER_PERF_EVENT:
    case SAMPLER_TIMER:
        return true;
    case SAMPLER_REFUSED:
        return problem_set(why, "the system would not let a worker be sampled; see `wsf doctor`");
    case SAMPLER_NO_MEMORY:
        return no_memory(why);
    case SAMPLER_UNFINISHED:
        return problem_set(why, "the program exited during a run; let wsf_run return first");
    case SAMPLER_OLD_RUNTIME:
        return problem_set(why, "the program has an older libwsf linked in; link it again");
    default:
        return damaged(why);
    }
}

/* How many of some items, each of which begins with its time, are earlier than `time`. */
static size_t times_before(const void *items, size_t count, size_t size, uint64_t time) {
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if (((const uint64_t *)items)[middle * (size / WORD)] < time) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

static bool read_samples(reader *self, words from, switch_list switches, uint16_t worker) {
    uint64_t period = self->process->period;
    if (self->process->status == SAMPLER_TIMER && period < LONGEST_TICK_NS) {
        period = LONGEST_TICK_NS;
    }
    while (from.left > 0) {
        const sample_file_record *record = take(&from, 1, sizeof *record);
        const uint64_t *slots = record ? take(&from, record->slots, WORD) : NULL;
        if (!slots) {
            return damaged(self->why);
        }
        size_t passed = times_before(switches.times, switches.count, WORD, record->time_ns + 1);
        if (passed % 2 == 0) {
            continue;
        }
        sample_point point = {.time_ns = record->time_ns,
                              .weight = record->weight,
                              .blocked = record->blocked,
                              .worker = worker};
        /* Samples that were lost before the task began are not the task's. */
        uint64_t since = record->time_ns - switches.times[passed - 1];
        if (period && !point.blocked && point.weight > since + period) {
            point.weight = since + period;
        }
        if (!code_map_charge(self->map, &self->loaded, record, slots, &point.owner) ||
            !array_reserve(self->run->points, self->capacity, self->run->count + 1)) {
            return no_memory(self->why);
        }
        self->run->points[self->run->count++] = point;
    }
    return true;
}

/* The kernel's figures cover the thread's searches for work too, where it waits as much. */
static void add_times(sampled_run *run, const sample_file_thread *thread) {
    double busy = (double)thread->busy_ns;
    double active = fmax((double)thread->active_ns, 1);
    double queued = (double)thread->queued_ns;
    double absent = fmin((double)thread->absent_ns, busy);
    run->busy += busy;
    run->absent += absent;
    run->queued += queued * fmin((busy - absent) / fmax(active - absent, 1), 1);
}

/* The time for which the sampler's own thread kept workers from their CPUs is not the program's. */
static void discount_monitor(sampled_run *run, const sample_file_process *process, double queued) {
    double taken = fmin((double)process->monitor_ns, queued);
    run->queued -= taken;
    run->busy -= taken;
    run->elapsed -= taken / fmax(process->workers, 1);
}

static int earliest_first(const void *left, const void *right) {
    uint64_t one = ((const sample_point *)left)->time_ns;
    uint64_t other = ((const sample_point *)right)->time_ns;
    return (one > other) - (one < other);
}

/* Marks each switch, as +1 or -1 modulo 2^16, at the first sample after it; then adds up. */
static void count_busy(sample_point *points, size_t count, const switch_list *threads,
                       size_t thread_count) {
    for (size_t list = 0; list < thread_count; list++) {
        const switch_list *each = &threads[list];
        for (size_t i = 0; i < each->count; i++) {
            size_t first = times_before(points, count, sizeof *points, each->times[i]);
            if (first < count) {
                uint16_t *mark = &points[first].busy_workers;
                *mark = (uint16_t)(i % 2 ? *mark - 1 : *mark + 1);
            }
        }
    }
    for (size_t i = 1; i < count; i++) {
        points[i].busy_workers += points[i - 1].busy_workers;
    }
}

static bool read_threads(reader *self, words *from, switch_list *switches) {
    size_t first = self->run->count;
    double queued_before = self->run->queued;
    for (uint32_t i = 0; i < self->process->threads; i++) {
        const sample_file_thread *thread = take(from, 1, sizeof *thread);
        const uint64_t *times = thread ? take(from, thread->switches, WORD) : NULL;
        const uint64_t *samples = times ? take(from, thread->words, WORD) : NULL;
        if (!samples || thread->worker >= WSF_MAX_WORKERS) {
            return damaged(self->why);
        }
        switches[i] = (switch_list){times, thread->switches};
        add_times(self->run, thread);
        if (!read_samples(self, (words){samples, thread->words}, switches[i],
                          (uint16_t)thread->worker)) {
            return false;
        }
    }
    discount_monitor(self->run, self->process, self->run->queued - queued_before);
    size_t count = self->run->count - first;
    if (count > 0) {
        sample_point *points = self->run->points + first;
        qsort(points, count, sizeof *points, earliest_first);
        count_busy(points, count, switches, self->process->threads);
        for (size_t i = 0; i < count; i++) {
            uint64_t origin = self->process->origin_ns;
            points[i].time_ns -= points[i].time_ns > origin ? origin : points[i].time_ns;
        }
    }
    return true;
}

static bool number_modules(reader *self) {
    for (uint32_t i = 0; i < self->loaded.count; i++) {
        const char *path = self->loaded.modules[i].path;
        if (!memchr(path, '\0', PATH_MAX)) {
            return damaged(self->why);
        }
        if (!code_map_number(self->map, path, &self->loaded.numbers[i])) {
            return no_memory(self->why);
        }
    }
    return true;
}

static bool read_process(reader *self, words *from) {
    const sample_file_process *process = self->process = take(from, 1, sizeof *process);
    const sample_file_module *modules = process && process->magic == SAMPLE_FILE_MAGIC
                                            ? take(from, process->modules, sizeof *modules)
                                            : NULL;
    if (!modules || process->threads > from->left || process->workers > WSF_MAX_WORKERS) {
        return damaged(self->why);
    }
    if (!is_usable(process, self->why)) {
        return false;
    }
    sampled_run *run = self->run;
    run->source = process->status == SAMPLER_TIMER ? "timer" : run->source;
    run->workers = process->workers > run->workers ? process->workers : run->workers;
    run->elapsed += (double)process->elapsed_ns;
    uint32_t *numbers = calloc((size_t)process->modules + 1, sizeof *numbers);
    switch_list *switches = calloc((size_t)process->threads + 1, sizeof *switches);
    self->loaded = (process_modules){modules, numbers, process->modules};
    bool done = numbers && switches ? number_modules(self) && read_threads(self, from, switches)
                                    : no_memory(self->why);
    free(numbers);
    free(switches);
    return done;
}

static uint64_t *load(const char *path, size_t *count, problem *why) {
    FILE *file = fopen(path, "re");
    struct stat status;
    uint64_t *all = NULL;
    if (file && fstat(fileno(file), &status) == 0) {
        *count = (size_t)status.st_size / WORD;
        all = calloc(*count + 1, WORD);
    }
    if (all) {
        *count = fread(all, WORD, *count, file);
    } else {
        problem_describe(why,
                         "no samples arrived (%s); the program must end by returning from "
                         "main or calling exit",
                         strerror(errno));
    }
    if (file) {
        fclose(file);
    }
    return all;
}

bool samples_read(const char *path, code_map *map, sampled_run *run, problem *why) {
    *run = (sampled_run){.source = "perf_event"};
    reader self = {.map = map, .run = run, .why = why};
    words from = {0};
    uint64_t *all = load(path, &from.left, why);
    from.at = all;
    bool done = all && read_process(&self, &from);
    while (done && from.left > 0) {
        done = read_process(&self, &from);
    }
    free(all);
    if (!done) {
        samples_free(run);
    }
    return done;
}

strand_id sample_strand(const sample_point *point, const schedule *plan) {
    if (point->worker >= plan->workers) {
        return DAG_NONE;
    }
    uint32_t first = plan->first[point->worker];
    uint32_t after = first;
    for (uint32_t end = plan->first[point->worker + 1]; after < end;) {
        uint32_t middle = after + (end - after) / 2;
        if (plan->start[plan->order[middle]] <= point->time_ns) {
            after = middle + 1;
        } else {
            end = middle;
        }
    }
    return after > first ? plan->order[after - 1] : DAG_NONE;
}

void samples_place(sampled_run *run, const schedule *plan) {
    for (size_t i = 0; i < run->count; i++) {
        run->points[i].strand = sample_strand(&run->points[i], plan);
    }
}

void samples_free(sampled_run *run) {
    free(run->points);
    *run = (sampled_run){0};
}
