/* Codes one worker's steps into blocks.
 *
 * Invariant: a writer that is not full has room for a step and two notes, and a block holds whole
 * records only. One thread adds records; another may emit what has been added so far. */
#ifndef INSTRUMENT_TRACE_WRITER_STEP_WRITER_H
#define INSTRUMENT_TRACE_WRITER_STEP_WRITER_H

#include "instrument/trace/format/sink.h"
#include "instrument/trace/format/varint.h"

#define STEP_BLOCK_BYTES (64U << 10)
#define STEP_MARGIN 128U
#define STEP_UNTIMED UINT64_MAX

/* What a record holds beyond the wsf_step. */
typedef struct {
    uint32_t site;
    uint64_t ticks; /* since the last timed step or pause, or STEP_UNTIMED */
    /* For WSF_ORIGIN_ROOT: runs that overlap share an epoch, and tickets give their order. */
    uint64_t epoch;
    uint64_t ticket;
} step_extras;

typedef struct {
    _Atomic(uint8_t *) cursor;
    wsf_name thread; /* of the strand that began last */
    uint64_t strand;
    block_header header;
    uint8_t payload[STEP_BLOCK_BYTES];
} step_writer;

void step_writer_init(step_writer *writer, uint32_t runtime, uint32_t worker);

/* Appends the records as a block, if there are any. Reset the writer before it emits again. */
void step_writer_emit(step_writer *writer, trace_sink *sink);

static inline uint8_t *step_writer_cursor(step_writer *writer) {
    return atomic_load_explicit(&writer->cursor, memory_order_relaxed);
}

static inline void step_writer_advance(step_writer *writer, uint8_t *cursor) {
    /* Release: a thread that sees the cursor (acquire in step_writer_emit) sees the records. */
    atomic_store_explicit(&writer->cursor, cursor, memory_order_release);
}

static inline void step_writer_reset(step_writer *writer) {
    step_writer_advance(writer, writer->payload);
}

static inline bool step_writer_full(step_writer *writer) {
    return step_writer_cursor(writer) > writer->payload + STEP_BLOCK_BYTES - STEP_MARGIN;
}

static inline void step_writer_note(step_writer *writer, uint8_t note, uint64_t value) {
    uint8_t *at = step_writer_cursor(writer);
    *at = note;
    step_writer_advance(writer, varint_put(at + 1, value));
}

/* Always inlined, so that what a caller knows of the step prunes the branches. */
static inline __attribute__((always_inline)) void
step_writer_add(step_writer *writer, const wsf_step *given, step_extras extras) {
    /* Copies, since a store of a byte could otherwise have changed any of them. */
    const wsf_step step = *given;
    const wsf_name base = writer->thread;
    const uint64_t following = writer->strand + 1;
    uint8_t *lead = step_writer_cursor(writer);
    uint8_t *at = lead + 1;
    unsigned bits = step.event;

    if (event_has_operand(step.event)) {
        at = varint_put(at, extras.site);
        at = varint_put(at, name_encode(step.future, base));
        if (step.rank) {
            bits |= LEAD_RANKED;
            at = varint_put(at, step.rank);
        }
    }

    unsigned next;
    if (step.origin == WSF_ORIGIN_NONE) {
        next = NEXT_NONE;
    } else if (step.origin == WSF_ORIGIN_LOCAL && step.thread == base && step.strand == following) {
        next = NEXT_SAME;
    } else if (step.origin == WSF_ORIGIN_LOCAL && step.event == WSF_EVENT_FORK &&
               step.thread == step.future) {
        next = NEXT_CHILD;
    } else {
        at = varint_put(at, name_encode(step.thread, base));
        if (step.origin == WSF_ORIGIN_ROOT) {
            next = NEXT_ROOT;
            at = varint_put(varint_put(at, extras.epoch), extras.ticket);
        } else {
            next = step.origin == WSF_ORIGIN_STOLEN ? NEXT_STOLEN : NEXT_OTHER;
            at = varint_put(at, step.strand);
            at = next == NEXT_STOLEN ? varint_put(at, (uint64_t)step.victim) : at;
        }
    }
    if (next != NEXT_NONE) {
        writer->thread = step.thread;
        writer->strand = step.strand;
    }

    if (extras.ticks != STEP_UNTIMED) {
        bits |= LEAD_TIMED;
        at = varint_put(at, extras.ticks);
    }
    *lead = (uint8_t)(bits | next << LEAD_NEXT_SHIFT);
    step_writer_advance(writer, at);
}

#endif
