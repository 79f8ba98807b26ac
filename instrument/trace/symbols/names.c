#include "instrument/trace/symbols/names.h"

#include "instrument/trace/symbols/module.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool copy_text(const char *text, char **copy) {
    *copy = text ? strdup(text) : NULL;
    return !text || *copy;
}

static char *make_label(const site_name *name) {
    char place[512];
    if (name->file) {
        snprintf(place, sizeof place, "%.400s:%u", basename(name->file), name->line);
    } else if (name->module) {
        snprintf(place, sizeof place, "%.400s+0x%" PRIx64, basename(name->module), name->address);
    } else if (name->address) {
        snprintf(place, sizeof place, "0x%" PRIx64, name->address);
    } else {
        snprintf(place, sizeof place, "an unknown site");
    }
    if (!name->function) {
        return strdup(place);
    }
    char *label;
    return asprintf(&label, "%s (%s)", name->function, place) < 0 ? NULL : label;
}

/* Wherever there is a C++ program there is its library, so the command need not depend on it. */
char *symbol_demangled(const char *symbol) {
    void *library =
        strncmp(symbol, "_Z", 2) == 0 ? dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NODELETE) : NULL;
    void *entry = library ? dlsym(library, "__cxa_demangle") : NULL;
    char *(*demangle)(const char *, char *, size_t *, int *) =
        (char *(*)(const char *, char *, size_t *, int *))(uintptr_t)entry;
    int status;
    char *plain = demangle ? demangle(symbol, NULL, NULL, &status) : NULL;
    if (library) {
        dlclose(library);
    }
    return plain ? plain : strdup(symbol);
}

bool site_name_fill(site_name *name, const source_line *where, const char *no_line) {
    name->line = where->line;
    name->in_library = where->owner != OWNER_USER;
    name->function_line = where->function_line;
    name->no_line = where->file ? NULL : no_line;
    name->function = where->function ? symbol_demangled(where->function) : NULL;
    if ((where->function && !name->function) || !copy_text(where->file, &name->file)) {
        return false;
    }
    name->label = make_label(name);
    return name->label != NULL;
}

void site_name_clear(site_name *name) {
    free(name->label);
    free(name->function);
    free(name->file);
}

static bool name_site(const symbol_module *module, site_name *name) {
    /* A return address may already belong to the next line. */
    source_line where = symbol_module_find(module, name->address - 1);
    return site_name_fill(name, &where, module->no_line);
}

static int compare_numbers(uint64_t one, uint64_t other) {
    return (one > other) - (one < other);
}

static int compare_texts(const char *one, const char *other) {
    return strcmp(one ? one : "", other ? other : "");
}

static int by_module(const void *one, const void *other, void *graph) {
    const dag_site *sites = ((const dag *)graph)->sites;
    return compare_numbers(sites[*(const uint32_t *)one].module,
                           sites[*(const uint32_t *)other].module);
}

static int compare_lines(const site_name *one, const site_name *other) {
    int order = compare_texts(one->file, other->file);
    order = order ? order : compare_numbers(one->line, other->line);
    return order ? order : compare_texts(one->function, other->function);
}

static int by_line(const void *one, const void *other, void *names) {
    const site_name *sites = ((const site_names *)names)->sites;
    uint32_t first = *(const uint32_t *)one;
    uint32_t second = *(const uint32_t *)other;
    int order = compare_lines(&sites[first], &sites[second]);
    return order ? order : compare_numbers(first, second);
}

