/* The options that shape the model's caches, for every command that counts model misses.
 *
 * Invariant: the geometry is filled with its defaults before the options are read. */
#ifndef INSTRUMENT_COMMAND_OPTIONS_GEOMETRY_OPTIONS_H
#define INSTRUMENT_COMMAND_OPTIONS_GEOMETRY_OPTIONS_H

#include "instrument/analysis/cache/geometry.h"
#include "instrument/command/options/options.h"

/* The defaults: this machine's caches. */
static inline cache_geometry cache_geometry_detect(void) {
    host machine = host_detect();
    return cache_geometry_of(&machine);
}

/* The target is a cache_geometry, and `least` the cache_level. */
static inline bool option_cache(const option_spec *spec, const char *text, problem *accepted) {
    return cache_geometry_set(spec->target, (cache_level)spec->least, text, accepted);
}

#define GEOMETRY_OPTION(name, value, help, level, geometry)                                        \
    { name, value, help, option_cache, .target = (geometry), .least = (level) }

/* Three entries for a table of options. */
#define GEOMETRY_OPTIONS(geometry)                                                                 \
    GEOMETRY_OPTION("--cache-lines", "C", CACHE_LINES_HELP, CACHE_PAPER, geometry),                \
        GEOMETRY_OPTION("--l1", "SIZE,WAYS", CACHE_L1_HELP, CACHE_L1, geometry),                   \
        GEOMETRY_OPTION("--l2", "SIZE,WAYS", CACHE_L2_HELP, CACHE_L2, geometry)

#endif
