#include "instrument/trace/symbols/module.h"

#include "instrument/trace/symbols/debug_file.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool has_build_id(Dwfl_Module *file, const char *hexadecimal) {
    const unsigned char *bytes;
    GElf_Addr place;
    int found = dwfl_module_build_id(file, &bytes, &place);
    size_t length = found > 0 ? (size_t)found : 0;
    if (strlen(hexadecimal) != 2 * length) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        char digits[3];
        snprintf(digits, sizeof digits, "%02x", bytes[i]);
        if (strncasecmp(digits, hexadecimal + 2 * i, 2) != 0) {
            return false;
        }
    }
    return true;
}

symbol_module symbol_module_open(const char *path, const char *build_id) {
    symbol_module module = {.no_line = "the file cannot be read; put it back, or record again"};
    if (build_id && build_id[0] == '\0') {
        module.no_line = "the file has no build id to tell it by; link with -Wl,--build-id";
        return module;
    }
    int descriptor = open_regular_file(path);
    if (descriptor < 0) {
        return module;
    }
    module.session = dwfl_begin(&debug_file_callbacks);
    /* With no bias, addresses are the file's own, whether or not it is position-independent. */
    Dwfl_Module *file = dwfl_report_elf(module.session, "", path, descriptor, 0, true);
    if (!file) {
        close(descriptor);
        return module;
    }
    dwfl_report_end(module.session, NULL, NULL);
    if (build_id && !has_build_id(file, build_id)) {
        module.no_line = "the file has been rebuilt since it was recorded; record again";
        return module;
    }
    module.file = file;
    module.no_line = "the file has no debug information there; compile with -g";
    return module;
}

const char *symbol_module_symbol(const symbol_module *module, uint64_t address) {
    /* In a stripped file the nearest symbol may be one of no size, such as _init. */
    GElf_Off offset;
    GElf_Sym symbol;
    const char *name = module->file ? dwfl_module_addrinfo(module->file, address, &offset, &symbol,
                                                           NULL, NULL, NULL)
                                    : NULL;
    return name && offset < symbol.st_size ? name : NULL;
}

source_line symbol_module_find(const symbol_module *module, uint64_t address) {
    source_line where = {0};
    if (!module->file) {
        return where;
    }
    Dwarf_Addr bias;
    Dwarf *dwarf = dwfl_module_getdwarf(module->file, &bias);
    if (dwarf) {
        where = scopes_user_line(dwarf, address - bias);
    }
    if (!where.function) {
        where.function = symbol_module_symbol(module, address);
        if (where.function && where.owner == OWNER_USER) {
            where.owner = owner_of_symbol(where.function);
        }
        where.in_wsf = where.owner == OWNER_WSF;
    }
    return where;
}

void symbol_module_close(symbol_module *module) {
    dwfl_end(module->session);
    *module = (symbol_module){0};
}
