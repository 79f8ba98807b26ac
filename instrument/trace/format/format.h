/* The constants and codings of the trace file, which docs/trace-format.md describes.
 *
 * Invariant: a change to what any of these means needs a new TRACE_VERSION, and a reader for the
 * old one. */
#ifndef INSTRUMENT_TRACE_FORMAT_FORMAT_H
#define INSTRUMENT_TRACE_FORMAT_FORMAT_H

#include <stdbool.h>
#include <stdint.h>
#include <wsf/observer.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "traces are little-endian");

#define TRACE_MAGIC "\x89WSF\r\n\x1a\n"
#define TRACE_VERSION 2
#define TRACE_MAX_BYTES ((uint64_t)32 << 30)

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t zero;
} file_header;

typedef enum { BLOCK_STEPS = 1, BLOCK_ACCESSES = 2, BLOCK_SUMMARY = 3 } block_kind;

typedef struct {
    uint64_t checksum; /* see block_checksum */
    uint16_t kind;
    uint16_t worker;
    uint32_t runtime;
    uint32_t length; /* of the payload, which follows */
    uint32_t count;  /* of accesses; otherwise 0 */
} block_header;

_Static_assert(sizeof(file_header) == 16 && sizeof(block_header) == 24, "headers have no padding");

#define BLOCK_MAX_PAYLOAD (128U << 10)
#define SUMMARY_MAX_PAYLOAD (64U << 20)

/* Of a block in memory, less its first field. The offset seeds it, so a block cannot be moved. */
uint64_t block_checksum(const void *block, uint32_t length, uint64_t offset);

/* ---- Steps: a lead byte and the numbers that it calls for ---- */

#define LEAD_EVENT_MASK 7U
#define LEAD_NEXT_SHIFT 3
#define LEAD_NEXT_MASK 7U
#define LEAD_TIMED 0x40U
#define LEAD_RANKED 0x80U

/* The worker's next strand. */
enum { NEXT_NONE, NEXT_SAME, NEXT_CHILD, NEXT_OTHER, NEXT_STOLEN, NEXT_ROOT };

/* Lead bytes whose event is no wsf_event. One number follows. */
enum { NOTE_ACCESSES = 0x07, NOTE_PAUSE = 0x0f };

/* The most that a strand whose end was not timed is taken to have lasted. */
#define UNTIMED_STRAND_NS 256U

static inline bool event_has_operand(unsigned event) {
    return event != WSF_EVENT_NONE && event != WSF_EVENT_END;
}

/* A name made by the same worker as `base` is coded by the difference of their serials. */
static inline uint64_t name_encode(wsf_name name, wsf_name base) {
    uint64_t difference = name - base;
    if (difference % WSF_MAX_WORKERS) {
        return name << 1 | 1;
    }
    return name >= base ? difference / WSF_MAX_WORKERS << 2
                        : -difference / WSF_MAX_WORKERS << 2 | 2;
}

static inline wsf_name name_decode(uint64_t code, wsf_name base) {
    uint64_t distance = (code >> 2) * WSF_MAX_WORKERS;
    return code & 1 ? code >> 1 : code & 2 ? base - distance : base + distance;
}

/* ---- Accesses: 32-bit words of a slot and the distance from that slot's last address ---- */

#define ACCESS_SLOT_BITS 10
#define ACCESS_SLOTS (1U << ACCESS_SLOT_BITS)
/* Distances lie strictly between minus this and this. Its own bits say that the access is far, and
 * is given whole. */
#define ACCESS_FAR (1U << (31 - ACCESS_SLOT_BITS))
#define BLOCK_MAX_ACCESSES 16384U
#define BLOCK_MAX_FAR 3072U

/* Version 1 has lines in place of accesses, and fewer slots. */
#define V1_SLOT_BITS 8
#define V1_FAR (1U << (31 - V1_SLOT_BITS))

#endif
