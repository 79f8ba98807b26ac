/* Stands for a model build from the `wsf cc` of wsf 0.1, whose tap and probe it carries. It goes
 * twice through 100 lines of an array, and once through 10 of its stack. */
#include <signal.h>
#include <stdint.h>
#include <wsf.h>

#define TAP_REQUEST (((size_t)0xfa57 << 48) + 1)

typedef struct {
    uint64_t last;
    uint64_t near_low;
    uint64_t ignored_low;
    uint32_t near_count;
    uint32_t ignored_count;
} tap_slot;

typedef struct access_tap {
    uint32_t *cursor;
    uint32_t *limit;
    volatile sig_atomic_t busy;
    void (*overflow)(struct access_tap *tap, uint32_t slot, uint64_t line);
    void *owner;
    tap_slot slots[256];
} access_tap;

static _Thread_local access_tap *tap;
static char array[100][64];

static void probe(uint32_t slot, const void *address) {
    uint64_t line = (uintptr_t)address >> 6;
    if (!tap) {
        wsf_access((const void *)&tap, TAP_REQUEST);
    }
    if (!tap || tap->busy) {
        return;
    }
    tap->busy = 1;
    tap_slot *known = &tap->slots[slot];
    if (line - known->near_low < known->near_count && tap->cursor < tap->limit) {
        *tap->cursor++ = (uint32_t)(line - known->last) << 8 | slot;
        known->last = line;
    } else if (line - known->ignored_low >= known->ignored_count) {
        tap->overflow(tap, slot, line);
        return;
    }
    tap->busy = 0;
}

static void *root(void *unused) {
    for (int i = 0; i < 200; i++) {
        probe(255, array[i % 100]);
    }
    for (size_t i = 0; i < 10; i++) {
        probe(7, (char *)__builtin_frame_address(0) - 64 * i);
    }
    return unused;
}

int main(void) {
    return wsf_run(root, NULL, NULL);
}