/* Goes module by module, so that each is opened once. */
static bool name_sites(const dag *graph, site_names *names, uint32_t *sorted) {
    qsort_r(sorted, names->count, sizeof *sorted, by_module, (void *)graph);
    bool named = true;
    for (uint32_t i = 0; named && i < names->count;) {
        uint32_t index = graph->sites[sorted[i]].module;
        symbol_module module = {.no_line = "the trace does not say which file holds the call"};
        if (index != DAG_NONE) {
            module = symbol_module_open(graph->modules[index].path, graph->modules[index].build_id);
        }
        for (; named && i < names->count && graph->sites[sorted[i]].module == index; i++) {
            site_name *name = &names->sites[sorted[i]];
            name->module = index == DAG_NONE ? NULL : names->modules[index];
            name->address = graph->sites[sorted[i]].address;
            name->same_as = sorted[i];
            named = name_site(&module, name);
        }
        symbol_module_close(&module);
    }
    return named;
}

static void join_equal_lines(site_names *names, uint32_t *sorted) {
    qsort_r(sorted, names->count, sizeof *sorted, by_line, names);
    for (uint32_t i = 1; i < names->count; i++) {
        const site_name *previous = &names->sites[sorted[i - 1]];
        site_name *name = &names->sites[sorted[i]];
        if (name->file && compare_lines(previous, name) == 0) {
            name->same_as = previous->same_as;
        }
    }
}

static bool fill(const dag *graph, site_names *names, uint32_t *sorted) {
    names->count = graph->site_count;
    names->module_count = graph->module_count;
    for (uint32_t module = 0; module < graph->module_count; module++) {
        if (!copy_text(graph->modules[module].path, &names->modules[module])) {
            return false;
        }
    }
    for (uint32_t site = 0; site < graph->site_count; site++) {
        sorted[site] = site;
    }
    if (!name_sites(graph, names, sorted)) {
        return false;
    }
    join_equal_lines(names, sorted);
    return true;
}

bool site_names_find(const dag *graph, site_names *names, problem *why) {
    *names = (site_names){
        .sites = calloc((size_t)graph->site_count + 1, sizeof *names->sites),
        .modules = calloc((size_t)graph->module_count + 1, sizeof *names->modules),
    };
    uint32_t *sorted = calloc((size_t)graph->site_count + 1, sizeof *sorted);
    bool filled = names->sites && names->modules && sorted && fill(graph, names, sorted);
    free(sorted);
    if (!filled) {
        site_names_free(names);
        return problem_set(why, "no memory to name %u sites; free some and try again",
                           graph->site_count);
    }
    return true;
}

void site_names_free(site_names *names) {
    for (uint32_t site = 0; names->sites && site < names->count; site++) {
        site_name_clear(&names->sites[site]);
    }
    for (uint32_t module = 0; names->modules && module < names->module_count; module++) {
        free(names->modules[module]);
    }
    free(names->sites);
    free(names->modules);
    *names = (site_names){0};
}

static size_t text_size(const char *text) {
    return text ? strlen(text) + 1 : 0;
}

static char *place_text(char **room, const char *text) {
    char *copy = text ? memcpy(*room, text, text_size(text)) : NULL;
    *room += text_size(text);
    return copy;
}

site_name *site_name_copy(const site_name *name) {
    site_name *copy = malloc(sizeof *copy + text_size(name->label) + text_size(name->function) +
                             text_size(name->file) + text_size(name->module));
    if (copy) {
        char *room = (char *)(copy + 1);
        *copy = *name;
        copy->label = place_text(&room, name->label);
        copy->function = place_text(&room, name->function);
        copy->file = place_text(&room, name->file);
        copy->module = place_text(&room, name->module);
    }
    return copy;
}

/* Two builds may have been made from different folders. */
static bool same_file(const char *one, const char *other) {
    return compare_texts(one ? basename(one) : NULL, other ? basename(other) : NULL) == 0;
}

bool site_same_function(const site_name *one, const site_name *other) {
    if (one->function_line && other->function_line) {
        return one->function_line == other->function_line && same_file(one->file, other->file);
    }
    return compare_texts(one->function, other->function) == 0 &&
           (one->function || same_file(one->module, other->module));
}

bool site_same_line(const site_name *one, const site_name *other) {
    return one->line == other->line && same_file(one->file, other->file) &&
           (one->file || site_same_function(one, other));
}
