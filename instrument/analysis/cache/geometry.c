#include "instrument/analysis/cache/geometry.h"

#include "instrument/base/io/number.h"
#include "instrument/trace/dag/accesses.h"

#include <string.h>
#include <strings.h>

/* A cache of 1 GiB. */
#define MAX_LINES (1U << 24)
#define MAX_WAYS 1024U

static cache_shape shape_of(uint64_t bytes, uint64_t ways) {
    uint64_t lines = bytes / ACCESS_LINE_BYTES;
    if (!ways || ways > MAX_WAYS || !lines || lines > MAX_LINES ||
        bytes % (ways * ACCESS_LINE_BYTES)) {
        return (cache_shape){0};
    }
    return (cache_shape){(uint32_t)(lines / ways), (uint32_t)ways};
}

static cache_shape level_of(const host *machine, size_t level) {
    uint64_t bytes = machine->cache_bytes[level];
    int ways = machine->cache_ways[level];
    return shape_of(bytes, ways < 0 ? bytes / ACCESS_LINE_BYTES : (uint64_t)ways);
}

cache_geometry cache_geometry_of(const host *machine) {
    cache_geometry geometry = cache_geometry_paper(CACHE_DEFAULT_LINES);
    geometry.level[CACHE_L1] = level_of(machine, 0);
    if (geometry.level[CACHE_L1].ways) {
        geometry.level[CACHE_L2] = level_of(machine, 1);
    }
    return geometry;
}

const char *cache_level_name(cache_level level) {
    return level == CACHE_PAPER ? "paper" : level == CACHE_L1 ? "l1" : "l2";
}

static bool says_none(const char *value) {
    value += strspn(value, " \t");
    return strncasecmp(value, "none", 4) == 0 && !value[4 + strspn(value + 4, " \t")];
}

static cache_shape parse_shape(const char *value) {
    char size[32];
    uint64_t bytes;
    uint64_t ways;
    size_t length = strcspn(value, ",");
    if (!value[length] || length >= sizeof size) {
        return (cache_shape){0};
    }
    memcpy(size, value, length);
    size[length] = '\0';
    return number_parse_size(size, &bytes) && number_parse(value + length + 1, &ways)
               ? shape_of(bytes, ways)
               : (cache_shape){0};
}

bool cache_geometry_set(cache_geometry *geometry, cache_level level, const char *value,
                        problem *why) {
    if (level == CACHE_PAPER) {
        uint64_t lines;
        if (!number_parse(value, &lines) || lines < 1 || lines > MAX_LINES) {
            return problem_set(why, "--cache-lines takes a number from 1 to %u, not '%s'",
                               MAX_LINES, value);
        }
        geometry->level[level] = (cache_shape){1, (uint32_t)lines};
        return true;
    }
    cache_shape shape = parse_shape(value);
    if (!shape.ways && !says_none(value)) {
        return problem_set(why,
                           "--%s takes SIZE,WAYS such as 32K,8, or none, not '%s'; the size is at "
                           "most 1G and a multiple of %u x WAYS, and WAYS is at most %u",
                           cache_level_name(level), value, ACCESS_LINE_BYTES, MAX_WAYS);
    }
    geometry->level[level] = shape;
    return true;
}
