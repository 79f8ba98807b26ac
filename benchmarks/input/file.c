#include "benchmarks/input/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "benchmarks/driver/support.h"

enum { CHUNK = 1 << 20 };

/* Makes room for one more chunk and the final zero. */
static char *room_in(contents *file, size_t *capacity, const char *path) {
    if (file->size + CHUNK >= *capacity) {
        *capacity = 2 * (file->size + CHUNK);
        file->bytes = realloc(file->bytes, *capacity);
        if (!file->bytes) {
            fail("%s does not fit in memory", path);
        }
    }
    return file->bytes + file->size;
}

contents read_file(const char *path) {
    contents file = {0};
    size_t capacity = 0;
    int descriptor = open(path, O_RDONLY);
    ssize_t got = -1;
    while (descriptor >= 0 &&
           (got = read(descriptor, room_in(&file, &capacity, path), CHUNK)) > 0) {
        file.size += (size_t)got;
    }
    if (got < 0) {
        fail("cannot read %s: %s", path, strerror(errno));
    }
    close(descriptor);
    file.bytes[file.size] = '\0';
    return file;
}

contents read_file_unpacked(const char *path) {
    contents file = {0};
    size_t capacity = 0;
    gzFile source = gzopen(path, "rb");
    if (!source) {
        fail("cannot read %s: %s", path, strerror(errno));
    }
    for (int got; (got = gzread(source, room_in(&file, &capacity, path), CHUNK)) > 0;) {
        file.size += (size_t)got;
    }
    /* A file that is cut short ends like any other: only gzerror tells. */
    int error;
    const char *path_and_cause = gzerror(source, &error);
    if (error != Z_OK) {
        fail("cannot read %s", path_and_cause);
    }
    gzclose(source);
    file.bytes[file.size] = '\0';
    return file;
}
