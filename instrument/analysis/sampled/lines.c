#include "instrument/analysis/sampled/misses.h"

#include <math.h>
#include <stdlib.h>

typedef enum { RUN_ONE, RUN_WIDE, RUN_INSTRUCTIONS } run_role;

static void add_line(sampled_line *sum, const sampled_line *line) {
    sum->one += line->one;
    sum->wide += line->wide;
    sum->variance += line->variance;
    sum->instructions += line->instructions;
}

static void charge(const sampled_run *run, run_role role, sampled_misses *result) {
    for (size_t index = 0; index < run->count; index++) {
        const sample_point *point = &run->points[index];
        double weight = (double)point->weight;
        sampled_line share = {.one = role == RUN_ONE ? weight : 0,
                              .wide = role == RUN_WIDE ? weight : 0,
                              .variance = role == RUN_INSTRUCTIONS ? 0 : weight * weight,
                              .instructions = role == RUN_INSTRUCTIONS ? weight : 0};
        if (point->owner.in_wsf) {
            result->in_wsf += share.wide;
            continue;
        }
        add_line(&result->total, &share);
        if (point->owner.line != NO_LINE) {
            add_line(&result->lines[point->owner.line], &share);
        }
    }
}

static int most_misses_first(const void *left, const void *right) {
    const sampled_line *one = left;
    const sampled_line *other = right;
    int order = (one->wide < other->wide) - (one->wide > other->wide);
    return order ? order : (one->one < other->one) - (one->one > other->one);
}

bool sampled_misses_by_line(const sampled_run *one, const sampled_run *wide,
                            const sampled_run *instructions, const code_map *map,
                            sampled_misses *result, problem *why) {
    *result = (sampled_misses){.workers = wide->workers,
                               .samples = one->count + (wide == one ? 0 : wide->count),
                               .total.instructions = instructions ? 0 : NAN,
                               .lines = calloc((size_t)map->line_count + 1, sizeof(sampled_line))};
    bool room = result->lines != NULL;
    if (room) {
        charge(one, RUN_ONE, result);
        charge(wide, RUN_WIDE, result);
    }
    if (room && instructions) {
        charge(instructions, RUN_INSTRUCTIONS, result);
    }
    for (uint32_t i = 0; room && i < map->line_count; i++) {
        sampled_line line = result->lines[i];
        if (line.one + line.wide + line.instructions > 0) {
            line.instructions = instructions ? line.instructions : NAN;
            line.site = site_name_copy(&map->lines[i]);
            room = line.site != NULL;
            result->lines[result->line_count++] = line;
        }
    }
    if (!room) {
        sampled_misses_free(result);
        return problem_set(why, "no memory for the sampled misses; free some and try again");
    }
    qsort(result->lines, result->line_count, sizeof *result->lines, most_misses_first);
    return true;
}

bool sampled_line_differs(const sampled_line *line) {
    return fabs(line->wide - line->one) > SAMPLED_SIGNIFICANCE * sqrt(line->variance);
}

sampled_line sampled_misses_of_function(const sampled_misses *self, const site_name *site) {
    sampled_line sum = {0};
    for (size_t index = 0; index < self->line_count; index++) {
        const sampled_line *line = &self->lines[index];
        if (site_same_function(line->site, site)) {
            sum.site = sum.site ? sum.site : line->site;
            add_line(&sum, line);
        }
    }
    return sum;
}

void sampled_misses_free(sampled_misses *self) {
    for (size_t i = 0; self->lines && i < self->line_count; i++) {
        free(self->lines[i].site);
    }
    for (size_t i = 0; i < self->fork_count; i++) {
        free(self->forks[i].site);
    }
    free(self->lines);
    free(self->forks);
    *self = (sampled_misses){0};
}
