#include "instrument/output/wording/wording.h"

#include "instrument/base/io/number.h"
#include "instrument/trace/dag/accesses.h"

const char *const wording_classes[] = {
    [CLASS_FORK_JOIN] = "fork-join",       [CLASS_SINGLE_TOUCH] = "single-touch",
    [CLASS_LOCAL_TOUCH] = "local-touch",   [CLASS_STRUCTURED] = "structured",
    [CLASS_UNSTRUCTURED] = "unstructured", [CLASS_UNDECIDED] = NULL,
};

const char *wording_deviation(deviation_kind kind) {
    static const char *const names[] = {
        [DEVIATION_STOLEN] = "stolen", [DEVIATION_TOUCH] = "touch", [DEVIATION_OTHER] = "other"};
    return names[kind];
}

const char *wording_miss_source(const analysis *figures) {
    return figures->simulated ? "simulated" : "model";
}

sentence wording_cache(const cache_geometry *geometry, cache_level level) {
    cache_shape shape = geometry->level[level];
    return level == CACHE_PAPER
               ? sentence_of("C = %s lines", number_grouped(shape.ways).text)
               : sentence_of("L%d, %s, %u-way", level == CACHE_L1 ? 1 : 2,
                             number_bytes(cache_shape_lines(shape) * ACCESS_LINE_BYTES).text,
                             shape.ways);
}

/* The fork's site goes after `before`, and the touch's after `between`. */
static const struct {
    const char *name, *before, *between, *after;
} offenses[] = {
    [OFFENSE_NONE] = {NULL, "", "", ""},
    [OFFENSE_ROOT_PROMISE] = {"root-promise", "the promise that a root fulfills in ",
                              " is touched by another task in ", ""},
    [OFFENSE_PROMISE] = {"promise", "the future forked in ",
                         " is touched before its end, through a promise, in ", ""},
    [OFFENSE_TOUCHED_AGAIN] = {"touched-again", "the future forked in ",
                               " is touched a second time in ", ""},
    [OFFENSE_OTHER_THREAD] = {"other-thread", "the future forked in ",
                              " is touched by a task other than its parent in ", ""},
    [OFFENSE_OUT_OF_ORDER] = {"out-of-order", "the future forked in ", " is touched in ",
                              ", ahead of one that was forked later"},
    [OFFENSE_NOT_AFTER_RIGHT_CHILD] = {"not-after-right-child", "the future forked in ",
                                       " is touched in ",
                                       ", which can be reached before the code after the fork"},
    [OFFENSE_NOT_AFTER_FORK] = {"not-after-fork", "the future forked in ", " is touched in ",
                                ", which can be reached before the fork"},
    [OFFENSE_NEVER_AFTER_RIGHT_CHILD] = {"never-after-right-child", "the future forked in ",
                                         " is touched in ",
                                         ", but never downstream of the code after the fork"},
};

const char *wording_offense_name(offense_kind kind) {
    return offenses[kind].name;
}

static const char *label_of(const site_names *names, uint32_t site) {
    return names ? names->sites[site].label : "an unnamed site";
}

sentence wording_offense(const offense *found, const site_names *names) {
    return sentence_of("%s%.400s%s%.400s%s", offenses[found->kind].before,
                       label_of(names, found->fork_site), offenses[found->kind].between,
                       label_of(names, found->touch_site), offenses[found->kind].after);
}

bound_wording wording_bound(const analysis *figures) {
    if (figures->bound == BOUND_FORK_JOIN) {
        return (bound_wording){"fork-join", "O(P T∞)", "O(C P T∞)",
                               "fork-join with every future touched has at most 2 deviations a "
                               "steal, under either policy"};
    }
    if (figures->bound == BOUND_STRUCTURED) {
        return (bound_wording){"structured", "O(P T∞²)", "O(C P T∞²)",
                               figures->shape.category == CLASS_LOCAL_TOUCH
                                   ? "the paper's bound for local-touch under future-first"
                                   : "the paper's bound for single-touch under future-first"};
    }
    return (bound_wording){"general", "O(P T∞ + t T∞)", "O(C P T∞ + C t T∞)",
                           figures->shape.category <= CLASS_LOCAL_TOUCH
                               ? "the bound for any futures; future-first would have O(P T∞²)"
                               : "the bound for any futures; the paper's O(P T∞²) needs "
                                 "single-touch or local-touch"};
}
