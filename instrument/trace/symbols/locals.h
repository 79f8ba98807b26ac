/* Names a local variable by its place in a frame.
 *
 * Invariant: where variables of different scopes share that place, none is named. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_LOCALS_H
#define INSTRUMENT_TRACE_SYMBOLS_LOCALS_H

#include "instrument/trace/symbols/module.h"

/* `code` is in the frame's function, which has a frame pointer, and `depth` counts bytes down from
 * the caller's stack pointer. The name lasts until the module is closed; null if it is not known.
 */
const char *locals_name(const symbol_module *module, uint64_t code, uint64_t depth);

#endif
