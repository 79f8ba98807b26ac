#include "instrument/analysis/findings/memory.h"

#include "instrument/base/io/number.h"

#include <math.h>

/* What a miss costs. Misses that the processor overlaps take about the first two. One that it must
 * wait for alone takes up to the next two. A contended miss of the model stands for as many real
 * ones as a turn has accesses, if the program computes between them. */
#define USUAL_L1_MISS 1e-9
#define USUAL_FAR_MISS 15e-9
#define DEAREST_L1_MISS 2e-9
#define DEAREST_FAR_MISS 120e-9
#define DEAREST_CONTENDED_MISS 1e-6

/* The model build's steals are not the ordinary build's, in which so many times more lines may have
 * changed workers, though no more than miss L1. */
#define SCHEDULES_DIFFER 20

/* A line that is used for less than this share of its bytes has poor locality. */
#define POOR_USE 0.5

/* A stall can be sampled so many bytes of code from its access, in another inlined function. */
#define NEARBY_CODE 256U

/* Without times: the share of all accesses that must miss. */
#define GROSS 0.01

/* The lists are sorted, and rows after these are not looked at. */
#define MOST_ROWS 256U

typedef struct {
    const analysis *one;
    const analysis *wide;
    const explanation *times;
    finding_list *list;
    problem *why;
} inquiry;

static size_t rows_of(const miss_list *list) {
    return list->count < MOST_ROWS ? list->count : MOST_ROWS;
}

static const site_name *site_of(const analysis *run, const miss_row *row) {
    return &run->names->sites[row->site];
}

static const char *object_of(const miss_row *row) {
    return row->object == OBJECT_UNKNOWN ? NULL : row->label;
}

static bool is_users(const analysis *run, const miss_row *row) {
    return row->site && !site_of(run, row)->in_library;
}

static bool in_function(const analysis *run, const miss_row *row, const site_name *site) {
    return is_users(run, row) && site_same_function(site_of(run, row), site);
}

static miss_counts function_misses(const analysis *run, const site_name *site) {
    miss_counts sum = {0};
    const miss_list *lines = &run->sorted.lines;
    for (size_t index = 0; index < lines->count; index++) {
        const miss_row *row = &lines->rows[index];
        if (in_function(run, row, site)) {
            miss_counts_add(&sum, &row->misses);
        }
    }
    return sum;
}

/* Whether no costlier line is in the same function. */
static bool leads_function(const analysis *run, const miss_row *line) {
    for (const miss_row *row = run->sorted.lines.rows; row < line; row++) {
        if (in_function(run, row, site_of(run, line))) {
            return false;
        }
    }
    return is_users(run, line);
}

static bool add(const inquiry *self, finding *found, double seconds, double misses) {
    bool timed = self->times->line_count > 0 && self->times->total > 0;
    found->source = "model";
    found->share = timed ? fmin(1, seconds / self->times->total) : NAN;
    bool stands = timed ? seconds > 0 : misses >= GROSS * (double)self->wide->sorted.accesses;
    /* Neighbours in one line are several objects, but one fault. */
    for (size_t i = 0; stands && i < self->list->count; i++) {
        finding *earlier = &self->list->items[i];
        if (earlier->kind == found->kind && site_same_function(earlier->site, found->site)) {
            if (found->object && (!timed || found->share >= earlier->share / 4)) {
                sentence_add(&earlier->what, " The same goes for %.100s.", found->object);
            }
            earlier->share += found->share;
            return true;
        }
    }
    return !stands || findings_add(self->list, found, self->why);
}

/* ---- Time that the code takes only in parallel ---- */

/* Far misses beyond one worker's that are not contended. Negative if there are fewer. */
static double extra_far(const miss_counts *one, const miss_counts *wide) {
    return (double)wide->far - (double)miss_counts_contended(wide) - (double)one->far;
}

typedef struct {
    double one; /* seconds */
    double wide;
    double extra;         /* see extra_far; at least 0 */
    double per_contended; /* seconds that each such miss accounts for */
    double of_extra;      /* seconds that all the extra ones do */
} slowdown;

/* Divides a function's added time among its added misses, by what each could cost at most. */
static slowdown slowdown_of(const inquiry *self, const site_name *site) {
    miss_counts one = function_misses(self->one, site);
    miss_counts wide = function_misses(self->wide, site);
    line_time time = explanation_function(self->times, site);
    /* Workers queue for a contended line. */
    double dearest = DEAREST_CONTENDED_MISS * fmax(1, self->wide->workers / 2.0);
    double extra = fmax(0, extra_far(&one, &wide));
    double moving = fmin(SCHEDULES_DIFFER * extra, (double)wide.all) * DEAREST_FAR_MISS;
    double most = (double)miss_counts_contended(&wide) * dearest + moving;
    double part = most > 0 ? fmin(1, fmax(0, time.wide - time.one) / most) : 0;
    /* The others wait for slowed code for longer too. */
    part *= time.wide > 0 ? 1 + time.idle / time.wide : 1;
    return (slowdown){time.one, time.wide, extra, part * dearest, part * moving};
}

