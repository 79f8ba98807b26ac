#include "instrument/output/run/analysis_json.h"

#include "instrument/output/wording/wording.h"
#include "instrument/trace/dag/accesses.h"

#include <inttypes.h>

/* Either is null once memory has run out. */
typedef struct {
    json_t *object;
    json_t *absent;
} document;

static void put(document *out, const char *key, json_t *value) {
    out->object = json_with(out->object, key, value);
}

/* Takes the value, but writes null in its place if there is a reason why it means nothing. */
static void put_unless(document *out, const char *reason, const char *key, json_t *value) {
    out->absent = reason ? json_with(out->absent, key, json_text(reason)) : out->absent;
    put(out, key, json_unless(reason, value));
}

static const char *why_no_deviations(const analysis *figures) {
    return figures->has_deviations ? NULL : figures->no_deviations.text;
}

static const char *why_no_extra_misses(const analysis *figures) {
    return figures->has_misses ? why_no_deviations(figures) : figures->no_misses;
}

json_t *site_name_json(const site_name *name) {
    if (!name) {
        return json_null();
    }
    char address[32];
    snprintf(address, sizeof address, "0x%" PRIx64, name->address);
    return json_pack("{so so so so so so so}", "label", json_text(name->label), "function",
                     json_text(name->function), "file", json_text(name->file), "line",
                     name->file ? json_count(name->line) : json_null(), "module",
                     json_text(name->module), "address",
                     json_text(name->module || name->address ? address : NULL), "no_line",
                     json_text(name->no_line));
}

static json_t *site_json(const site_names *names, uint32_t site) {
    return site_name_json(names ? &names->sites[site] : NULL);
}

static void put_counts(document *out, const analysis *figures) {
    put(out, "policy", json_text(policy_name(figures->policy)));
    put(out, "workers", json_count(figures->workers));
    put(out, "simulated", json_boolean(figures->simulated));
    put(out, "runs", json_count(figures->runs));
    put(out, "unfinished_runs", json_count(figures->unfinished_runs));
    put(out, "strands", json_count(figures->strands.work));
    put(out, "forks", json_count(figures->forks));
    put(out, "touches", json_count(figures->touches));
    put(out, "outside_touches", json_count(figures->outside_touches));
    put(out, "fulfills", json_count(figures->fulfills));
    put(out, "suspensions", json_count(figures->suspensions));
    put(out, "steals", json_count(figures->steals));
}

static void put_deviations(document *out, const analysis *figures) {
    const char *reason = why_no_deviations(figures);
    const deviation_counts *counts = &figures->deviations;
    put_unless(out, reason, "deviations", json_count(counts->total));
    put_unless(out, reason, "deviations_stolen", json_count(counts->stolen));
    put_unless(out, reason, "deviations_touch", json_count(counts->touches));
    put_unless(out, reason, "deviations_other", json_count(counts->other));
    put_unless(out, reason, "deviation_ratio", json_figure(figures->deviation_ratio));
    put(out, "sequential_order", json_text(figures->from_baseline ? "baseline" : "computed"));
}

static void put_spans(document *out, const analysis *figures) {
    const char *reason = figures->has_times ? NULL : WORDING_NO_TIMES;
    put(out, "work_strands", json_count(figures->strands.work));
    put(out, "span_strands", json_count(figures->strands.span));
    put(out, "parallelism_strands", json_figure(figures->strands.parallelism));
    put_unless(out, reason, "work_ns", json_count(figures->nanoseconds.work));
    put_unless(out, reason, "span_ns", json_count(figures->nanoseconds.span));
    put_unless(out, reason, "parallelism_time", json_figure(figures->nanoseconds.parallelism));
    put(out, "estimated_durations", json_count(figures->estimated_durations));
}

json_t *offense_json(structure_class missed, const offense *found, const site_names *names) {
    return json_pack(
        "{ss ss so so so}", "class", wording_classes[missed], "kind",
        wording_offense_name(found->kind), "message", json_text(wording_offense(found, names).text),
        "fork", site_json(names, found->fork_site), "touch", site_json(names, found->touch_site));
}

static json_t *offenses_json(const analysis *figures) {
    json_t *list = json_array();
    for (structure_class missed = 0; missed < CLASS_UNSTRUCTURED; missed++) {
        const offense *found = &figures->shape.offenses[missed];
        if (found->kind != OFFENSE_NONE) {
            list = json_appended(list, offense_json(missed, found, figures->names));
        }
    }
    return list;
}

static void put_structure(document *out, const analysis *figures) {
    const structure *shape = &figures->shape;
    put_unless(out, shape->category == CLASS_UNDECIDED ? WORDING_UNDECIDED : NULL, "structure",
               json_text(wording_classes[shape->category]));
    put(out, "single_touch", json_boolean(structure_holds(shape, CLASS_SINGLE_TOUCH)));
    put(out, "local_touch", json_boolean(structure_holds(shape, CLASS_LOCAL_TOUCH)));
    put(out, "super_final_node", json_boolean(shape->super_final));
    put(out, "offenses", offenses_json(figures));
    bound_wording bound = wording_bound(figures);
    put(out, "bound",
        json_pack("{ss ss ss ss}", "name", bound.name, "deviations", bound.deviations,
                  "extra_misses", bound.extra_misses, "reason", bound.reason));
}

