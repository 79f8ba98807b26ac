/* Where this copy of wsf lies, found at run time so that an installed tree may be moved.
 *
 * Invariant: the paths are absolute. Each function is false if its folder cannot be found. */
#ifndef INSTRUMENT_BASE_HOST_INSTALLATION_H
#define INSTRUMENT_BASE_HOST_INSTALLATION_H

#include <limits.h>
#include <stdbool.h>

/* The folder of the libwsf.so that this process has loaded. */
bool installation_libraries(char folder[PATH_MAX]);

/* The folder of wsf.h, beside that of the running command. */
bool installation_headers(char folder[PATH_MAX]);

#endif
