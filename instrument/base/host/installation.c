#include "instrument/base/host/installation.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wsf.h>

static bool folder_of(const char *file, char folder[PATH_MAX]) {
    if (!realpath(file, folder)) {
        return false;
    }
    *strrchr(folder, '/') = '\0';
    return true;
}

bool installation_libraries(char folder[PATH_MAX]) {
    Dl_info library;
    /* The version's text lies inside the library; a function's address may be a stub of ours. */
    return dladdr(wsf_version(), &library) && folder_of(library.dli_fname, folder);
}

bool installation_headers(char folder[PATH_MAX]) {
    char commands[PATH_MAX];
    char path[PATH_MAX + sizeof "/../include"];
    if (!folder_of("/proc/self/exe", commands)) {
        return false;
    }
    snprintf(path, sizeof path, "%s/../include", commands);
    return realpath(path, folder) != NULL;
}
