#include "instrument/base/io/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 1000, NEW_FILE_MODE = 0666 };

static bool cannot_write(const char *path, int error, problem *why) {
    const char *cure = error == ENOSPC || error == EDQUOT || error == EFBIG
                           ? "make room, or name a file on another disk"
                           : "name a file in a folder that exists and is writable";
    return problem_set(why, "cannot write %s: %s; %s", path, strerror(error), cure);
}

static bool join(char path[PATH_MAX], const char *folder, const char *name) {
    errno = ENAMETOOLONG;
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

/* A symbolic link stays one: it is its target that gets replaced. */
bool output_file_resolve(const char *path, char resolved[PATH_MAX]) {
    char folder[PATH_MAX];
    return realpath(path, resolved) ||
           (path[0] == '/' ? join(resolved, "", path + 1)
                           : getcwd(folder, sizeof folder) && join(resolved, folder, path));
}

static const char *folder_of(const char *path, char buffer[PATH_MAX]) {
    snprintf(buffer, PATH_MAX, "%s", path);
    return dirname(buffer);
}

/* Links `unnamed` to a free temporary name, or creates a file there if `unnamed` is negative.
 * Returns the file's descriptor, or -1. */
static int take_temporary_name(output_file *file, int unnamed) {
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        char folder[PATH_MAX];
        char name[64];
        snprintf(name, sizeof name, ".wsf-%ld-%d.tmp", (long)getpid(), attempt);
        if (!join(file->temporary, folder_of(file->path, folder), name)) {
            return -1;
        }
        int descriptor = unnamed;
        if (unnamed < 0) {
            descriptor =
                open(file->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE);
        } else {
            snprintf(name, sizeof name, "/proc/self/fd/%d", unnamed);
            if (linkat(AT_FDCWD, name, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) != 0) {
                descriptor = -1;
            }
        }
        if (descriptor >= 0) {
            file->kind = OUTPUT_NAMED;
        }
        if (descriptor >= 0 || errno != EEXIST) {
            return descriptor;
        }
    }
    return -1;
}

static int open_replacement(output_file *file) {
    char folder[PATH_MAX];
    if (access("/proc/self/fd", X_OK) == 0) {
        int descriptor =
            open(folder_of(file->path, folder), O_RDWR | O_TMPFILE | O_CLOEXEC, NEW_FILE_MODE);
        if (descriptor >= 0) {
            file->kind = OUTPUT_UNNAMED;
            return descriptor;
        }
    }
    return take_temporary_name(file, -1);
}

bool output_file_open(output_file *file, const char *path, problem *why) {
    *file = (output_file){.kind = OUTPUT_DIRECT};
    if (!path[0] || path[strlen(path) - 1] == '/') {
        return cannot_write(path, path[0] ? EISDIR : ENOENT, why);
    }
    if (!output_file_resolve(path, file->path)) {
        return cannot_write(path, errno, why);
    }
    struct stat older;
    bool exists = stat(path, &older) == 0;
    int descriptor = exists && !S_ISREG(older.st_mode) ? open(path, O_WRONLY | O_CLOEXEC)
                                                       : open_replacement(file);
    if (descriptor < 0) {
        return cannot_write(path, errno, why);
    }
    if (exists && file->kind != OUTPUT_DIRECT) {
        fchmod(descriptor, older.st_mode & ACCESSPERMS);
    }
    file->stream = fdopen(descriptor, "w");
    if (!file->stream) {
        close(descriptor);
        output_file_discard(file);
        return cannot_write(path, ENOMEM, why);
    }
    return true;
}

static bool close_and_name(output_file *file) {
    errno = 0;
    if (fflush(file->stream) != 0 || ferror(file->stream)) {
        return false;
    }
    if (file->kind == OUTPUT_UNNAMED && take_temporary_name(file, fileno(file->stream)) < 0) {
        return false;
    }
    FILE *stream = file->stream;
    file->stream = NULL;
    return fclose(stream) == 0 &&
           (file->kind == OUTPUT_DIRECT || rename(file->temporary, file->path) == 0);
}

bool output_file_commit(output_file *file, problem *why) {
    if (!close_and_name(file)) {
        /* A stream remembers that an earlier write failed, but not why. */
        int error = errno ? errno : ENOSPC;
        output_file_discard(file);
        return cannot_write(file->path, error, why);
    }
    file->kind = OUTPUT_DIRECT;
    return true;
}

void output_file_discard(output_file *file) {
    if (file->stream) {
        fclose(file->stream);
        file->stream = NULL;
    }
    if (file->kind == OUTPUT_NAMED) {
        unlink(file->temporary);
    }
    file->kind = OUTPUT_DIRECT;
}

bool output_file_check(const char *path, problem *why) {
    /* To open and close a pipe would end it for its reader. */
    struct stat older;
    if (stat(path, &older) == 0 && S_ISFIFO(older.st_mode)) {
        return true;
    }
    output_file trial;
    bool writable = output_file_open(&trial, path, why);
    output_file_discard(&trial);
    return writable;
}

bool output_file_replaces(const char *path, const char *other) {
    struct stat one;
    struct stat two;
    return path && other && stat(path, &one) == 0 && stat(other, &two) == 0 &&
           S_ISREG(one.st_mode) && one.st_dev == two.st_dev && one.st_ino == two.st_ino;
}
