#include "instrument/inprocess/meter/measurement.h"

#include "instrument/base/io/json.h"
#include "instrument/base/policy.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1, NEW_FILE_MODE = 0666 };

void measurement_add_runs(measurement *self, uint64_t runs, int workers, wsf_policy policy) {
    if (runs > 0) {
        self->workers = self->runs == 0 || self->workers == workers ? workers : 0;
        self->policy = self->runs == 0 || self->policy == policy ? policy : WSF_POLICY_DEFAULT;
        self->runs += runs;
    }
}

static json_t *counter_json(const measurement *self, const worker_counts *by_worker, size_t event) {
    bool counted = !isnan(self->counts[event]);
    json_t *workers = counted ? json_array() : json_null();
    for (int worker = 0; counted && worker < by_worker->workers; worker++) {
        workers = json_appended(workers, json_integer(by_worker->counts[worker][event]));
    }
    return json_pack(
        "{so ss so so so sb so}", "name", json_text(self->events.events[event].name), "source",
        event_source_name(self->events.events[event].source), "count",
        json_figure(self->counts[event]), "by_worker", workers, "reason",
        json_text(counted ? NULL : self->reasons[event].text), "silent", self->silent[event],
        "note",
        json_text(self->events.events[event].note[0] ? self->events.events[event].note : NULL));
}

static char *line_of(const measurement *self, const worker_counts *by_worker) {
    json_t *counters = json_array();
    for (size_t event = 0; event < self->events.count; event++) {
        counters = json_appended(counters, counter_json(self, by_worker, event));
    }
    return json_line(json_pack("{si so so so so so so so si so}", "version", FORMAT_VERSION, "runs",
                               json_count(self->runs), "workers",
                               self->workers ? json_integer(self->workers) : json_null(), "policy",
                               json_text(self->policy ? policy_name(self->policy) : NULL),
                               "seconds", json_figure(self->seconds), "forks",
                               json_figure(self->forks), "steals", json_figure(self->steals),
                               "seconds_waited", json_figure(self->waited), "cpus", self->cpus,
                               "counters", counters));
}

bool measurement_append(const char *path, const measurement *self, const worker_counts *by_worker,
                        problem *why) {
    char *line = line_of(self, by_worker);
    if (!line) {
        return problem_set(why, "cannot write %s: out of memory; allow the program more", path);
    }
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, NEW_FILE_MODE);
    bool written = false;
    if (file >= 0) {
        /* One write, so that the lines of several processes never mix. */
        struct iovec parts[] = {{line, strlen(line)}, {"\n", 1}};
        errno = ENOSPC;
        written = writev(file, parts, 2) == (ssize_t)parts[0].iov_len + 1;
        written = close(file) == 0 && written;
    }
    if (!written) {
        problem_describe(why, "cannot write %s: %s; set WSF_REPORT to a writable file", path,
                         strerror(errno));
    }
    free(line);
    return written;
}

static double figure_at(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static void add_counter(measurement *total, size_t event, const json_t *counter) {
    counter_event *known = &total->events.events[event];
    if (total->processes == 0) {
        snprintf(known->name, sizeof known->name, "%s", text_at(counter, "name"));
        snprintf(known->note, sizeof known->note, "%s", text_at(counter, "note"));
        bool papi = strcmp(text_at(counter, "source"), event_source_name(SOURCE_PAPI)) == 0;
        known->source = papi ? SOURCE_PAPI : SOURCE_KERNEL;
    }
    bool same = strcmp(known->name, text_at(counter, "name")) == 0;
    double count = same ? figure_at(counter, "count") : NAN;
    bool silent = same && json_is_true(json_object_get(counter, "silent"));
    bool first_silent = silent && !isnan(total->counts[event]);
    total->silent[event] |= silent;
    total->counts[event] += silent ? 0 : count;
    if (first_silent || (!silent && isnan(count))) {
        problem_describe(&total->reasons[event], "%s",
                         same ? text_at(counter, "reason")
                              : "the program's processes counted different events");
    }
}

static bool add_line(measurement *total, const json_t *line) {
    const json_t *counters = json_object_get(line, "counters");
    json_int_t runs = json_integer_value(json_object_get(line, "runs"));
    json_int_t workers = json_integer_value(json_object_get(line, "workers"));
    if (figure_at(line, "version") != FORMAT_VERSION || !(figure_at(line, "seconds") >= 0) ||
        runs < 0 || workers < 0 || workers > WSF_MAX_WORKERS ||
        json_array_size(counters) > EVENTS_MAX) {
        return false;
    }
    if (runs == 0) {
        return true;
    }
    wsf_policy policy = policy_at(POLICIES - 1);
    while (policy && strcmp(text_at(line, "policy"), policy_name(policy)) != 0) {
        policy--;
    }
    measurement_add_runs(total, (uint64_t)runs, (int)workers, policy);
    total->seconds += figure_at(line, "seconds");
    total->forks += figure_at(line, "forks");
    total->steals += figure_at(line, "steals");
    total->waited += figure_at(line, "seconds_waited");
    double cpus = figure_at(line, "cpus");
    if (cpus >= 1 && cpus <= INT_MAX && (total->cpus == 0 || cpus < total->cpus)) {
        total->cpus = (int)cpus;
    }
    if (total->processes == 0) {
        total->events.count = json_array_size(counters);
    }
    for (size_t event = 0; event < total->events.count; event++) {
        add_counter(total, event, json_array_get(counters, event));
    }
    total->processes++;
    return true;
}

bool measurement_read(const char *path, measurement *total, problem *why) {
    memset(total, 0, sizeof *total);
    FILE *file = fopen(path, "re");
    if (!file) {
        return problem_set(why, "cannot read %s: %s", path, strerror(errno));
    }
    bool valid = true;
    char *text = NULL;
    bool out_of_memory = false;
    for (size_t room = 0; valid && getline(&text, &room, file) > 0;) {
        json_t *line = json_parsed(text, &out_of_memory);
        valid = add_line(total, line);
        json_decref(line);
    }
    out_of_memory |= valid && !feof(file) && errno == ENOMEM;
    free(text);
    fclose(file);
    for (size_t event = 0; event < total->events.count; event++) {
        total->silent[event] &= total->counts[event] == 0;
        total->counts[event] = total->silent[event] ? NAN : total->counts[event];
    }
    if (out_of_memory) {
        return problem_set(why, "no memory to read the program's figures; free some and try again");
    }
    return valid || problem_set(why, "the program's figures are cut short or of another version; "
                                     "make room in TMPDIR, and use the wsf command of its libwsf");
}
