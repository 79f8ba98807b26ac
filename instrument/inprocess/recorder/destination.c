#include "instrument/inprocess/recorder/destination.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static char *expand(const char *pattern, bool with_suffix) {
    char *path = NULL;
    size_t length;
    FILE *out = open_memstream(&path, &length);
    if (!out) {
        return NULL;
    }
    for (const char *at = pattern; *at; at++) {
        if (at[0] == '%' && at[1] == 'p') {
            fprintf(out, "%ld", (long)getpid());
            at++;
        } else {
            fputc(*at, out);
            at += at[0] == '%' && at[1] == '%';
        }
    }
    if (with_suffix) {
        fprintf(out, ".%ld", (long)getpid());
    }
    if (fclose(out) != 0) {
        free(path);
        return NULL;
    }
    return path;
}

/* The file has no name to lock until it is finished. So the claim is a lock on one byte of its
 * folder, chosen by the name, which the kernel drops however the process ends. */
static bool claim(const char *path) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return true;
    }
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    char *folder = slash ? strndup(path, (size_t)(name - path)) : strdup(".");
    int descriptor = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    free(folder);
    if (descriptor < 0) {
        return true;
    }
    struct flock ours = {.l_type = F_RDLCK,
                         .l_whence = SEEK_SET,
                         .l_start = (off_t)(XXH3_64bits(name, strlen(name)) >> 2),
                         .l_len = 1};
    struct flock theirs = ours;
    theirs.l_type = F_WRLCK;
    bool taken = fcntl(descriptor, F_OFD_GETLK, &theirs) == 0 && theirs.l_type != F_UNLCK;
    if (taken || fcntl(descriptor, F_OFD_SETLK, &ours) != 0) {
        close(descriptor);
    }
    return !taken;
}

char *destination_claim(const char *pattern) {
    char *path = expand(pattern, false);
    if (!path || claim(path)) {
        return path;
    }
    char *other = expand(pattern, true);
    if (other) {
        fprintf(stderr, "wsf: another process is recording into %s; this one records into %s\n",
                path, other);
    }
    free(path);
    return other;
}