static void cite_times(sentence *evidence, const inquiry *self, double one, double wide) {
    if (wide > 0) {
        sentence_add(evidence, " Measured, that code takes %s on one worker and %s in all on %u.",
                     number_duration(one).text, number_duration(wide).text, self->wide->workers);
    }
}

/* ---- Sharing ---- */

static void word_sharing(miss_kind kind, const miss_row *row, finding *found) {
    const char *where = object_of(row) ? " of " : "";
    const char *object = object_of(row) ? row->label : "";
    if (kind == MISS_FALSE_SHARING) {
        found->kind = FINDING_FALSE_SHARING;
        sentence_add(&found->what,
                     "Workers use different bytes of one cache line%s%.200s, and each write takes "
                     "the whole line from the others.",
                     where, object);
        sentence_add(&found->cure, "Give each worker's or task's data a line of its own, with "
                                   "_Alignas(64), or work in a local variable and store it once.");
    } else {
        found->kind = FINDING_TRUE_SHARING;
        sentence_add(
            &found->what,
            "Workers keep writing the same bytes%s%.200s, so their cache line travels from "
            "core to core.",
            where, object);
        sentence_add(&found->cure, "Let each task work on a copy of its own and combine the copies "
                                   "at the end, as wsf_reduce does.");
    }
}

/* Takes over the time of findings that only say that the code around a line is slower. */
static double take_symptoms(const inquiry *self, const line_time *line) {
    double seconds = 0;
    for (size_t i = 0; i < self->list->count; i++) {
        finding *other = &self->list->items[i];
        if (other->kind == FINDING_SLOWER_IN_PARALLEL && other->site &&
            !site_same_function(other->site, line->site) &&
            other->site->address - line->site->address + NEARBY_CODE <= UINT64_C(2) * NEARBY_CODE) {
            seconds += other->share * self->times->total;
            other->share = 0;
        }
    }
    return seconds;
}

/* One finding for an object, at the line that waits for it most. */
static bool find_sharing(const inquiry *self, const miss_row *object, miss_kind kind) {
    const miss_list *pairs = &self->wide->sorted.pairs;
    const miss_row *worst = NULL;
    slowdown at_worst = {0};
    double seconds = 0;
    for (size_t index = 0; index < rows_of(pairs); index++) {
        const miss_row *pair = &pairs->rows[index];
        double misses = (double)pair->misses.contended[kind];
        if (pair->object != object->object || !is_users(self->wide, pair) || misses == 0) {
            continue;
        }
        slowdown cost = slowdown_of(self, site_of(self->wide, pair));
        seconds += misses * cost.per_contended;
        if (!worst || pair->misses.contended[kind] > worst->misses.contended[kind]) {
            worst = pair;
            at_worst = cost;
        }
    }
    if (!worst) {
        return true;
    }
    double misses = (double)object->misses.contended[kind];
    finding found = {.site = site_of(self->wide, worst), .object = object_of(worst)};
    const line_time *line = explanation_line(self->times, found.site);
    if (line && seconds >= FINDING_LEAST_SHARE * self->times->total) {
        /* The cure of true sharing removes the access, which is slow on one worker too. */
        seconds += kind == MISS_TRUE_SHARING ? fmin(line->one, seconds) : 0;
        seconds += take_symptoms(self, line);
    }
    word_sharing(kind, worst, &found);
    sentence_add(&found.evidence, "The model counts %s such misses on %u workers.",
                 number_grouped(misses).text, self->wide->workers);
    cite_times(&found.evidence, self, at_worst.one, at_worst.wide);
    return add(self, &found, seconds, misses);
}

/* ---- Lost locality ---- */

static bool find_lost_locality(const inquiry *self) {
    const analysis *wide = self->wide;
    double extra = extra_far(&self->one->sorted.total, &wide->sorted.total);
    if (extra <= 0 || !wide->moves.site_count || wide->moves.sites[0].extra_misses <= 0) {
        return true;
    }
    const miss_list *lines = &wide->sorted.lines;
    const miss_row *worst = NULL;
    slowdown at_worst = {0};
    double seconds = 0;
    for (size_t index = 0; index < rows_of(lines); index++) {
        const miss_row *line = &lines->rows[index];
        if (leads_function(wide, line)) {
            slowdown cost = slowdown_of(self, site_of(wide, line));
            seconds += cost.of_extra;
            if (!worst || cost.extra > at_worst.extra) {
                worst = line;
                at_worst = cost;
            }
        }
    }
    if (!worst) {
        return true;
    }
    const site_cost *fork = &wide->moves.sites[0];
    finding found = {.kind = FINDING_LOST_LOCALITY,
                     .site = &wide->names->sites[fork->site],
                     .object = object_of(worst)};
    sentence_add(&found.what,
                 "Steals at this fork move work away from the core that holds its data, which "
                 "%.300s must then fetch.",
                 site_of(wide, worst)->label);
    sentence_add(&found.evidence,
                 "The model counts %s more misses beyond L2 on %u workers than on one, and %s "
                 "lines that changed workers after %s steals here.",
                 number_grouped(extra).text, wide->workers,
                 number_grouped((double)fork->extra_misses).text,
                 number_grouped((double)fork->steals).text);
    cite_times(&found.evidence, self, at_worst.one, at_worst.wide);
    sentence_add(&found.cure, "Use data in the task that made it, or divide it in the same way in "
                              "every step; wsf_loop sends each piece back to its last worker.");
    return add(self, &found, seconds, extra);
}

