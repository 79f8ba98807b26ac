/* What the suites that run `wsf compare` share. */
#ifndef TESTS_INSTRUMENT_COMMAND_COMPARE_SUBJECT_H
#define TESTS_INSTRUMENT_COMMAND_COMPARE_SUBJECT_H

#include "tests/support/process.h"

#include <jansson.h>
#include <stdlib.h>

#define SUBJECT BUILD_DIR "/tests/instrument/command/compare/subject_fixture"

/* As quick as a comparison gets. Later options override these. */
#define COMPARE WSF_COMMAND " compare --workers 2 --runs 1 --recordings 1 --events none"

/* Lives until the next call. */
static inline const json_t *parsed(outcome run) {
    static json_t *document;
    assert_succeeded(run);
    json_error_t error;
    json_decref(document);
    document = json_loads(run.out, JSON_REJECT_DUPLICATES, &error);
    ck_assert_msg(document, "%s in: %.1500s", error.text, run.out);
    return document;
}

/* Follows a path such as "results/2/steals", which must exist. */
static inline const json_t *value_at(const json_t *value, const char *path) {
    for (const char *step = path; *step; step += *step == '/') {
        size_t length = strcspn(step, "/");
        value = json_is_array(value) ? json_array_get(value, strtoul(step, NULL, 10))
                                     : json_object_getn(value, step, length);
        ck_assert_msg(value, "the JSON has no %s", path);
        step += length;
    }
    return value;
}

static inline double number_at(const json_t *document, const char *path) {
    ck_assert_msg(json_is_number(value_at(document, path)), "%s is no number", path);
    return json_number_value(value_at(document, path));
}

static inline const char *text_at(const json_t *document, const char *path) {
    ck_assert_msg(json_is_string(value_at(document, path)), "%s is no string", path);
    return json_string_value(value_at(document, path));
}

#endif
