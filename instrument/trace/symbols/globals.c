#include "instrument/trace/symbols/globals.h"

#include "instrument/base/array.h"
#include "instrument/trace/symbols/module.h"
#include "instrument/trace/symbols/names.h"

#include <stdlib.h>
#include <string.h>

/* Compilers call a function's static `count` "count.0" or "function.count", and the dynamic linker
 * adds a version after '@'. */
static char *plain_name(const char *symbol) {
    size_t length = strcspn(symbol, "@");
    const char *dot = memrchr(symbol, '.', length);
    if (dot && dot > symbol && dot + 1 + strspn(dot + 1, "0123456789") == symbol + length) {
        length = (size_t)(dot - symbol);
    }
    char *mangled = strndup(symbol, length);
    char *plain = mangled ? symbol_demangled(mangled) : NULL;
    free(mangled);
    return plain;
}

static bool add_variables(const dag_module *recorded, globals *found, size_t *capacity) {
    symbol_module module = symbol_module_open(recorded->path, recorded->build_id);
    int symbols = module.file ? dwfl_module_getsymtab(module.file) : 0;
    bool room = true;
    for (int i = 0; room && i < symbols; i++) {
        GElf_Sym symbol;
        GElf_Addr address;
        const char *name =
            dwfl_module_getsym_info(module.file, i, &symbol, &address, NULL, NULL, NULL);
        if (name && GELF_ST_TYPE(symbol.st_info) == STT_OBJECT && symbol.st_size &&
            symbol.st_shndx != SHN_UNDEF) {
            char *copy = NULL;
            room = array_reserve(found->variables, *capacity, found->count + 1) &&
                   (copy = plain_name(name));
            if (room) {
                found->variables[found->count++] =
                    (global_variable){address + recorded->bias, symbol.st_size, copy};
            }
        }
    }
    symbol_module_close(&module);
    return room;
}

static int by_address(const void *left, const void *right) {
    const global_variable *one = left;
    const global_variable *other = right;
    return one->address != other->address ? (one->address > other->address ? 1 : -1)
                                          : strcmp(one->name, other->name);
}

static void drop_aliases(globals *found) {
    size_t kept = 1;
    for (size_t i = 1; i < found->count; i++) {
        const global_variable *previous = &found->variables[kept - 1];
        if (found->variables[i].address - previous->address < previous->bytes) {
            free(found->variables[i].name);
        } else {
            found->variables[kept++] = found->variables[i];
        }
    }
    found->count = kept;
}

bool globals_find(const dag_module *modules, uint32_t module_count, globals *found, problem *why) {
    *found = (globals){0};
    size_t capacity = 0;
    for (uint32_t i = 0; i < module_count; i++) {
        if (!add_variables(&modules[i], found, &capacity)) {
            globals_free(found);
            return problem_set(why, "no memory to name the variables of %s", modules[i].path);
        }
    }
    if (found->count) {
        qsort(found->variables, found->count, sizeof *found->variables, by_address);
        drop_aliases(found);
    }
    return true;
}

static int against_variable(const void *key, const void *element) {
    uint64_t address = *(const uint64_t *)key;
    const global_variable *variable = element;
    return address < variable->address ? -1 : address - variable->address >= variable->bytes;
}

const global_variable *globals_at(const globals *all, uint64_t address) {
    return all->count ? bsearch(&address, all->variables, all->count, sizeof *all->variables,
                                against_variable)
                      : NULL;
}

void globals_free(globals *all) {
    for (size_t i = 0; i < all->count; i++) {
        free(all->variables[i].name);
    }
    free(all->variables);
    *all = (globals){0};
}
