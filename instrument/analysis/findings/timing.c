#include "instrument/analysis/findings/timing.h"

#include "instrument/base/io/number.h"

#include <math.h>

/* Clock speeds and shared caches slow healthy code by less than this. */
#define LEAST_SLOWDOWN 1.35
/* Two workers on one core each run up to this much slower. */
#define SHARED_CORE_SLOWDOWN 1.7
#define SIGNIFICANT_DEVIATIONS 3

/* A contended lock also makes its callers spin, and miss on its line. That time is the lock's if it
 * is at most this many times the time asleep. */
#define SPINNING_PER_BLOCKED 8

/* No fork costs more, even with a steal: the rest of the runtime's time is something else. */
#define DEAREST_FORK 2e-6

/* Each future is also a call, and the start of a loop perhaps, which samples cannot tell from work.
 */
#define CALL 2e-9

/* One kind of finding that is charged to functions. */
typedef struct {
    finding_kind kind;
    double (*cost)(const timing_evidence *evidence, const line_time *function); /* in seconds */
    double (*weight)(const line_time *line); /* the function's heaviest line is the site */
    void (*describe)(const timing_evidence *evidence, const line_time *function, finding *found);
} rule;

static number_text percent(double share) {
    return number_fixed(100 * share, 0);
}

static double excess_of(const line_time *line) {
    return line->wide - line->one;
}

static double idle_of(const line_time *line) {
    return line->idle;
}

static double blocked_of(const line_time *line) {
    return line->blocked;
}

/* Workers may also be idle because they are slow to wake or to steal. The code can be blamed for no
 * more than its time on the span. */
static double serial_cost(const timing_evidence *evidence, const line_time *function) {
    const explanation *all = evidence->explained;
    double on_span = all->span * (isnan(function->span_share) ? 1 : function->span_share);
    double stretched = on_span * fmax(function->slowdown, 1);
    return fmin(function->idle, stretched * (all->workers - 1));
}

static void describe_serial(const timing_evidence *evidence, const line_time *function,
                            finding *found) {
    const explanation *all = evidence->explained;
    sentence_add(&found->what, "Other workers have nothing to do while this code runs.");
    sentence_add(&found->evidence, "Its function has %s%% of the work",
                 percent(function->work_share).text);
    if (!isnan(function->span_share)) {
        sentence_add(&found->evidence,
                     " and %s%% of the span (the longest chain of dependent work)",
                     percent(function->span_share).text);
    }
    sentence_add(
        &found->evidence,
        ". If it were parallel, the speed-up on %d workers would be about %s instead of %s.",
        all->workers,
        number_fixed(
            fmin(evidence->speedup / (1 - found->share), fmax(all->workers, evidence->speedup)), 2)
            .text,
        number_fixed(evidence->speedup, 2).text);
    sentence_add(&found->cure, "Split it with wsf_loop, wsf_reduce or futures, or overlap it with "
                               "other work. If it is one piece of a parallel loop, make the pieces "
                               "smaller.");
}

static bool excess_is_real(const line_time *function) {
    return excess_of(function) > SIGNIFICANT_DEVIATIONS * sqrt(function->variance);
}

static bool excess_is_a_locks(const line_time *function) {
    return excess_is_real(function) &&
           excess_of(function) <= SPINNING_PER_BLOCKED * function->blocked;
}

static double blocked_cost(const timing_evidence *evidence, const line_time *function) {
    (void)evidence;
    return function->blocked + function->idle_blocked +
           (excess_is_a_locks(function) ? excess_of(function) : 0);
}

static void describe_blocked(const timing_evidence *evidence, const line_time *function,
                             finding *found) {
    double total = evidence->explained->total;
    sentence_add(&found->what, "A task waits here in the kernel, for a lock, a sleep or I/O, and "
                               "its worker can run nothing else meanwhile.");
    sentence_add(&found->evidence, "Workers were blocked here for %s of their %s",
                 number_duration(function->blocked).text, number_duration(total).text);
    if (function->idle_blocked > function->blocked / 10) {
        sentence_add(&found->evidence, ", and left others idle for %s",
                     number_duration(function->idle_blocked).text);
    }
    if (excess_is_a_locks(function)) {
        sentence_add(&found->evidence, "; the function also ran for %s more than on one worker",
                     number_duration(excess_of(function)).text);
    }
    sentence_add(&found->evidence, ".");
    sentence_add(&found->cure,
                 "Hold a lock for less time, or give each task a result of its own and "
                 "combine them (wsf_reduce). Do I/O outside the run, and wait for "
                 "another task with a future or a promise.");
}

