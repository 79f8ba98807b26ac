/* The constructions with blocks as large as a share of a real cache: time, and the counters. */
#include "benchmarks/paper/driver/sections.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/base/policy.h"
#include "instrument/base/sentence.h"
#include "instrument/inprocess/meter/measurement.h"
#include "instrument/output/format/table.h"
#include "instrument/trace/dag/accesses.h"

#include <math.h>
#include <stdlib.h>

/* Each run reads about this many lines at least, whatever the cache. */
enum { RUNS = 5, LINES_READ = 1 << 22 };

/* The fewer the blocks, the further C and C + 1 of them lie from the cache's size, and the less it
 * matters that no real cache is LRU. A chain needs more, since it saves all but two misses a link.
 */
static const struct {
    construction subject;
    size_letter repeats;
} subjects[] = {
    {{"chain", .size = {[SIZE_C] = 4}}, SIZE_K},
    {{"relay", .size = {[SIZE_K] = 4, [SIZE_C] = 2}}, SIZE_N},
};

/* By side: one worker, then two. */
typedef struct {
    measurement runs[2][RUNS];
} timings;

/* Both sides run under replay, so that both pay for it, and they take turns. */
static bool time_sides(const laboratory *lab, const construction *subject, timings *found,
                       problem *why) {
    scratch_name report = scratch_file("report");
    scratch_name schedules[2] = {scratch_file(TRIAL_ONE_WORKER), scratch_file(TRIAL_SCHEDULE)};
    for (int turn = 0; turn < 2 * RUNS; turn++) {
        int side = turn % 2;
        launch_request request = {.workers = side + 1,
                                  .report = report.text,
                                  .events = getenv("WSF_EVENTS"),
                                  .replay = schedules[side].text};
        if (!construction_launch(lab, subject, request, why) ||
            !measurement_read(report.text, &found->runs[side][turn / 2], why)) {
            return false;
        }
    }
    return true;
}

static int by_seconds(const void *one, const void *other) {
    double left = ((const measurement *)one)->seconds;
    double right = ((const measurement *)other)->seconds;
    return (left > right) - (left < right);
}

static const measurement *median_run(measurement *runs) {
    qsort(runs, RUNS, sizeof *runs, by_seconds);
    return &runs[RUNS / 2];
}

static void write_row(table *sheet, const char *figure, const char *source,
                      number_text (*format)(double), double one, double two) {
    table_print(sheet, "  %s\t%s\t%s\t%s\t%s\n", figure, source, format(one).text, format(two).text,
                number_fixed(two / one, 2).text);
}

/* Keeps in `no_counter` why a counter gave nothing. */
static bool run_subject(const laboratory *lab, const construction *subject, table *sheet,
                        problem *no_counter, problem *why) {
    static timings found;
    trial_figures real;
    if (!trial_run_checked(lab, subject, NULL, &real, why) ||
        !time_sides(lab, subject, &found, why)) {
        return false;
    }
    const measurement *one = median_run(found.runs[0]);
    const measurement *two = median_run(found.runs[1]);
    table_print(sheet, "%s, %s\n", construction_name(subject).text,
                wsf_policy_name(subject->policy));
    write_row(sheet, "elapsed time", "clock", number_duration, one->seconds, two->seconds);
    write_row(sheet, "misses", "model", number_grouped, (double)real.sequential_misses,
              (double)real.misses);
    for (size_t i = 0; i < one->events.count; i++) {
        const counter_event *event = &one->events.events[i];
        if (!isnan(one->counts[i]) && !isnan(two->counts[i])) {
            write_row(sheet, event->name, event_source_name(event->source), number_grouped,
                      one->counts[i], two->counts[i]);
        } else if (no_counter->text[0] == '\0') {
            problem_describe(no_counter, "Counters that gave nothing are left out, %s first: %s.",
                             event->name, (isnan(one->counts[i]) ? one : two)->reasons[i].text);
        }
    }
    return true;
}

static bool run_level(const laboratory *lab, const char *level, uint64_t lines, FILE *out,
                      problem *no_counter, problem *why) {
    if (lines == 0) {
        fprintf(out, "\n%s: skipped, since hwloc does not know its size.\n", level);
        return true;
    }
    fputc('\n', out);
    table sheet = {out, TABLE_TEXT, "llr", .headings = 1};
    table_print(&sheet, "%s, %s\tsource\t1 worker\t2 workers\tratio\n", level,
                number_bytes(lines * ACCESS_LINE_BYTES).text);
    for (size_t i = 0; i < POLICIES * COUNT_OF(subjects); i++) {
        construction subject = subjects[i / POLICIES].subject;
        subject.policy = policy_at(i % POLICIES);
        /* Half a block is left for stacks and the runtime: C blocks fit, and C + 1 do not. */
        subject.size[SIZE_BLOCK] = (uint32_t)(2 * lines / (2 * subject.size[SIZE_C] + 1));
        subject.size[subjects[i / POLICIES].repeats] = (uint32_t)(LINES_READ / lines) + 1;
        if (!run_subject(lab, &subject, &sheet, no_counter, why)) {
            return false;
        }
    }
    table_close(&sheet);
    return true;
}

bool section_hardware(const laboratory *lab, FILE *out, problem *why) {
    sentence text = sentence_of(
        "The one-steal schedule again, with blocks so large that C of them fill a "
        "real cache. Time and counters are those of the median run of %d, none of "
        "them recording. On a chain the two workers overlap, so equal misses would give a "
        "time ratio near a half.",
        RUNS);
    text_write_wrapped(out, text.text, 0);
    host machine = host_detect();
    cache_geometry caches = cache_geometry_of(&machine);
    problem no_counter = {""};
    if (!run_level(lab, "L1", cache_shape_lines(caches.level[CACHE_L1]), out, &no_counter, why) ||
        !run_level(lab, "L2", cache_shape_lines(caches.level[CACHE_L2]), out, &no_counter, why)) {
        return false;
    }
    if (no_counter.text[0] != '\0') {
        fputc('\n', out);
        text_write_wrapped(out, no_counter.text, 0);
    }
    return true;
}
