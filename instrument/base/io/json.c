#include "instrument/base/io/json.h"

#include "instrument/base/io/text.h"

#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_REPLACEMENT = 3, DIGITS = 12 };

json_t *json_text(const char *bytes) {
    if (!bytes) {
        return json_null();
    }
    char *valid = malloc(LONGEST_REPLACEMENT * strlen(bytes) + 1);
    if (!valid) {
        return NULL;
    }
    size_t used = 0;
    while (*bytes) {
        const char *character = NULL;
        size_t length = text_next(&bytes, &character);
        memcpy(valid + used, character, length);
        used += length;
    }
    json_t *string = json_stringn(valid, used);
    free(valid);
    return string;
}

json_t *json_figure(double value) {
    if (!isfinite(value)) {
        return json_null();
    }
    bool whole = value == floor(value) && fabs(value) <= 0x1p53;
    return whole ? json_integer((json_int_t)value) : json_real(value);
}

json_t *json_count(uint64_t count) {
    return count <= INT64_MAX ? json_integer((json_int_t)count) : json_real((double)count);
}

json_t *json_unless(const char *reason, json_t *value) {
    json_decref(reason ? value : NULL);
    return reason ? json_null() : value;
}

static json_t *kept_unless(int error, json_t *container) {
    if (error) {
        json_decref(container);
        return NULL;
    }
    return container;
}

json_t *json_with(json_t *object, const char *key, json_t *value) {
    return kept_unless(json_object_set_new(object, key, value), object);
}

json_t *json_appended(json_t *array, json_t *element) {
    return kept_unless(json_array_append_new(array, element), array);
}

static jmp_buf no_memory;

static void *malloc_or_leave(size_t bytes) {
    void *block = malloc(bytes);
    if (!block) {
        longjmp(no_memory, 1);
    }
    return block;
}

/* If its buffer cannot grow, Jansson's parser goes on, and drops a letter or overruns the heap. So
 * it is never told: it is abandoned, and what it had built is not freed. */
json_t *json_parsed(const char *text, bool *out_of_memory) {
    json_t *volatile value = NULL;
    *out_of_memory = true;
    json_set_alloc_funcs(malloc_or_leave, free);
    if (setjmp(no_memory) == 0) {
        value = json_loads(text, 0, NULL);
        *out_of_memory = false;
    }
    json_set_alloc_funcs(malloc, free);
    return value;
}

/* Not json_dumps, which drops a key without a word if its buffer cannot grow there. */
static char *encoded(json_t *value, size_t flags) {
    flags |= JSON_ENCODE_ANY | JSON_REAL_PRECISION(DIGITS);
    size_t length = value ? json_dumpb(value, NULL, 0, flags) : 0;
    char *text = length ? calloc(length + 1, 1) : NULL;
    if (text && json_dumpb(value, text, length, flags) != length) {
        free(text);
        text = NULL;
    }
    json_decref(value);
    return text;
}

char *json_line(json_t *value) {
    return encoded(value, 0);
}

bool json_print(json_t *value, problem *why) {
    char *text = encoded(value, JSON_INDENT(2));
    if (!text) {
        return problem_set(why, "no memory for the JSON; free some and try again");
    }
    bool written =
        puts(text) != EOF ||
        problem_set(why, "cannot write the JSON to standard output: %s", strerror(errno));
    free(text);
    return written;
}
