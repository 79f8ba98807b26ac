#include "instrument/output/check/render.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/output/run/analysis_json.h"
#include "instrument/output/run/analysis_text.h"
#include "instrument/output/wording/wording.h"

#include <string.h>

static const char *const use_names[USE_KINDS] = {"read",         "write", "atomic read",
                                                 "atomic write", "free",  "return"};
static const char *const object_names[RACED_KINDS] = {"unknown", "global", "heap", "local",
                                                      "arguments"};

static bool has_use(const reported_race *race, use_kind kind) {
    return race->kinds[0] == kind || race->kinds[1] == kind;
}

static number_text whole(uint64_t count) {
    return number_grouped((double)count);
}

static const char *function_of(const site_name *site) {
    return site->function ? site->function : site->label;
}

/* The text of a problem is a sentence buffer that may be added to. */
static problem object_words(const reported_race *race) {
    problem words = {"memory that has no known name"};
    if (race->object == RACED_GLOBAL) {
        problem_describe(&words, "%s%s", race->name ? "the global " : "a global with no symbol",
                         race->name ? race->name : "");
    } else if (race->object == RACED_LOCAL && race->home) {
        problem_describe(&words, "%s%s of %s", race->name ? "the local " : "a local",
                         race->name ? race->name : "", function_of(race->home));
    } else if (race->object == RACED_HEAP && race->home) {
        problem_describe(&words, "a block of %s byte%s from %s", whole(race->bytes).text,
                         text_plural(race->bytes), race->home->label);
    } else if (race->object == RACED_HEAP) {
        problem_describe(&words, "a freed block");
    } else if (race->object == RACED_ARGUMENTS) {
        problem_describe(&words, "a future's arguments or result");
    }
    if (race->offset) {
        problem_describe(&words, "%s, at byte %s", words.text, whole(race->offset).text);
    }
    return words;
}

static problem headline(const reported_race *race) {
    problem words = object_words(race);
    if (has_use(race, USE_RETURN)) {
        problem_describe(&words, "A future may use %s after that frame has returned", words.text);
    } else {
        problem_describe(&words, "%s on %s", has_use(race, USE_FREE) ? "Race with a free" : "Race",
                         words.text);
    }
    return words;
}

/* ---- Text ---- */

static void write_row(FILE *out, const char *role, const char *text) {
    fprintf(out, "  %-12s  ", role);
    text_write_plain(out, text);
    fputc('\n', out);
}

static void write_race(FILE *out, const reported_race *race) {
    fputc('\n', out);
    text_write_plain(out, headline(race).text);
    fprintf(out, " (%s time%s):\n", whole(race->count).text, text_plural(race->count));
    for (int side = 0; side < 2; side++) {
        write_row(out, use_names[race->kinds[side]], race->sites[side]->label);
    }
    write_row(out, race->fork ? "forked at" : "parallel as",
              race->fork      ? race->fork->label
              : race->outside ? "one is a thread that had yet to fulfill its promise"
                              : "they are in runs that overlap");
}

static const char *missing_lines(const race_report *report) {
    for (size_t i = 0; i < 2 * report->count; i++) {
        const site_name *site = report->races[i / 2].sites[i % 2];
        if (site->no_line) {
            return site->no_line;
        }
    }
    return NULL;
}

static void write_races(FILE *out, const check_result *result) {
    const race_report *report = result->races;
    text_write_plain(out, result->program);
    if (report->count) {
        fprintf(out, " has %s%s race%s", report->more || result->cut_short ? "at least " : "",
                whole(report->count).text, text_plural(report->count));
    } else {
        fputs(" has no race on this input", out);
    }
    fprintf(out, " (%s access%s, %s fork%s)\n", whole(report->accesses).text,
            report->accesses == 1 ? "" : "es", whole(report->forks).text,
            text_plural(report->forks));
    for (size_t i = 0; i < report->count; i++) {
        write_race(out, &report->races[i]);
    }
    if (report->count) {
        fputc('\n', out);
        text_write_wrapped(out,
                           "Touch the future before its data is used, freed or returned from; or "
                           "give each future its own data; or use a lock or an atomic. "
                           "wsf_allow_race marks a race that is meant.",
                           0);
    }
    if (missing_lines(report)) {
        fprintf(out, "Some lines are missing: %s.\n", missing_lines(report));
    }
}

void check_text(FILE *out, const check_result *result) {
    const class_verdict *verdict = result->structure;
    if (verdict && verdict->met) {
        check_text_met(out, result->program, verdict->required, verdict->widest, verdict->strands,
                       verdict->processes);
    } else if (verdict) {
        check_text_unmet(out, verdict->command ? verdict->command : result->program,
                         verdict->required, &verdict->shape, &verdict->names);
    }
    if (result->races) {
        write_races(out, result);
    }
}

/* ---- JSON ---- */

static json_t *side_json(const reported_race *race, int side) {
    return json_pack("{ss so}", "access", use_names[race->kinds[side]], "site",
                     site_name_json(race->sites[side]));
}

static json_t *race_json(const reported_race *race) {
    json_t *object = json_pack("{ss so so so so}", "kind", object_names[race->object], "name",
                               json_text(race->name), "site", site_name_json(race->home), "bytes",
                               race->bytes ? json_count(race->bytes) : json_null(), "offset",
                               race->bytes ? json_count(race->offset) : json_null());
    const char *kind = has_use(race, USE_RETURN) ? "use-after-return"
                       : has_use(race, USE_FREE) ? "use-after-free"
                                                 : "data-race";
    return json_pack("{ss so so so so so sb so}", "kind", kind, "message",
                     json_text(headline(race).text), "first", side_json(race, 0), "second",
                     side_json(race, 1), "object", object, "fork", site_name_json(race->fork),
                     "outside_thread", race->outside, "count", json_count(race->count));
}

static json_t *races_json(const race_report *report) {
    json_t *list = report ? json_array() : json_null();
    for (size_t i = 0; report && i < report->count; i++) {
        list = json_appended(list, race_json(&report->races[i]));
    }
    return list;
}

static json_t *verdict_json(const class_verdict *verdict) {
    if (!verdict) {
        return json_null();
    }
    structure_class found = verdict->met ? verdict->widest : verdict->shape.category;
    const offense *first = &verdict->shape.offenses[verdict->required];
    return json_pack(
        "{ss sb so so}", "required", wording_classes[verdict->required], "met", verdict->met,
        "class", json_text(found == CLASS_UNDECIDED ? NULL : wording_classes[found]), "offense",
        verdict->met ? json_null() : offense_json(verdict->required, first, &verdict->names));
}

json_t *check_json(const check_result *result) {
    const race_report *report = result->races;
    return json_pack("{so so so sb so so so}", "program", json_text(result->program), "structure",
                     verdict_json(result->structure), "races", races_json(report), "more_races",
                     report && report->more, "accesses",
                     report ? json_count(report->accesses) : json_null(), "forks",
                     report ? json_count(report->forks) : json_null(), "cut_short",
                     json_text(result->cut_short));
}
