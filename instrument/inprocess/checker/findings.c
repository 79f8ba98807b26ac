/* Puts races on the board, once for each pair of instructions, with what they were on. */
#include "instrument/inprocess/checker/state.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

static uint32_t module_number(const struct link_map *module) {
    check_board *board = checker.board;
    map_key key = {(uintptr_t)module, module->l_addr};
    uint32_t number = (uint32_t)(uintptr_t)map_find(&checker.modules, key);
    if (!number) {
        number = atomic_fetch_add_explicit(&board->module_count, 1, memory_order_relaxed) + 1;
        map_add(&checker.modules, key, (void *)(uintptr_t)number);
        if (number <= BOARD_MODULES &&
            !realpath(module->l_name[0] ? module->l_name : "/proc/self/exe",
                      board->modules[number - 1])) {
            board->modules[number - 1][0] = '\0';
        }
    }
    return number <= BOARD_MODULES ? number : 0;
}

board_place findings_place(uint64_t address) {
    Dl_info unused;
    struct link_map *module = NULL;
    uint32_t number = dladdr1((void *)address, &unused, (void **)&module, RTLD_DL_LINKMAP)
                          ? module_number(module)
                          : 0;
    return (board_place){number ? address - module->l_addr : address, number};
}

static const block *block_at(uint64_t address, uint64_t freed_at) {
    for (size_t i = 0; i < checker.blocks.capacity; i++) {
        const block *each = checker.blocks.cells[i].value;
        if (each && each->freed_at == freed_at && range_has(each->bytes, address)) {
            return each;
        }
    }
    return NULL;
}

/* An array of variable size lies between its function's frame and the next one in. */
static const frame *frame_at(uint64_t address) {
    for (const actor *each = checker.actors; each; each = each->next) {
        for (const frame *call = each->frames; call; call = call->caller) {
            if (range_has(call->bytes, address) ||
                (range_has(each->stack, address) && address < call->bytes.high)) {
                return call;
            }
        }
    }
    return NULL;
}

static board_object object_of(const race *found, uint64_t address) {
    if (found->earlier.kind == USE_RETURN) {
        return (board_object){.kind = RACED_LOCAL, .place = findings_place(found->earlier.code)};
    }
    const frame *call = frame_at(address);
    if (call) {
        return (board_object){RACED_LOCAL, findings_place(call->code), 0,
                              call->bytes.high - address};
    }
    const block *home =
        block_at(address, found->earlier.kind == USE_FREE ? found->earlier.code : 0);
    if (home) {
        return (board_object){home->is_frame ? RACED_ARGUMENTS : RACED_HEAP,
                              findings_place(home->site), home->bytes.high - home->bytes.low,
                              address - home->bytes.low};
    }
    board_place place = findings_place(address);
    return (board_object){.kind = place.module                      ? RACED_GLOBAL
                                  : found->earlier.kind == USE_FREE ? RACED_HEAP
                                                                    : RACED_UNKNOWN,
                          .place = place.module ? place : (board_place){0}};
}

static board_race *post(const race *found, uint64_t address) {
    const order *strands = &checker.races->strands;
    uint32_t index = atomic_fetch_add_explicit(&checker.board->race_count, 1, memory_order_relaxed);
    if (index >= BOARD_RACES) {
        return NULL;
    }
    board_race *entry = &checker.board->found[index];
    bool outside =
        strands->current == &strands->outside || found->earlier_task == strands->outside.origin;
    *entry = (board_race){
        .code = {findings_place(found->earlier.code), findings_place(found->later.code)},
        .kind = {found->earlier.kind, found->later.kind},
        .fork = findings_place(outside ? 0 : order_blame(strands, found->earlier_task)),
        .object = object_of(found, address),
        .outside = outside};
    entry->ready = true;
    return entry;
}

void findings_add(void *context, const race *found) {
    (void)context;
    if (checker.told && stamp_set_has(&checker.told->other_users, found->earlier_strand)) {
        return;
    }
    map_key key = {found->earlier.code << 3 | found->earlier.kind,
                   found->later.code << 3 | found->later.kind};
    known_pair *pair = map_find(&checker.pairs, key);
    if (!pair) {
        uint64_t address = found->address + (unsigned)__builtin_ctz(found->bytes);
        if (thread_locals_own(address)) {
            return;
        }
        pair = pool_take(&checker.pair_pool);
        *pair = (known_pair){post(found, address), 0};
        map_add(&checker.pairs, key, pair);
    }
    if (pair->entry && pair->last_access != checker.accesses + checker.returns) {
        pair->last_access = checker.accesses + checker.returns;
        pair->entry->count++;
    }
}
