/* What -fsanitize=thread calls in place of each atomic operation. Whatever order the program asks
 * for, the operation is sequentially consistent, which is never weaker. */
#include "instrument/inprocess/cc/probe.h"

typedef uint8_t word8;
typedef uint16_t word16;
typedef uint32_t word32;
typedef uint64_t word64;
__extension__ typedef unsigned __int128 word128;

/* Sixteen bytes go through the __sync builtin alone, since the others would need libatomic. */
#ifdef __x86_64__
#define WIDE __attribute__((target("cx16")))
#else
#define WIDE
#endif

#define SWAP_IF(bits, attributes)                                                                  \
    static attributes word##bits swap_if##bits(volatile word##bits *place, word##bits expected,    \
                                               word##bits value) {                                 \
        return __sync_val_compare_and_swap(place, expected, value);                                \
    }

#define LOAD(bits)                                                                                 \
    static word##bits load##bits(volatile word##bits *place) {                                     \
        return __atomic_load_n(place, __ATOMIC_SEQ_CST);                                           \
    }

SWAP_IF(8, )
SWAP_IF(16, )
SWAP_IF(32, )
SWAP_IF(64, )
SWAP_IF(128, WIDE)
LOAD(8)
LOAD(16)
LOAD(32)
LOAD(64)

static word128 load128(volatile word128 *place) {
    return swap_if128(place, 0, 0);
}

/* Another thread may be waiting for the new value. */
static inline void probe_update(uintptr_t code, const volatile void *place, size_t bytes) {
    probe(code, ACCESS_ATOMIC | ACCESS_WRITE, place, bytes);
    if (wsf_cc_checking_) {
        wsf_cc_flush_();
    }
}

/* `result` is an expression of `old` and `value`. An operation that `counts` may drop a reference.
 * The store returns a value that nobody reads. */
#define UPDATE(bits, name, counts, result)                                                         \
    ENTRY_POINT(word##bits __tsan_atomic##bits##_##name(volatile word##bits *place,                \
                                                        word##bits value, int order)) {            \
        probe_update(CALLER(), place, sizeof *place);                                              \
        for (word##bits old = load##bits(place);;) {                                               \
            word##bits found = swap_if##bits(place, old, (word##bits)(result));                    \
            if (found == old) {                                                                    \
                if ((counts) && (word##bits)((result) + 1) == old && order != __ATOMIC_RELAXED) {  \
                    wsf_cc_tell_checker_(CALLER(), old == 1 ? RECORD_LAST_DROP : RECORD_DROP,      \
                                         place, 0);                                                \
                }                                                                                  \
                return old;                                                                        \
            }                                                                                      \
            old = found;                                                                           \
        }                                                                                          \
    }

/* The two orders that follow these arguments are not read. */
#define COMPARE(bits, strength)                                                                    \
    ENTRY_POINT(int __tsan_atomic##bits##_compare_exchange_##strength(                             \
        volatile word##bits *place, word##bits *expected, word##bits value)) {                     \
        probe_update(CALLER(), place, sizeof *place);                                              \
        word##bits found = swap_if##bits(place, *expected, value);                                 \
        if (found == *expected) {                                                                  \
            return 1;                                                                              \
        }                                                                                          \
        *expected = found;                                                                         \
        return 0;                                                                                  \
    }

#define EVERY_OPERATION(bits)                                                                      \
    ENTRY_POINT(word##bits __tsan_atomic##bits##_load(volatile word##bits *place)) {               \
        probe(CALLER(), ACCESS_ATOMIC | ACCESS_READ, place, sizeof *place);                        \
        return load##bits(place);                                                                  \
    }                                                                                              \
    ENTRY_POINT(word##bits __tsan_atomic##bits##_compare_exchange_val(                             \
        volatile word##bits *place, word##bits expected, word##bits value)) {                      \
        probe_update(CALLER(), place, sizeof *place);                                              \
        return swap_if##bits(place, expected, value);                                              \
    }                                                                                              \
    COMPARE(bits, strong)                                                                          \
    COMPARE(bits, weak)                                                                            \
    UPDATE(bits, store, false, value)                                                              \
    UPDATE(bits, exchange, false, value)                                                           \
    UPDATE(bits, fetch_add, true, old + value)                                                     \
    UPDATE(bits, fetch_sub, true, old - value)                                                     \
    UPDATE(bits, fetch_and, false, (old & value))                                                  \
    UPDATE(bits, fetch_or, false, old | value)                                                     \
    UPDATE(bits, fetch_xor, false, old ^ value)                                                    \
    UPDATE(bits, fetch_nand, false, ~(old & value))

EVERY_OPERATION(8)
EVERY_OPERATION(16)
EVERY_OPERATION(32)
EVERY_OPERATION(64)
EVERY_OPERATION(128)

ENTRY_POINT(void __tsan_atomic_thread_fence(void)) {
    atomic_thread_fence(memory_order_seq_cst);
}

/* The call itself keeps the compiler from moving accesses across it. */
ENTRY_POINT(void __tsan_atomic_signal_fence(void)) {}
