#include "instrument/trace/symbols/debug_file.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int open_regular_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC)
                                                               : -1;
}

static int open_with_build_id(const char *path, const unsigned char *id, int length) {
    int descriptor = open_regular_file(path);
    Elf *file = descriptor < 0 ? NULL : elf_begin(descriptor, ELF_C_READ_MMAP, NULL);
    const void *own_id = NULL;
    bool same = file && dwelf_elf_gnu_build_id(file, &own_id) == length &&
                memcmp(own_id, id, (size_t)length) == 0;
    elf_end(file);
    if (!same && descriptor >= 0) {
        close(descriptor);
    }
    return same ? descriptor : -1;
}

/* Where gdb looks for the file that .gnu_debuglink names. */
static int follow_link(const char *module_path, const char *link, const unsigned char *id,
                       int length, char **found) {
    static const char *const around[][2] = {{"", ""}, {"", ".debug/"}, {"/usr/lib/debug", ""}};
    char real[PATH_MAX], path[2 * PATH_MAX];
    if (!realpath(module_path, real)) {
        return -1;
    }
    int folder = (int)(basename(real) - real);
    for (size_t i = 0; i < sizeof around / sizeof *around; i++) {
        snprintf(path, sizeof path, "%s%.*s%s%s", around[i][0], folder, real, around[i][1], link);
        int descriptor = strcmp(path, real) == 0 ? -1 : open_with_build_id(path, id, length);
        if (descriptor >= 0) {
            *found = strdup(path);
            return descriptor;
        }
    }
    return -1;
}

static int find_locally(Dwfl_Module *module, void **user, const char *name, Dwarf_Addr base,
                        const char *path, const char *link, GElf_Word checksum, char **found) {
    const unsigned char *id;
    GElf_Addr place;
    int length = dwfl_module_build_id(module, &id, &place);
    if (length <= 0) {
        /* With no build id there is nothing to ask a server for. */
        return dwfl_standard_find_debuginfo(module, user, name, base, path, link, checksum, found);
    }
    int descriptor =
        dwfl_build_id_find_debuginfo(module, user, name, base, path, link, checksum, found);
    return descriptor >= 0 || !link || !path ? descriptor
                                             : follow_link(path, link, id, length, found);
}

const Dwfl_Callbacks debug_file_callbacks = {
    .find_debuginfo = find_locally,
    .section_address = dwfl_offline_section_address,
};
