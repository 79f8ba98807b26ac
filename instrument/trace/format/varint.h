/* Unsigned LEB128: seven bits a byte, lowest first, the top bit set on all bytes but the last.
 *
 * Invariant: a reader never passes its end. It gives zeros instead, and remembers the fault. */
#ifndef INSTRUMENT_TRACE_FORMAT_VARINT_H
#define INSTRUMENT_TRACE_FORMAT_VARINT_H

#include <stdbool.h>
#include <stdint.h>

#define VARINT_MAX_BYTES 10

static inline uint8_t *varint_put(uint8_t *at, uint64_t value) {
    for (; __builtin_expect(value >= 0x80, 0); value >>= 7) {
        *at++ = (uint8_t)(value | 0x80);
    }
    *at = (uint8_t)value;
    return at + 1;
}

typedef struct {
    const uint8_t *at;
    const uint8_t *end;
    bool faulty;
} varint_reader;

static inline uint64_t varint_get(varint_reader *in) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && in->at < in->end; shift += 7) {
        uint64_t byte = *in->at++;
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    in->faulty = true;
    return 0;
}

/* A value above `most` is a fault too. */
static inline uint32_t varint_get_up_to(varint_reader *in, uint32_t most) {
    uint64_t value = varint_get(in);
    in->faulty |= value > most;
    return value > most ? 0 : (uint32_t)value;
}

#endif
