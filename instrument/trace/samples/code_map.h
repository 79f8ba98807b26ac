/* Finds the user's line behind each sampled stack, and numbers the lines across several runs.
 *
 * Invariant: time in a library or in wsf goes to the nearest line of the user's that called it.
 * Each module is opened once, and each address looked up once. A zeroed map is empty. */
#ifndef INSTRUMENT_TRACE_SAMPLES_CODE_MAP_H
#define INSTRUMENT_TRACE_SAMPLES_CODE_MAP_H

#include "instrument/base/numbering.h"
#include "instrument/trace/samples/file.h"
#include "instrument/trace/symbols/names.h"

/* No frame of the user's was found. */
#define NO_LINE UINT32_MAX

typedef struct {
    site_name *lines;
    uint32_t line_count;

    size_t line_capacity;
    struct mapped_module *modules;
    size_t module_count;
    size_t module_capacity;
    numbering addresses;
    struct mapped_address *places;
    size_t place_capacity;
} code_map;

typedef struct {
    uint32_t line;
    bool in_wsf;
    bool in_fork;
} stack_owner;

/* One process's modules, and the number that the map gave each. */
typedef struct {
    const sample_file_module *modules;
    uint32_t *numbers;
    uint32_t count;
} process_modules;

/* Each returns false if memory runs out. */
bool code_map_number(code_map *self, const char *path, uint32_t *number);
bool code_map_charge(code_map *self, const process_modules *loaded,
                     const sample_file_record *record, const uint64_t *slots, stack_owner *owner);

/* Leaves the map zeroed. */
void code_map_free(code_map *self);

#endif
