#include "instrument/base/json.h"

#include "instrument/base/text.h"

#include <math.h>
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

bool json_print(json_t *value, FILE *out) {
    bool written = value &&
                   json_dumpf(value, out, JSON_INDENT(2) | JSON_REAL_PRECISION(DIGITS)) == 0 &&
                   fputc('\n', out) != EOF;
    json_decref(value);
    return written;
}
