/* Finds debug information that was split off into a file of its own.
 *
 * Invariant: only local files are tried. libdw's own search goes on to the servers in
 * DEBUGINFOD_URLS, and a failing program must not wait for those. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_DEBUG_FILE_H
#define INSTRUMENT_TRACE_SYMBOLS_DEBUG_FILE_H

#include <elfutils/libdwfl.h>

/* For dwfl_begin, with modules that are reported by their files. */
extern const Dwfl_Callbacks debug_file_callbacks;

/* A descriptor, or -1. A path may come from a trace, and to open a pipe or a device could wait for
 * ever. */
int open_regular_file(const char *path);

#endif
