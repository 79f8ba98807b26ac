/* Under the checker all tasks share one thread, and so its thread-locals, and the buffers that they
 * keep there. On several workers each would have its own. These are looked for only when they seem
 * to race, and are exempt from then on. */
#include "instrument/inprocess/checker/state.h"

#include <link.h>
#include <pthread.h>
#include <sys/uio.h>
#include <unistd.h>

enum { WORDS_AT_ONCE = 256, MOST_SEARCHED_BYTES = 1 << 20 };

typedef struct {
    uint64_t address;
    block *first; /* the blocks that have been reached */
    block **last;
    bool found;
} search;

static void follow(search *self, uint64_t pointer) {
    block *reached = map_find(&checker.blocks, (map_key){pointer, 0});
    if (reached && reached->by_task && !reached->freed_at && reached->search != checker.searches) {
        reached->search = checker.searches;
        reached->next = NULL;
        *self->last = reached;
        self->last = &reached->next;
        self->found |= range_has(reached->bytes, self->address);
    }
}

/* Through the kernel, since another thread may have freed the block by now. */
static void follow_all(search *self, address_range bytes) {
    uint64_t words[WORDS_AT_ONCE];
    uint64_t high =
        bytes.high - bytes.low < MOST_SEARCHED_BYTES ? bytes.high : bytes.low + MOST_SEARCHED_BYTES;
    for (uint64_t at = bytes.low + (-bytes.low & 7); at < high; at += sizeof words) {
        struct iovec into = {words, high - at < sizeof words ? high - at : sizeof words};
        struct iovec from = {(void *)at, into.iov_len};
        ssize_t size = process_vm_readv(getpid(), &into, 1, &from, 1, 0);
        for (ssize_t i = 0; i < size / (ssize_t)sizeof *words; i++) {
            follow(self, words[i]);
        }
    }
}

static int search_module(struct dl_phdr_info *module, size_t size, void *context) {
    (void)size;
    search *self = context;
    for (size_t i = 0; module->dlpi_tls_data && i < module->dlpi_phnum; i++) {
        uint64_t low = (uintptr_t)module->dlpi_tls_data;
        address_range bytes = {low, low + module->dlpi_phdr[i].p_memsz};
        if (module->dlpi_phdr[i].p_type != PT_TLS) {
            continue;
        }
        if (range_has(bytes, self->address)) {
            checker.thread_locals = (block){.bytes = bytes};
            self->first = &checker.thread_locals;
            return 1;
        }
        follow_all(self, bytes);
    }
    return 0;
}

static void find_blocks(search *self) {
    for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
        follow(self, (uintptr_t)pthread_getspecific(key));
    }
    for (const block *each = self->first; each; each = each->next) {
        follow_all(self, each->bytes);
    }
}

bool thread_locals_own(uint64_t address) {
    if (checker.exempt) {
        return true; /* the same access, which lies within one object */
    }
    search self = {.address = address, .last = &self.first};
    checker.searches++;
    if (!dl_iterate_phdr(search_module, &self)) {
        find_blocks(&self);
        if (!self.found) {
            return false;
        }
    }
    checker.exempt = self.first;
    return true;
}
