/* What every JSON renderer needs on top of Jansson.
 *
 * Invariant: a figure that cannot be had (NaN) becomes null, and no text makes a value fail. */
#ifndef INSTRUMENT_BASE_JSON_H
#define INSTRUMENT_BASE_JSON_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* A string from any bytes; JSON null for a null pointer. */
json_t *json_text(const char *bytes);

/* An integer where the value is whole, otherwise a real; JSON null unless it is finite. */
json_t *json_figure(double value);

json_t *json_count(uint64_t count);

/* Each takes both its values and returns the first, grown. Like Jansson they take a null pointer
 * for a failure, and pass it on. */
json_t *json_with(json_t *object, const char *key, json_t *value);
json_t *json_appended(json_t *array, json_t *element);

/* Writes the value, indented, and a newline, then releases it. False if it is a null pointer or
 * could not be written. */
bool json_print(json_t *value, FILE *out);

#endif
