#include "instrument/analysis/races/report.h"

#include "instrument/trace/symbols/globals.h"
#include "instrument/trace/symbols/locals.h"

#include <stdlib.h>
#include <string.h>

/* The sites that each of the board's races has. */
enum { SITE_FIRST, SITE_SECOND, SITE_FORK, SITE_HOME, SITES_EACH };

static uint32_t at_most(uint32_t count, uint32_t most) {
    return count < most ? count : most;
}

/* The program could write anything to the board. */
static uint32_t list_modules(check_board *board, dag_module modules[BOARD_MODULES]) {
    uint32_t count =
        at_most(atomic_load_explicit(&board->module_count, memory_order_relaxed), BOARD_MODULES);
    for (uint32_t i = 0; i < count; i++) {
        board->modules[i][PATH_MAX - 1] = '\0';
        modules[i] = (dag_module){.path = board->modules[i]};
    }
    return count;
}

static dag_site site_of(const dag *graph, board_place place) {
    bool known = place.module >= 1 && place.module <= graph->module_count;
    return (dag_site){known ? place.module - 1 : DAG_NONE, place.address};
}

static bool is_sound(const board_race *entry) {
    return entry->ready && entry->kind[0] < USE_ALLOWED && entry->kind[1] < USE_ALLOWED &&
           entry->object.kind < RACED_KINDS;
}

/* ---- Objects ---- */

static bool name_global(const dag_module *module, uint64_t address, reported_race *race) {
    globals all;
    problem why;
    if (!globals_find(module, 1, &all, &why)) {
        return false;
    }
    const global_variable *found = globals_at(&all, address);
    if (found) {
        race->name = strdup(found->name);
        race->bytes = found->bytes;
        race->offset = address - found->address;
    }
    globals_free(&all);
    return !found || race->name;
}

static bool name_local(const dag_module *file, const board_object *object, reported_race *race) {
    symbol_module module = symbol_module_open(file->path, NULL);
    const char *name = locals_name(&module, object->place.address - 1, object->offset);
    race->name = name ? strdup(name) : NULL;
    symbol_module_close(&module);
    return !name || race->name;
}

static bool name_object(const dag *graph, const board_object *object, reported_race *race) {
    uint32_t module = site_of(graph, object->place).module;
    race->object = (board_object_kind)object->kind;
    if (object->kind == RACED_HEAP) {
        race->bytes = object->bytes;
        race->offset = object->offset;
    }
    if (module != DAG_NONE && object->kind == RACED_GLOBAL) {
        race->home = NULL;
        return name_global(&graph->modules[module], object->place.address, race);
    }
    return module == DAG_NONE || object->kind != RACED_LOCAL ||
           name_local(&graph->modules[module], object, race);
}

/* ---- Pairs of lines ---- */

/* Without lines, each instruction stands alone. */
static bool same_place(const site_name *one, const site_name *other) {
    return one->file ? one->same_as == other->same_as
                     : one->address == other->address && one->module == other->module;
}

static use_kind graver(use_kind one, use_kind other) {
    static const int gravity[USE_KINDS] = {
        [USE_READ] = 1, [USE_ATOMIC_WRITE] = 2, [USE_WRITE] = 3, [USE_FREE] = 4, [USE_RETURN] = 5};
    return gravity[one] >= gravity[other] ? one : other;
}

static bool merge(reported_race *known, const reported_race *race) {
    for (int flip = 0; flip < 2; flip++) {
        if (same_place(known->sites[0], race->sites[flip]) &&
            same_place(known->sites[1], race->sites[!flip]) &&
            (known->kinds[0] == USE_RETURN) == (race->kinds[flip] == USE_RETURN) &&
            (known->kinds[1] == USE_RETURN) == (race->kinds[!flip] == USE_RETURN)) {
            known->kinds[0] = graver(known->kinds[0], race->kinds[flip]);
            known->kinds[1] = graver(known->kinds[1], race->kinds[!flip]);
            return true;
        }
    }
    return false;
}

