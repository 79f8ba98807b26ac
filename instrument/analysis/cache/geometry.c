#include "instrument/analysis/cache/geometry.h"

#include "instrument/base/io/number.h"
#include "instrument/trace/dag/accesses.h"

#include <hwloc.h>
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

static cache_shape detected(hwloc_topology_t topology, hwloc_obj_type_t type) {
    hwloc_obj_t cache = hwloc_get_obj_by_type(topology, type, 0);
    if (!cache) {
        return (cache_shape){0};
    }
    /* hwloc gives -1 for fully associative, and 0 for unknown. */
    uint64_t bytes = cache->attr->cache.size;
    int ways = cache->attr->cache.associativity;
    return shape_of(bytes, ways < 0 ? bytes / ACCESS_LINE_BYTES : (uint64_t)ways);
}

cache_geometry cache_geometry_detect(void) {
    cache_geometry geometry = cache_geometry_paper(CACHE_DEFAULT_LINES);
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0) {
        return geometry;
    }
    if (hwloc_topology_load(topology) == 0) {
        geometry.level[CACHE_L1] = detected(topology, HWLOC_OBJ_L1CACHE);
        if (geometry.level[CACHE_L1].ways) {
            geometry.level[CACHE_L2] = detected(topology, HWLOC_OBJ_L2CACHE);
        }
    }
    hwloc_topology_destroy(topology);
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
