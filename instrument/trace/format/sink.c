#include "instrument/trace/format/sink.h"

#include "instrument/base/io/number.h"

#include <errno.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

void sink_fail(trace_sink *sink, int failure) {
    int none = 0;
    atomic_compare_exchange_strong_explicit(&sink->failure, &none, failure, memory_order_relaxed,
                                            memory_order_relaxed);
}

static bool still_ours(const trace_sink *sink) {
    struct stat now;
    return getpid() == sink->owner && fstat(sink->descriptor, &now) == 0 &&
           now.st_dev == sink->device && now.st_ino == sink->inode;
}

static int write_at(const trace_sink *sink, const void *bytes, size_t count, uint64_t offset) {
    if (offset + count > sink->limit) {
        return SINK_TOO_LARGE;
    }
    if (!still_ours(sink)) {
        return SINK_TAKEN_AWAY;
    }
    /* To write past `ulimit -f` would kill the program with SIGXFSZ. */
    struct rlimit allowed;
    if (getrlimit(RLIMIT_FSIZE, &allowed) == 0 && offset + count > allowed.rlim_cur) {
        return EFBIG;
    }
    for (size_t done = 0; done < count;) {
        ssize_t written = pwrite(sink->descriptor, (const char *)bytes + done, count - done,
                                 (off_t)(offset + done));
        if (written > 0) {
            done += (size_t)written;
        } else if (written == 0 || errno != EINTR) {
            return written == 0 ? ENOSPC : errno;
        }
    }
    return 0;
}

bool sink_open(trace_sink *sink, const char *path, uint64_t limit, problem *why) {
    struct stat status;
    if (stat(path, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))) {
        return problem_set(why, "cannot write a trace to %s, which is a pipe; name a file", path);
    }
    if (!output_file_open(&sink->file, path, why)) {
        return false;
    }
    sink->descriptor = fileno(sink->file.stream);
    fstat(sink->descriptor, &status);
    sink->device = status.st_dev;
    sink->inode = status.st_ino;
    sink->owner = getpid();
    sink->limit = limit;

    file_header header = {.version = TRACE_VERSION};
    memcpy(header.magic, TRACE_MAGIC, sizeof header.magic);
    atomic_init(&sink->size, sizeof header);
    atomic_init(&sink->failure, write_at(sink, &header, sizeof header, 0));
    return !sink_failed(sink) || sink_close(sink, why);
}

void sink_append(trace_sink *sink, block_header *block) {
    if (sink_failed(sink)) {
        return;
    }
    int saved = errno;
    size_t size = sizeof *block + block->length;
    /* Relaxed: this only hands out ranges that do not overlap. */
    uint64_t offset = atomic_fetch_add_explicit(&sink->size, size, memory_order_relaxed);
    block->checksum = block_checksum(block, block->length, offset);
    int failure = write_at(sink, block, size, offset);
    if (failure) {
        sink_fail(sink, failure);
        /* The program may need the disk space that a lost trace still takes. */
        if (still_ours(sink)) {
            (void)!ftruncate(sink->descriptor, 0);
        }
    }
    errno = saved;
}

bool sink_close(trace_sink *sink, problem *why) {
    if (!still_ours(sink)) {
        sink->file.stream = NULL; /* to close it would close a file of the program's */
        sink_fail(sink, SINK_TAKEN_AWAY);
    }
    int failure = atomic_load_explicit(&sink->failure, memory_order_relaxed);
    if (!failure) {
        return output_file_commit(&sink->file, why);
    }
    output_file_discard(&sink->file);
    const char *path = sink->file.path;
    switch (failure) {
    case SINK_TOO_LARGE:
        return problem_set(why, "%s would pass the limit of %s on a trace; use a smaller input",
                           path, number_bytes(sink->limit).text);
    case SINK_TAKEN_AWAY:
        return problem_set(why,
                           "cannot write %s: the program closed its descriptor, %d; leave "
                           "that one open",
                           path, sink->descriptor);
    case SINK_OTHER_VERSION:
        return problem_set(why,
                           "the program was built by another version of `wsf cc`; link it again");
    case SINK_WILD_ACCESS:
        return problem_set(why,
                           "wsf_access was given more than %s at once; check its second argument",
                           number_bytes(MAX_ACCESS_BYTES).text);
    case ENOMEM:
        return problem_set(why, "cannot write %s: out of memory; allow the program more", path);
    default:
        return problem_set(why, "cannot write %s: %s; make room, or name a file on another disk",
                           path, strerror(failure));
    }
}