/* How much slower the workers are for sharing cores. */
static double core_slowdown(const timing_evidence *evidence) {
    double workers = evidence->explained->workers;
    double sharing = evidence->cores > 0 ? fmax(2 * (workers - evidence->cores) / workers, 0) : 0;
    return 1 + (SHARED_CORE_SLOWDOWN - 1) * fmin(sharing, 1);
}

/* The timed runs must bear the samples out, so that one disturbed run accuses nobody. */
static double slower_cost(const timing_evidence *evidence, const line_time *function) {
    const time_account *account = evidence->account;
    double expected = function->one * core_slowdown(evidence);
    if (!excess_is_real(function) || excess_is_a_locks(function) ||
        function->wide < LEAST_SLOWDOWN * expected) {
        return 0;
    }
    double cost = function->wide - expected;
    double timed = account->seconds[ACCOUNT_SLOWER] / account->total * evidence->explained->total;
    return timed >= cost / 2 ? cost : 0;
}

static void describe_slower(const timing_evidence *evidence, const line_time *function,
                            finding *found) {
    sentence_add(&found->what, "This code takes longer when other workers run too.");
    sentence_add(&found->evidence,
                 "Its function runs for %s in all on %d workers, and for %s on one.",
                 number_duration(function->wide).text, evidence->explained->workers,
                 number_duration(function->one).text);
    sentence_add(
        &found->cure,
        evidence->has_model
            ? "The model shows no shared cache line here. Look for contention in the kernel "
              "or a library (page faults, malloc, a spin lock), or for a limit of memory "
              "bandwidth."
            : "The usual cause is a cache line that several workers write: give each task "
              "a variable of its own. To be told which line, build with `wsf cc` and add "
              "--model-program.");
}

static const rule rules[] = {
    {FINDING_SERIAL, serial_cost, idle_of, describe_serial},
    {FINDING_BLOCKED, blocked_cost, blocked_of, describe_blocked},
    {FINDING_SLOWER_IN_PARALLEL, slower_cost, excess_of, describe_slower},
};

/* Among the lines of one function, or of all for null. Null if there are none. */
static const line_time *heaviest_line(const explanation *all, const site_name *function,
                                      double (*weight)(const line_time *line)) {
    const line_time *heaviest = NULL;
    for (size_t index = 0; index < all->line_count; index++) {
        const line_time *line = &all->lines[index];
        if ((!function || site_same_function(line->site, function)) &&
            (!heaviest || weight(line) > weight(heaviest))) {
            heaviest = line;
        }
    }
    return heaviest;
}

/* `others` is the number of further functions whose cost is included. */
static bool report(const timing_evidence *evidence, const rule *judge, const line_time *function,
                   double cost, size_t others, finding_list *list, problem *why) {
    const explanation *all = evidence->explained;
    finding found = {
        .kind = judge->kind, .source = all->source, .share = fmin(cost / all->total, 1)};
    judge->describe(evidence, function, &found);
    if (function->site) {
        found.site = heaviest_line(all, function->site, judge->weight)->site;
    } else {
        sentence_add(&found.evidence,
                     " The time is in a library, and the call to it was not found; "
                     "compile with -fno-optimize-sibling-calls.");
    }
    if (others > 0) {
        sentence_add(&found.evidence,
                     " The share includes %zu other function%s with the same fault.", others,
                     others == 1 ? "" : "s");
    }
    return findings_add(list, &found, why);
}

