#include "instrument/trace/samples/code_map.h"

#include "instrument/base/array.h"
#include "instrument/trace/samples/unwind.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_FRAMES = 128 };

typedef struct mapped_module {
    char *path;
    code_owner owner;
    bool opened;
    symbol_module symbols;
} mapped_module;

typedef struct mapped_address {
    frame_rule rule;
    code_owner owner;
    stack_owner found;
    const char *symbol; /* of the function that holds it; may be null */
    bool serves_wsf;    /* a library's function that the runtime calls */
} mapped_address;

bool code_map_number(code_map *self, const char *path, uint32_t *number) {
    for (*number = 0; *number < self->module_count; ++*number) {
        if (strcmp(self->modules[*number].path, path) == 0) {
            return true;
        }
    }
    char *copy = strdup(path);
    if (!copy || !array_reserve(self->modules, self->module_capacity, self->module_count + 1)) {
        free(copy);
        return false;
    }
    self->modules[self->module_count++] =
        (mapped_module){.path = copy, .owner = owner_of_module(path)};
    return true;
}

/* Any other that seems to have been called by wsf was the tail call of a task. */
static bool serves_wsf(const char *symbol) {
    static const char *const services[] = {"syscall",  "mmap",  "munmap",        "madvise",
                                           "mprotect", "yield", "clock_gettime", "affinity"};
    for (size_t i = 0; symbol && i < sizeof services / sizeof *services; i++) {
        if (strstr(symbol, services[i])) {
            return true;
        }
    }
    return false;
}

static bool number_line(code_map *self, const mapped_module *module, uint64_t address,
                        const source_line *where, uint32_t *line) {
    site_name name = {.module = module->path, .address = address};
    bool named = site_name_fill(&name, where, module->symbols.no_line) &&
                 array_reserve(self->lines, self->line_capacity, self->line_count + 1);
    for (*line = 0; named && *line < self->line_count; ++*line) {
        if (site_same_line(&self->lines[*line], &name)) {
            break;
        }
    }
    if (named && *line == self->line_count) {
        name.same_as = *line;
        self->lines[self->line_count++] = name;
    } else {
        site_name_clear(&name);
    }
    return named;
}

/* Code with no symbol, in a file that has them, is a stub that leads to a library. */
static bool is_stub(const mapped_module *module, const source_line *where) {
    Dwarf_Addr bias;
    return !where->function && module->symbols.file &&
           dwfl_module_getdwarf(module->symbols.file, &bias);
}

static bool study(code_map *self, mapped_module *module, uint64_t address, mapped_address *place) {
    if (!module->opened) {
        module->symbols = symbol_module_open(module->path, NULL);
        module->opened = true;
    }
    *place = (mapped_address){.rule = frame_rule_find(&module->symbols, address),
                              .owner = module->owner,
                              .found.line = NO_LINE};
    place->symbol = symbol_module_symbol(&module->symbols, address);
    if (module->owner != OWNER_USER) {
        place->owner = names_a_query(place->symbol) ? OWNER_LIBRARY : module->owner;
        place->serves_wsf = serves_wsf(place->symbol);
        place->found.in_wsf = place->owner == OWNER_WSF;
        place->found.in_fork = place->found.in_wsf && names_a_fork(place->symbol);
        return true;
    }
    source_line where = symbol_module_find(&module->symbols, address);
    place->owner = is_stub(module, &where) ? OWNER_LIBRARY : where.owner;
    place->found.in_wsf = where.in_wsf;
    place->found.in_fork = where.in_fork;
    return place->owner != OWNER_USER ||
           number_line(self, module, address, &where, &place->found.line);
}

/* False if memory runs out. */
static bool look_up(code_map *self, const process_modules *loaded, uint64_t pc,
                    mapped_address *place) {
    *place = (mapped_address){.owner = OWNER_LIBRARY, .found.line = NO_LINE};
    uint32_t i = 0;
    while (i < loaded->count && (pc < loaded->modules[i].low || pc >= loaded->modules[i].high)) {
        i++;
    }
    if (i == loaded->count) {
        return true;
    }
    uint64_t address = pc - loaded->modules[i].bias;
    uint64_t key = (uint64_t)loaded->numbers[i] << SLOT_SHIFT ^ address;
    const numbering_cell *known = numbering_find(&self->addresses, key);
    if (known) {
        *place = self->places[known->number - 1];
        return true;
    }
    size_t count = self->addresses.count;
    if (!array_reserve(self->places, self->place_capacity, count + 1) ||
        !study(self, &self->modules[loaded->numbers[i]], address, place)) {
        return false;
    }
    self->places[count] = *place;
    return numbering_add(&self->addresses, key, (uint32_t)count + 1) != NULL;
}

/* A stall shows at the instruction after the one that stalled, which may be of the next line. */
static bool look_up_sampled(code_map *self, const process_modules *loaded,
                            const sample_file_record *record, mapped_address *place) {
    mapped_address before;
    if (!look_up(self, loaded, record->pc - record->blocked, place)) {
        return false;
    }
    if (!record->late || place->owner != OWNER_USER) {
        return true;
    }
    if (!look_up(self, loaded, record->pc - 1, &before)) {
        return false;
    }
    if (before.owner == OWNER_USER && before.symbol == place->symbol) {
        place->found = before.found;
    }
    return true;
}

bool code_map_charge(code_map *self, const process_modules *loaded,
                     const sample_file_record *record, const uint64_t *slots, stack_owner *owner) {
    *owner = (stack_owner){.line = NO_LINE};
    stack_cursor frame = stack_cursor_at(record, slots);
    bool may_be_wsf = true;
    for (int depth = 0; depth < MOST_FRAMES; depth++) {
        /* A return address may already belong to the next line. */
        mapped_address place;
        if (depth == 0 ? !look_up_sampled(self, loaded, record, &place)
                       : !look_up(self, loaded, frame.pc - 1, &place)) {
            return false;
        }
        owner->in_wsf |= place.found.in_wsf && may_be_wsf;
        owner->in_fork |= place.found.in_fork && owner->in_wsf;
        owner->line = place.found.line;
        may_be_wsf = place.serves_wsf;
        /* Above the wsf that started a task lie the frames of some other. */
        bool task_began = place.owner == OWNER_WSF && !owner->in_wsf;
        if (place.owner == OWNER_USER || task_began || !stack_cursor_step(&frame, &place.rule)) {
            break;
        }
    }
    return true;
}

void code_map_free(code_map *self) {
    for (uint32_t i = 0; i < self->line_count; i++) {
        site_name_clear(&self->lines[i]);
    }
    for (size_t i = 0; i < self->module_count; i++) {
        symbol_module_close(&self->modules[i].symbols);
        free(self->modules[i].path);
    }
    free(self->lines);
    free(self->modules);
    free(self->places);
    numbering_free(&self->addresses);
    *self = (code_map){0};
}
