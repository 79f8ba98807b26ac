/* A trace file being written, to which any number of threads append blocks without a lock.
 *
 * Invariant: the first failure is kept and stops all writing; the file then never gets its name.
 * Appending keeps errno and raises no signal, and a child of fork() writes nothing. */
#ifndef INSTRUMENT_TRACE_FORMAT_SINK_H
#define INSTRUMENT_TRACE_FORMAT_SINK_H

#include "instrument/base/io/output_file.h"
#include "instrument/trace/format/format.h"

#include <stdatomic.h>
#include <sys/types.h>

typedef struct {
    output_file file;
    int descriptor;
    dev_t device; /* with the inode: tells if the program has closed and reused the descriptor */
    ino_t inode;
    pid_t owner;
    uint64_t limit;
    _Atomic uint64_t size;
    _Atomic int failure; /* 0, an errno value or one of those below */
} trace_sink;

enum {
    SINK_TOO_LARGE = -1,
    SINK_TAKEN_AWAY = -2,    /* the program closed the descriptor */
    SINK_OTHER_VERSION = -3, /* its code was built by another `wsf cc` */
    SINK_WILD_ACCESS = -4    /* it named more than MAX_ACCESS_BYTES at once */
};

#define MAX_ACCESS_BYTES ((uint64_t)1 << 40)

bool sink_open(trace_sink *sink, const char *path, uint64_t limit, problem *why);

/* Appends the block whose payload follows this header in memory, after setting its checksum. */
void sink_append(trace_sink *sink, block_header *block);

void sink_fail(trace_sink *sink, int failure);

static inline bool sink_failed(trace_sink *sink) {
    return atomic_load_explicit(&sink->failure, memory_order_relaxed) != 0;
}

/* Gives the file its name, or else discards it. No append may be under way or follow. */
bool sink_close(trace_sink *sink, problem *why);

#endif