/* Functions that cost too little by themselves may cost enough together. */
static bool apply(const timing_evidence *evidence, const rule *judge, finding_list *list,
                  problem *why) {
    const explanation *all = evidence->explained;
    double least = FINDING_LEAST_SHARE * all->total;
    struct {
        line_time worst;
        double worst_cost;
        double cost;
        size_t count;
    } rest = {0};
    for (size_t i = 0; i <= all->line_count; i++) {
        bool placed = i < all->line_count;
        line_time function = placed ? explanation_function(all, all->lines[i].site) : all->unplaced;
        double cost =
            !placed || function.site == all->lines[i].site ? judge->cost(evidence, &function) : 0;
        if (cost >= least) {
            if (!report(evidence, judge, &function, cost, 0, list, why)) {
                return false;
            }
        } else if (cost > 0 && placed) {
            rest.worst = cost > rest.worst_cost ? function : rest.worst;
            rest.worst_cost = fmax(cost, rest.worst_cost);
            rest.cost += cost;
            rest.count++;
        }
    }
    return rest.cost < least ||
           report(evidence, judge, &rest.worst, rest.cost, rest.count - 1, list, why);
}

static double forking_of(const line_time *line) {
    return line->forking;
}

static double running_of(const line_time *line) {
    return line->wide;
}

/* The site with the most small futures, and the part of all forks that such sites make. */
static const fork_site_time *finest_site(const explanation *all, double *part) {
    const fork_site_time *finest = NULL;
    double small = 0;
    double forks = 0;
    for (size_t i = 0; i < all->fork_site_count; i++) {
        const fork_site_time *site = &all->fork_sites[i];
        forks += (double)site->forks;
        if (!isnan(site->cutoff)) {
            finest = finest ? finest : site;
            small += (double)site->forks;
        }
    }
    *part = forks > 0 ? small / forks : 1;
    return finest;
}

static bool find_too_fine(const timing_evidence *evidence, finding_list *list, problem *why) {
    const explanation *all = evidence->explained;
    line_time sum = all->unplaced;
    for (size_t i = 0; i < all->line_count; i++) {
        line_time_add(&sum, &all->lines[i]);
    }
    double part;
    const fork_site_time *finest = finest_site(all, &part);
    double forking = fmin(sum.runtime + sum.idle_runtime, all->forks * DEAREST_FORK * all->workers);
    double cost = part * (forking + fmin(all->forks * CALL, fmin(forking, sum.wide) / 2));
    if (cost < FINDING_LEAST_SHARE * all->total) {
        return true;
    }
    finding found = {
        .kind = FINDING_TOO_FINE, .source = all->source, .share = fmin(cost / all->total, 1)};
    sentence_add(&found.what, "These futures are too small to pay for their forks.");
    double size = all->work / all->forks;
    if (finest) {
        found.site = finest->site;
        size = finest->median_size;
        sentence_add(&found.evidence,
                     "This line forks %s times, and its median future does %s of work",
                     number_grouped((double)finest->forks).text, number_duration(size).text);
    } else {
        const line_time *line = heaviest_line(all, NULL, forking_of);
        line = line && line->forking > 0 ? line : heaviest_line(all, NULL, running_of);
        found.site = line ? line->site : NULL;
        sentence_add(&found.evidence, "The program forks %s times, once for each %s of work",
                     number_grouped(all->forks).text, number_duration(size).text);
    }
    sentence_add(&found.evidence, "; a fork and its touch cost %s.",
                 number_duration(all->fork_cost).text);
    sentence_add(
        &found.cure,
        "Below a cut-off of about %s of work, %s times the present size, call the function "
        "instead of forking it. For wsf_for, raise the grain or use wsf_loop; a wsf_loop needs "
        "more work in each call.",
        number_duration(all->cutoff).text,
        number_grouped(fmax(all->cutoff / fmax(size, 1e-9), 2)).text);
    return findings_add(list, &found, why);
}

bool findings_from_time(const timing_evidence *evidence, finding_list *list, problem *why) {
    const explanation *all = evidence->explained;
    if (!all->source || all->total < TIMING_LEAST_SECONDS * all->workers) {
        return true;
    }
    bool room = find_too_fine(evidence, list, why);
    for (size_t i = 0; room && i < sizeof rules / sizeof *rules; i++) {
        room = apply(evidence, &rules[i], list, why);
    }
    return room;
}
