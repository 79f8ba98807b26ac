/* What every JSON renderer needs on top of Jansson.
 *
 * Invariant: a figure that cannot be had (NaN) becomes null, and no text makes a value fail. */
#ifndef INSTRUMENT_BASE_IO_JSON_H
#define INSTRUMENT_BASE_IO_JSON_H

#include "instrument/base/problem.h"

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* A string from any bytes; JSON null for a null pointer. */
json_t *json_text(const char *bytes);

/* An integer where the value is whole, otherwise a real; JSON null unless it is finite. */
json_t *json_figure(double value);

json_t *json_count(uint64_t count);

/* Takes the value, and gives JSON null in its place if there is a reason why it means nothing. */
json_t *json_unless(const char *reason, json_t *value);

/* Each takes both its values and returns the first, grown. Like Jansson they take a null pointer
 * for a failure, and pass it on. */
json_t *json_with(json_t *object, const char *key, json_t *value);
json_t *json_appended(json_t *array, json_t *element);

/* Null if the text is no JSON, or else if memory ran out, which sets *out_of_memory. For a process
 * with one thread. */
json_t *json_parsed(const char *text, bool *out_of_memory);

/* The value on one line; free the result. Releases the value, and passes a null pointer on. */
char *json_line(json_t *value);

/* Writes the value, indented, and a newline to standard output, then releases it. If memory has run
 * out, which a null pointer stands for, nothing is written. */
bool json_print(json_t *value, problem *why);

#endif