/* An access that raced with several instructions of a line is counted once. */
static uint64_t uncounted(const check_board *board, const size_t *entry_of, uint32_t index) {
    const board_race *own = &board->found[index];
    uint64_t counted = 0;
    for (uint32_t i = 0; i < index; i++) {
        const board_race *other = &board->found[i];
        if (entry_of[i] == entry_of[index] && other->code[1].address == own->code[1].address &&
            other->code[1].module == own->code[1].module && other->count > counted) {
            counted = other->count;
        }
    }
    return own->count > counted ? own->count - counted : 0;
}

static bool gather(const check_board *board, const dag *graph, size_t *entry_of,
                   race_report *report) {
    for (uint32_t i = 0; i < graph->site_count / SITES_EACH; i++) {
        const board_race *found = &board->found[i];
        const site_name *sites = &report->names.sites[(size_t)i * SITES_EACH];
        entry_of[i] = SIZE_MAX;
        if (!is_sound(found)) {
            continue;
        }
        reported_race race = {.sites = {&sites[SITE_FIRST], &sites[SITE_SECOND]},
                              .kinds = {(use_kind)found->kind[0], (use_kind)found->kind[1]},
                              .fork = found->fork.address ? &sites[SITE_FORK] : NULL,
                              .outside = found->outside,
                              .home = found->object.place.address ? &sites[SITE_HOME] : NULL};
        size_t at = 0;
        while (at < report->count && !merge(&report->races[at], &race)) {
            at++;
        }
        if (at == report->count) {
            report->races[report->count++] = race;
            if (!name_object(graph, &found->object, &report->races[at])) {
                return false;
            }
        }
        entry_of[i] = at;
        report->races[at].count += uncounted(board, entry_of, i);
    }
    return true;
}

bool race_report_make(check_board *board, race_report *report, problem *why) {
    uint32_t posted = atomic_load_explicit(&board->race_count, memory_order_relaxed);
    uint32_t count = at_most(posted, BOARD_RACES);
    *report =
        (race_report){.races = calloc(count + 1, sizeof *report->races),
                      .more = posted > count,
                      .forks = atomic_load_explicit(&board->forks, memory_order_relaxed),
                      .accesses = atomic_load_explicit(&board->accesses, memory_order_relaxed)};
    dag_module modules[BOARD_MODULES];
    dag graph = {.modules = modules,
                 .module_count = list_modules(board, modules),
                 .site_count = count * SITES_EACH,
                 .sites = calloc(count + 1, SITES_EACH * sizeof *graph.sites)};
    for (uint32_t i = 0; graph.sites && i < count; i++) {
        const board_race *found = &board->found[i];
        dag_site *sites = &graph.sites[(size_t)i * SITES_EACH];
        sites[SITE_FIRST] = site_of(&graph, found->code[0]);
        sites[SITE_SECOND] = site_of(&graph, found->code[1]);
        sites[SITE_FORK] = site_of(&graph, found->fork);
        sites[SITE_HOME] = site_of(&graph, found->object.place);
    }
    size_t *entry_of = calloc(count + 1, sizeof *entry_of);
    bool made = report->races && graph.sites && entry_of &&
                site_names_find(&graph, &report->names, why) &&
                gather(board, &graph, entry_of, report);
    free(entry_of);
    free(graph.sites);
    if (!made) {
        race_report_free(report);
        return problem_set(why, "no memory to name the races; free some and try again");
    }
    return true;
}

void race_report_free(race_report *report) {
    for (size_t i = 0; i < report->count; i++) {
        free(report->races[i].name);
    }
    free(report->races);
    site_names_free(&report->names);
    *report = (race_report){0};
}

site_name *race_report_name(check_board *board, board_place place) {
    dag_module modules[BOARD_MODULES];
    dag graph = {.modules = modules, .module_count = list_modules(board, modules), .site_count = 1};
    dag_site site = site_of(&graph, place);
    graph.sites = &site;
    site_names names;
    problem why;
    site_name *name = site_names_find(&graph, &names, &why) ? site_name_copy(names.sites) : NULL;
    site_names_free(&names);
    return name;
}
