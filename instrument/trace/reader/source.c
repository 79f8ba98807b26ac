#include "instrument/trace/reader/source.h"

#include "instrument/base/array.h"
#include "instrument/base/io/number.h"
#include "instrument/trace/format/faults.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool unreadable(problem *why) {
    return problem_set(why, "cannot be read: %s; name a file that WSF_TRACE recorded",
                       strerror(errno));
}

static bool cut_short(problem *why) {
    return problem_set(why, "is cut short; copy it or record it again");
}

static bool altered(problem *why, uint64_t offset) {
    return problem_set(
        why, "has been altered, at or after byte %" PRIu64 "; copy it or record it again", offset);
}

static bool read_at(const trace_source *source, void *bytes, size_t count, uint64_t offset,
                    problem *why) {
    for (size_t done = 0; done < count;) {
        ssize_t got =
            pread(source->descriptor, (char *)bytes + done, count - done, (off_t)(offset + done));
        if (got > 0) {
            done += (size_t)got;
        } else if (got == 0 || errno != EINTR) {
            return got == 0 ? cut_short(why) : unreadable(why);
        }
    }
    return true;
}

const uint8_t *source_payload(trace_source *source, const trace_block *block, problem *why) {
    size_t size = sizeof(block_header) + block->header.length;
    if (!array_reserve(source->buffer, source->buffer_size, size)) {
        trace_no_memory(why);
        return NULL;
    }
    if (!read_at(source, source->buffer, size, block->offset, why)) {
        return NULL;
    }
    if (block_checksum(source->buffer, block->header.length, block->offset) !=
        block->header.checksum) {
        altered(why, block->offset);
        return NULL;
    }
    return source->buffer + sizeof(block_header);
}

static bool check_header(trace_source *source, uint64_t size, problem *why) {
    file_header header = {0};
    size_t present = size < sizeof header ? size : sizeof header;
    if (!read_at(source, &header, present, 0, why)) {
        return false;
    }
    size_t compared = present < sizeof header.magic ? present : sizeof header.magic;
    if (!size || memcmp(header.magic, TRACE_MAGIC, compared) != 0) {
        return problem_set(why, "is %s; record one with WSF_TRACE=FILE ./program",
                           size ? "not a wsf trace" : "empty, not a wsf trace");
    }
    if (present < sizeof header) {
        return cut_short(why);
    }
    if (header.version > TRACE_VERSION) {
        return problem_set(why,
                           "is a trace of version %u, newer than the %u that this wsf reads; "
                           "use a newer wsf",
                           header.version, TRACE_VERSION);
    }
    if (size > TRACE_MAX_BYTES) {
        return problem_set(why, "is larger than the limit of %s on a trace; record a smaller input",
                           number_bytes(TRACE_MAX_BYTES).text);
    }
    source->version = header.version;
    return (header.version && !header.zero) || altered(why, offsetof(file_header, version));
}

static bool plausible(const block_header *header) {
    switch (header->kind) {
    case BLOCK_STEPS:
        return header->length && header->length <= BLOCK_MAX_PAYLOAD && !header->count;
    case BLOCK_ACCESSES:
        return header->length <= BLOCK_MAX_PAYLOAD && header->count &&
               header->count <= BLOCK_MAX_ACCESSES;
    case BLOCK_SUMMARY:
        return header->length <= SUMMARY_MAX_PAYLOAD && !header->count && !header->worker &&
               !header->runtime;
    default:
        return false;
    }
}

/* Lists and checks every block, and reads the summary, which is not listed. */
static bool scan(trace_source *source, uint64_t size, size_t *count, problem *why) {
    size_t capacity = 0;
    for (uint64_t offset = sizeof(file_header);;) {
        trace_block block = {.offset = offset};
        if (!read_at(source, &block.header, sizeof block.header, offset, why)) {
            return false;
        }
        if (!plausible(&block.header)) {
            return altered(why, offset);
        }
        offset += sizeof block.header + block.header.length;
        if (offset > size) {
            return cut_short(why);
        }
        const uint8_t *payload = source_payload(source, &block, why);
        if (!payload) {
            return false;
        }
        if (!array_reserve(source->blocks, capacity, *count + 1)) {
            return trace_no_memory(why);
        }
        if (block.header.kind == BLOCK_SUMMARY) {
            return offset == size ? summary_read(payload, block.header.length, source->version,
                                                 &source->summary, why)
                                  : altered(why, offset);
        }
        source->blocks[(*count)++] = block;
    }
}

static uint64_t stream_of(const block_header *header) {
    return (uint64_t)header->kind << 48 | (uint64_t)header->worker << 32 | header->runtime;
}

static int by_stream(const void *left, const void *right) {
    const trace_block *one = left;
    const trace_block *other = right;
    if (stream_of(&one->header) != stream_of(&other->header)) {
        return stream_of(&one->header) < stream_of(&other->header) ? -1 : 1;
    }
    return (one->offset > other->offset) - (one->offset < other->offset);
}

static bool arrange(trace_source *source, size_t count, problem *why) {
    qsort(source->blocks, count, sizeof *source->blocks, by_stream);
    size_t steps = 0;
    for (size_t i = 0; i < count; i++) {
        const block_header *header = &source->blocks[i].header;
        if (header->runtime >= source->summary.runtime_count ||
            header->worker >= source->summary.runtimes[header->runtime].workers) {
            return trace_impossible(why, "a block belongs to no worker");
        }
        if (header->kind == BLOCK_STEPS) {
            steps++;
            source->step_bytes += header->length;
        }
    }
    source->steps = (block_range){source->blocks, source->blocks + steps};
    source->accesses = (block_range){source->blocks + steps, source->blocks + count};
    return true;
}

static bool load(trace_source *source, problem *why) {
    struct stat status;
    if (source->descriptor < 0 || fstat(source->descriptor, &status) != 0) {
        return unreadable(why);
    }
    if (!S_ISREG(status.st_mode)) {
        return problem_set(why, "is %s, not a wsf trace; name a regular file",
                           S_ISDIR(status.st_mode) ? "a folder" : "a pipe or a device");
    }
    size_t count = 0;
    return check_header(source, (uint64_t)status.st_size, why) &&
           scan(source, (uint64_t)status.st_size, &count, why) && arrange(source, count, why);
}

trace_source *source_open(const char *path, problem *why) {
    trace_source *source = calloc(1, sizeof *source);
    if (!source) {
        trace_no_memory(why);
        return NULL;
    }
    /* Without O_NONBLOCK, a pipe that has no writer would hold this up for ever. */
    source->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (!load(source, why)) {
        source_close(source);
        return NULL;
    }
    return source;
}

block_range block_range_take(block_range *all, const block_header *like) {
    const trace_block *begin = all->begin;
    while (all->begin < all->end && all->begin->header.worker == like->worker &&
           all->begin->header.runtime == like->runtime) {
        all->begin++;
    }
    return (block_range){begin, all->begin};
}

void source_close(trace_source *source) {
    if (source) {
        if (source->descriptor >= 0) {
            close(source->descriptor);
        }
        summary_free(&source->summary);
        free(source->blocks);
        free(source->buffer);
        free(source);
    }
}