/* ---- Poor locality ---- */

static double share_used(const miss_counts *misses) {
    return (double)misses->used_bytes / ((double)misses->all * ACCESS_LINE_BYTES);
}

/* The time of a line's misses on one worker. If the line's own time is no more than its misses
 * could take, it is all theirs. Otherwise it computes too, or its stalls were sampled nearby. */
static double time_of_misses(const inquiry *self, const miss_row *line) {
    const site_name *site = site_of(self->one, line);
    const line_time *own = explanation_line(self->times, site);
    double all = (double)line->misses.all;
    double far = (double)line->misses.far;
    double usual = all * USUAL_L1_MISS + far * USUAL_FAR_MISS;
    bool waits = own && own->one <= all * DEAREST_L1_MISS + far * DEAREST_FAR_MISS;
    return waits ? fmax(own->one, usual) : usual;
}

/* What no cure saves: fetching once those bytes of the object that the line uses. */
static double unavoidable_time(const analysis *run, const miss_row *line) {
    double needed = (double)line->misses.used_bytes / ACCESS_LINE_BYTES;
    const miss_row *object = run->sorted.objects.rows;
    while (object->object != line->object) {
        object++;
    }
    return fmin(needed, (double)object->misses.kind[MISS_COLD]) * USUAL_FAR_MISS;
}

/* One finding for a function, at the line whose misses take longest. */
static bool find_poor_locality(const inquiry *self, const site_name *function) {
    const miss_list *lines = &self->one->sorted.lines;
    const miss_row *worst = NULL;
    double longest = 0;
    double missing = 0;
    double wasted = 0;
    for (size_t index = 0; index < rows_of(lines); index++) {
        const miss_row *line = &lines->rows[index];
        if (!in_function(self->one, line, function)) {
            continue;
        }
        double seconds = time_of_misses(self, line);
        missing += seconds;
        if (share_used(&line->misses) < POOR_USE) {
            wasted += seconds * (1 - share_used(&line->misses));
            worst = seconds > longest ? line : worst;
            longest = fmax(seconds, longest);
        }
    }
    if (!worst) {
        return true;
    }
    const miss_counts *misses = &worst->misses;
    bool conflicts = 2 * misses->kind[MISS_CONFLICT] > misses->all;
    finding found = {.kind = FINDING_POOR_LOCALITY,
                     .site = site_of(self->one, worst),
                     .object = object_of(worst)};
    sentence_add(
        &found.what,
        "This line uses %.0f of every 64 bytes that it fetches%s%.200s, even on one worker.",
        share_used(misses) * ACCESS_LINE_BYTES, found.object ? " of " : "",
        found.object ? found.object : "");
    sentence_add(
        &found.evidence, "The model counts %s misses in its %s accesses, %s of them beyond L2.",
        number_grouped((double)misses->all).text, number_grouped((double)worst->accesses).text,
        number_grouped((double)misses->far).text);
    sentence_add(&found.cure,
                 "%sGo through memory in the order in which it lies: exchange the "
                 "loops, work in blocks, or keep the fields in use side by side.",
                 conflicts ? "Its addresses fall into few sets of the cache, so pad the rows to "
                             "another length. "
                           : "");
    slowdown time = slowdown_of(self, function);
    double seconds =
        fmin(wasted * fmin(1, time.one / missing), time.one - unavoidable_time(self->one, worst));
    /* The same misses may take longer when workers compete for memory. Time that further misses
     * account for is not claimed here. */
    miss_counts wide = function_misses(self->wide, function);
    double further = time.of_extra + time.per_contended * (double)miss_counts_contended(&wide);
    seconds *= time.one > 0 ? fmax(time.wide - further, fmin(time.one, time.wide)) / time.one : 0;
    return add(self, &found, seconds, (double)misses->far);
}

bool findings_from_misses(const analysis *one, const analysis *wide, const explanation *times,
                          finding_list *list, problem *why) {
    inquiry self = {one, wide, times, list, why};
    bool room = true;
    const miss_list *objects = &wide->sorted.objects;
    for (size_t i = 0; room && i < rows_of(objects); i++) {
        room = find_sharing(&self, &objects->rows[i], MISS_FALSE_SHARING) &&
               find_sharing(&self, &objects->rows[i], MISS_TRUE_SHARING);
    }
    const miss_list *lines = &one->sorted.lines;
    for (size_t i = 0; room && i < rows_of(lines); i++) {
        room = !leads_function(one, &lines->rows[i]) ||
               find_poor_locality(&self, site_of(one, &lines->rows[i]));
    }
    return room && find_lost_locality(&self);
}