json_t *cache_level_json(cache_shape shape, uint64_t misses, uint64_t sequential,
                         const char *no_sequential) {
    return json_pack(
        "{so so so so so}", "bytes", json_count(cache_shape_lines(shape) * ACCESS_LINE_BYTES),
        "ways", json_count(shape.ways), "misses", json_count(misses), "misses_sequential",
        json_unless(no_sequential, json_count(sequential)), "extra_misses",
        json_unless(no_sequential, json_integer((int64_t)misses - (int64_t)sequential)));
}

static void put_level(document *out, const analysis *figures, cache_level level, const char *key) {
    const model_figures *model = &figures->model;
    cache_shape shape = model->geometry.level[level];
    put_unless(
        out, figures->has_misses && shape.ways == 0 ? CACHE_NOT_MODELLED : figures->no_misses, key,
        cache_level_json(shape, model->parallel.level[level], model->sequential.level[level],
                         why_no_deviations(figures)));
}

static void put_misses(document *out, const analysis *figures) {
    const model_figures *model = &figures->model;
    const char *reason = figures->no_misses;
    put_unless(out, reason, "model_source", json_text(wording_miss_source(figures)));
    put_unless(out, reason, "cache_lines",
               json_count(cache_shape_lines(model->geometry.level[CACHE_PAPER])));
    put_unless(out, reason, "model_misses", json_count(model->parallel.level[CACHE_PAPER]));
    put_unless(out, why_no_extra_misses(figures), "model_misses_sequential",
               json_count(model->sequential.level[CACHE_PAPER]));
    put_unless(out, why_no_extra_misses(figures), "model_extra_misses",
               json_integer(model->extra[CACHE_PAPER]));
    put_level(out, figures, CACHE_L1, "model_l1");
    put_level(out, figures, CACHE_L2, "model_l2");
}

static json_t *with_counts(json_t *row, const sorted_misses *sorted, const miss_counts *counts) {
    row = json_with(row, "misses", json_count(counts->all));
    for (miss_kind kind = 0; kind < MISS_KINDS; kind++) {
        row = json_with(row, miss_kind_name(kind),
                        json_figure(sorted_misses_of_kind(sorted, counts, kind)));
    }
    row = json_with(row, "contended",
                    sorted->knows_writes ? json_count(miss_counts_contended(counts)) : json_null());
    row = json_with(row, "l2_misses", sorted->l2.ways ? json_count(counts->far) : json_null());
    return json_with(row, "bytes_used",
                     sorted->knows_writes ? json_count(counts->used_bytes) : json_null());
}

static json_t *miss_list_json(const analysis *figures, const miss_list *list) {
    json_t *rows = json_array();
    for (size_t i = 0; i < list->count; i++) {
        const miss_row *row = &list->rows[i];
        json_t *place = json_pack("{so so}", "site", site_json(figures->names, row->site), "object",
                                  json_text(row->object == OBJECT_UNKNOWN ? NULL : row->label));
        if (list == &figures->sorted.lines) {
            place = json_with(place, "accesses", json_count(row->accesses));
        }
        rows = json_appended(rows, with_counts(place, &figures->sorted, &row->misses));
    }
    return rows;
}

static void put_sorted_misses(document *out, const analysis *figures) {
    const sorted_misses *sorted = &figures->sorted;
    const char *reason = figures->has_sorted   ? NULL
                         : figures->has_misses ? "this recording's misses were not sorted"
                                               : figures->no_misses;
    put_unless(out, reason, "sorted_misses",
               json_pack("{ss so so so so so so so}", "source", wording_miss_source(figures),
                         "bytes", json_count(cache_shape_lines(sorted->l1) * ACCESS_LINE_BYTES),
                         "ways", json_count(sorted->l1.ways), "accesses",
                         json_count(sorted->accesses), "no_sharing",
                         json_text(sorted->knows_writes ? NULL : MISSES_NO_WRITES), "total",
                         with_counts(json_object(), sorted, &sorted->total), "lines",
                         miss_list_json(figures, &sorted->lines), "objects",
                         miss_list_json(figures, &sorted->objects)));
}

static json_t *extra_misses_json(const analysis *figures, const site_cost *cost) {
    return figures->has_misses ? json_integer(cost->extra_misses) : json_null();
}

static void put_blame(document *out, const analysis *figures) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < figures->costs.site_count; i++) {
        const site_cost *cost = &figures->costs.sites[i];
        list = json_appended(list, json_pack("{so so so so so}", "site",
                                             site_json(figures->names, cost->site), "steals",
                                             json_count(cost->steals), "deviations",
                                             json_count(cost->deviations), "longest_chain",
                                             json_count(cost->longest_chain), "model_extra_misses",
                                             extra_misses_json(figures, cost)));
    }
    const site_cost *rest = &figures->costs.unattributed;
    put_unless(out, why_no_deviations(figures), "fork_sites", list);
    put_unless(out, why_no_deviations(figures), "unattributed",
               json_pack("{so so}", "deviations", json_count(rest->deviations),
                         "model_extra_misses", extra_misses_json(figures, rest)));
}

json_t *analysis_json(const analysis *figures) {
    document out = {json_object(), json_object()};
    put_counts(&out, figures);
    put_deviations(&out, figures);
    put_spans(&out, figures);
    put_structure(&out, figures);
    put_misses(&out, figures);
    put_sorted_misses(&out, figures);
    put_blame(&out, figures);
    return json_with(out.object, "absent", out.absent);
}
