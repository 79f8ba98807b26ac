#include "instrument/analysis/findings/hardware.h"

#include "instrument/base/io/number.h"

#include <math.h>

/* What one event costs: when memory is read in order, which no change can better, and at worst. */
static const struct {
    double streaming;
    double dearest;
    const char *cure;
} costs[] = {
    [SAMPLED_CACHE_MISSES] =
        {6e-9, 120e-9,
         "Go through memory in the order in which it lies: exchange the loops, "
         "work in blocks, or keep the fields in use side by side."},
    [SAMPLED_PAGE_FAULTS] = {0, 5e-6,
                             "Reuse memory in place of mapping it anew, or ask for huge pages."},
};

/* Code that runs more instructions than this for each miss may owe its time to them instead. */
#define MOST_INSTRUCTIONS_PER_MISS 24

/* The lines are sorted, and those after these are not looked at. */
#define MOST_LINES 256U

static bool has_kind(const finding_list *list, finding_kind kind) {
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].kind == kind && !(list->items[i].share < FINDING_LEAST_SHARE)) {
            return true;
        }
    }
    return false;
}

static double significant_extra(const sampled_line *misses) {
    return sampled_line_differs(misses) ? fmax(misses->wide - misses->one, 0) : 0;
}

/* Steps to the next function, whose site is its line with the most misses. Start from 0. */
static bool next_function(const sampled_misses *misses, size_t *next, sampled_line *function) {
    while (*next < misses->line_count && *next < MOST_LINES) {
        const site_name *site = misses->lines[(*next)++].site;
        *function = sampled_misses_of_function(misses, site);
        if (function->site == site) {
            return true;
        }
    }
    return false;
}

static bool add(const hardware_evidence *evidence, finding *found, double seconds,
                finding_list *list, problem *why) {
    found->source = "perf_event";
    found->share = fmin(1, seconds / evidence->times->total);
    return !(seconds > 0) || findings_add(list, found, why);
}

static bool find_poor_locality(const hardware_evidence *evidence, const sampled_line *function,
                               finding_list *list, problem *why) {
    double misses = fmin(function->one, function->wide);
    double density = function->instructions / function->one;
    bool dense = evidence->kind == SAMPLED_PAGE_FAULTS || density <= MOST_INSTRUCTIONS_PER_MISS;
    if (!dense || misses <= SAMPLED_SIGNIFICANCE * sqrt(function->variance / 2)) {
        return true;
    }
    line_time time = explanation_function(evidence->times, function->site);
    double waiting = fmin(fmin(time.one, time.wide), misses * costs[evidence->kind].dearest);
    finding found = {.kind = FINDING_POOR_LOCALITY, .site = function->site};
    sentence_add(&found.what, "This code waits for memory, even on one worker.");
    sentence_add(&found.evidence, "There its function has about %s %s in %s",
                 number_brief(function->one).text, evidence->event, number_duration(time.one).text);
    if (evidence->kind == SAMPLED_CACHE_MISSES) {
        sentence_add(&found.evidence, ", one in every %.0f instructions", density);
    }
    sentence_add(&found.evidence, ". Samples may land a line after the access that missed.");
    sentence_add(&found.cure, "%s", costs[evidence->kind].cure);
    return add(evidence, &found, waiting - misses * costs[evidence->kind].streaming, list, why);
}

/* Whether deviations, at a cacheful each, can account for most of the extra misses. */
static bool steals_explain(const sampled_misses *misses) {
    return !misses->no_forks.text[0] && misses->fork_count > 0 && misses->forks[0].extra > 0 &&
           2 * misses->refills > misses->total.wide - misses->total.one;
}

static bool find_lost_locality(const hardware_evidence *evidence, finding_list *list,
                               problem *why) {
    const sampled_misses *misses = evidence->misses;
    double extra = significant_extra(&misses->total);
    double dearest = costs[evidence->kind].dearest;
    sampled_line worst = {0};
    sampled_line function;
    double seconds = 0;
    for (size_t next = 0; next_function(misses, &next, &function);) {
        line_time time = explanation_function(evidence->times, function.site);
        seconds += fmin(fmax(0, time.wide - time.one), significant_extra(&function) * dearest);
        worst = significant_extra(&function) > significant_extra(&worst) ? function : worst;
    }
    if (extra == 0 || !worst.site || !steals_explain(misses)) {
        return true;
    }
    const sampled_fork *fork = &misses->forks[0];
    finding found = {.kind = FINDING_LOST_LOCALITY, .site = fork->site};
    sentence_add(&found.what,
                 "Steals at this fork move work away from the core that holds its data, which "
                 "%.300s must then fetch.",
                 worst.site->label);
    sentence_add(&found.evidence,
                 "There are about %s more %s on %u workers than on one, and %s of them follow the "
                 "%s steals here.",
                 number_brief(extra).text, evidence->event, misses->workers,
                 number_brief(fmin(fork->extra, extra)).text,
                 number_grouped((double)fork->steals).text);
    sentence_add(&found.cure, "Use data in the task that made it, or divide it in the same way in "
                              "every step; wsf_loop sends each piece back to its last worker.");
    return add(evidence, &found, fmin(seconds, misses->refills * dearest), list, why);
}

static void cite_misses(const hardware_evidence *evidence, finding *slower) {
    const sampled_misses *misses = evidence->misses;
    sampled_line function = sampled_misses_of_function(misses, slower->site);
    if (significant_extra(&function) == 0) {
        return;
    }
    sentence_add(&slower->evidence, " Its %s rise from about %s to %s", evidence->event,
                 number_brief(function.one).text, number_brief(function.wide).text);
    bool shares = evidence->kind == SAMPLED_CACHE_MISSES && !misses->no_forks.text[0] &&
                  !steals_explain(misses);
    sentence_add(&slower->evidence,
                 shares ? ", which is more than steals can explain: suspect cache lines that "
                          "several workers write."
                        : ".");
}

bool findings_from_hardware(const hardware_evidence *evidence, finding_list *list, problem *why) {
    if (!(evidence->times->total > 0)) {
        return true;
    }
    for (size_t i = 0; i < list->count; i++) {
        finding *each = &list->items[i];
        if (each->kind == FINDING_SLOWER_IN_PARALLEL && each->site) {
            cite_misses(evidence, each);
        }
    }
    bool wanted = !has_kind(list, FINDING_POOR_LOCALITY);
    bool room = true;
    sampled_line function;
    for (size_t next = 0; wanted && room && next_function(evidence->misses, &next, &function);) {
        room = find_poor_locality(evidence, &function, list, why);
    }
    /* Where the model has found sharing, that is what the extra misses are. */
    bool explained = has_kind(list, FINDING_LOST_LOCALITY) ||
                     has_kind(list, FINDING_FALSE_SHARING) || has_kind(list, FINDING_TRUE_SHARING);
    return room && (explained || find_lost_locality(evidence, list, why));
}
