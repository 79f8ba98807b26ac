/* One executable or shared object, opened to look up addresses.
 *
 * Invariant: a module that is not the recorded one answers nothing. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_MODULE_H
#define INSTRUMENT_TRACE_SYMBOLS_MODULE_H

#include "instrument/trace/symbols/scopes.h"

#include <elfutils/libdwfl.h>
#include <stdint.h>

typedef struct {
    Dwfl *session;
    Dwfl_Module *file;   /* null if it cannot be used */
    const char *no_line; /* why a look-up may find no line, and the cure */
} symbol_module;

/* `build_id` is in hexadecimal, and empty if the module had none; null accepts any file. */
symbol_module symbol_module_open(const char *path, const char *build_id);

/* The texts last until the module is closed. */
source_line symbol_module_find(const symbol_module *module, uint64_t address);

/* The name in the symbol table, which is quicker to find; or null. */
const char *symbol_module_symbol(const symbol_module *module, uint64_t address);

void symbol_module_close(symbol_module *module);

#endif
