#include "instrument/output/comparison/parts.h"
#include "instrument/output/run/analysis_json.h"
#include "instrument/output/wording/wording.h"

static json_t *sample_json(sample repeats) {
    json_t *list = json_array();
    for (size_t i = 0; i < repeats.count; i++) {
        list = json_appended(list, json_figure(repeats.values[i]));
    }
    return list;
}

/* `row` is an event's count, and so is followed by its extra. */
static json_t *counter_json(const comparison *result, const figure_row *row, size_t column) {
    const counter_event *event = &result->events.events[row->event];
    sample repeats = result->configurations[column].counts[row->event];
    figure_cell extra = row[1].cells[column];
    return json_pack(
        "{so ss so so so so so so}", "name", json_text(event->name), "source",
        event_source_name(event->source), "count", json_figure(row->cells[column].value), "spread",
        json_figure(sample_spread(repeats)), "samples", sample_json(repeats), "extra",
        json_figure(extra.value), "extra_exceeds_noise",
        extra.reason ? json_null() : json_boolean(extra.value != 0 && !extra.within_noise),
        "reason", json_text(extra.reason));
}

static json_t *recording_json(const recorded *slot) {
    return slot->kept ? json_with(analysis_json(&slot->kept->figures), "median_of",
                                  json_count(slot->kept->among))
                      : json_null();
}

static json_t *result_json(const comparison_view *view, size_t column) {
    const configuration *setting = &view->result->configurations[column];
    json_t *object = json_pack("{ss si}", "policy", wsf_policy_name(setting->policy), "workers",
                               setting->workers);
    json_t *counters = json_array();
    json_t *absent = json_object();
    for (const figure_row *row = view->figures.rows; row < view->figures.rows + view->figures.count;
         row++) {
        figure_cell cell = row->cells[column];
        if (row->event == FIGURE_NO_EVENT) {
            object = json_with(object, row->key, json_figure(cell.value));
            absent = cell.reason ? json_with(absent, row->key, json_text(cell.reason)) : absent;
        } else if (row->unit == UNIT_COUNT) {
            counters = json_appended(counters, counter_json(view->result, row, column));
        }
    }
    object = json_with(object, "counters", counters);
    object = json_with(object, "seconds_samples", sample_json(setting->seconds));
    object = json_with(object, "steals_samples", sample_json(setting->steals));
    object = json_with(object, "time_account", profile_account_json(&setting->account));
    object = json_with(object, "absent", absent);
    object = json_with(object, "recording", recording_json(&setting->plain));
    return json_with(object, "model_recording", recording_json(&setting->model));
}

static json_t *known(double value) {
    return value > 0 ? json_figure(value) : json_null();
}

static json_t *machine_json(const comparison *result) {
    const host *machine = &result->machine;
    return json_pack("{so so so so so so so so}", "cpu", json_text(machine->cpu), "system",
                     json_text(machine->system), "cores", known(machine->cores), "threads",
                     known(machine->threads), "cpus_allowed", known(result->cpus), "l1_bytes",
                     known((double)machine->cache_bytes[0]), "l2_bytes",
                     known((double)machine->cache_bytes[1]), "l3_bytes",
                     known((double)machine->cache_bytes[2]));
}

static json_t *with_contest(json_t *object, const contest *times, const sentence *words) {
    object = json_with(object, "ratio", json_figure(times->ratio));
    object = json_with(object, "p_value", json_figure(times->p_value));
    object = json_with(object, "exceeds_noise", json_boolean(times->exceeds_noise));
    return json_with(object, "sentence", json_text(words->text));
}

static json_t *verdict_json(const conclusion *found) {
    const verdict *outcome = &found->outcome;
    const char *faster = policy_name(outcome->faster);
    return with_contest(json_pack("{si ss? ss so}", "workers", outcome->workers, "winner",
                                  outcome->times.exceeds_noise ? faster : NULL, "faster", faster,
                                  "speedup", json_figure(outcome->speedup)),
                        &outcome->times, &found->wording);
}

static json_t *change_json(const change *outcome) {
    sentence words = conclusion_on_change(outcome);
    const char *faster = outcome->improved ? "after" : "before";
    return with_contest(json_pack("{ss si ss? ss}", "policy", policy_name(outcome->policy),
                                  "workers", outcome->workers, "winner",
                                  outcome->times.exceeds_noise ? faster : NULL, "faster", faster),
                        &outcome->times, &words);
}

static json_t *program_json(const comparison_view *view) {
    const comparison *result = view->result;
    const conclusion *found = &view->found;
    json_t *command = json_array();
    for (char *const *word = result->asked.program; *word; word++) {
        command = json_appended(command, json_text(*word));
    }
    json_t *results = json_array();
    for (size_t column = 0; column < result->count; column++) {
        results = json_appended(results, result_json(view, column));
    }
    json_t *notes = json_array();
    for (size_t i = 0; i < found->note_count; i++) {
        notes = json_appended(notes, json_text(found->notes[i].text));
    }
    health state = verdict_health(result);
    /* clang-format off */
    return json_pack("{so so so so ss? so so so so so so so}",
        "command", command,
        "model_program", json_text(result->asked.model_program),
        "machine", machine_json(result),
        "runs", json_count(result->asked.runs),
        "structure", found->shape ? wording_classes[found->shape->shape.category] : NULL,
        "results", results,
        "notes", notes,
        "profile", profile_json(&result->explained),
        "sampled_misses", sampled_json(result),
        "verdict", verdict_json(found),
        "healthy", state == HEALTH_UNKNOWN ? json_null() : json_boolean(state == HEALTH_GOOD),
        "findings", findings_json(&result->findings, NULL));
    /* clang-format on */
}

json_t *render_json(const comparison_view *view) {
    if (!view->before) {
        return program_json(view);
    }
    json_t *changes = json_array();
    for (size_t side = 0; side < POLICIES; side++) {
        changes = json_appended(changes, change_json(&view->changes[side]));
    }
    return json_pack("{so so so so so}", "before", program_json(view->before), "after",
                     program_json(view), "changes", changes, "gone",
                     findings_json(&view->before->result->findings, view->result), "findings",
                     findings_json(&view->result->findings, NULL));
}
