#include "instrument/trace/samples/unwind.h"

#include <dwarf.h>
#include <stdlib.h>

/* DWARF's numbers for the registers. */
#ifdef __aarch64__
enum { FP_REGISTER = 29, SP_REGISTER = 31 };
#else
enum { FP_REGISTER = 6, SP_REGISTER = 7 };
#endif

#define WORD sizeof(uint64_t)

typedef enum { SAVED_IN_FRAME, SAVED_NOWHERE, LOST } register_fate;

static register_fate fate_of(Dwarf_Frame *frame, int number, int64_t *offset) {
    Dwarf_Op room[3];
    Dwarf_Op *steps;
    size_t count;
    if (dwarf_frame_register(frame, number, room, &steps, &count) != 0) {
        return LOST;
    }
    if (count == 0) {
        return steps ? LOST : SAVED_NOWHERE;
    }
    bool plain = steps[0].atom == DW_OP_call_frame_cfa &&
                 (count == 1 || (count == 2 && steps[1].atom == DW_OP_plus_uconst));
    *offset = count == 2 ? (int64_t)steps[1].number : 0;
    return plain ? SAVED_IN_FRAME : SAVED_NOWHERE;
}

static frame_rule rule_of(Dwarf_Frame *frame) {
    frame_rule rule = {.base = FRAME_UNKNOWN};
    register_fate back =
        fate_of(frame, dwarf_frame_info(frame, NULL, NULL, NULL), &rule.return_offset);
    rule.saves_return = back == SAVED_IN_FRAME;
    rule.saves_fp = fate_of(frame, FP_REGISTER, &rule.fp_offset) == SAVED_IN_FRAME;
    Dwarf_Op *steps;
    size_t count;
    if (back == LOST) {
        rule.base = FRAME_OUTERMOST;
    } else if (dwarf_frame_cfa(frame, &steps, &count) == 0 && count == 1 &&
               steps[0].atom == DW_OP_bregx) {
        rule.size = (int64_t)steps[0].number2;
        rule.base = steps[0].number == SP_REGISTER   ? FRAME_FROM_SP
                    : steps[0].number == FP_REGISTER ? FRAME_FROM_FP
                                                     : FRAME_UNKNOWN;
    }
    return rule;
}

frame_rule frame_rule_find(const symbol_module *module, uint64_t address) {
    frame_rule rule = {.base = FRAME_UNKNOWN};
    Dwarf_Addr bias;
    Dwarf_CFI *table = module->file ? dwfl_module_eh_cfi(module->file, &bias) : NULL;
    Dwarf_Frame *frame;
    if (table && dwarf_cfi_addrframe(table, address - bias, &frame) == 0) {
        rule = rule_of(frame);
        free(frame);
    }
    return rule;
}

stack_cursor stack_cursor_at(const sample_file_record *record, const uint64_t *slots) {
    return (stack_cursor){record->pc, record->sp, record->fp,   record->lr,
                          record->sp, slots,      record->slots};
}

static uint64_t slot_place(const stack_cursor *self, uint32_t slot) {
    return self->bottom + (self->slots[slot] >> SLOT_SHIFT) * WORD;
}

/* 0 unless the word was kept. */
static uint64_t word_at(const stack_cursor *self, uint64_t place) {
    for (uint32_t slot = 0; slot < self->slot_count; slot++) {
        if (slot_place(self, slot) == place) {
            return self->slots[slot] & SLOT_ADDRESS_MASK;
        }
    }
    return 0;
}

static bool is_on_stack(const stack_cursor *self, uint64_t address) {
    return address - self->bottom < FRAME_REACH;
}

/* A function with a frame pointer keeps its caller's just below the return address. */
static bool guess(stack_cursor *self, bool after_fp) {
    for (uint32_t slot = 0; slot < self->slot_count; slot++) {
        uint64_t place = slot_place(self, slot);
        uint64_t value = self->slots[slot] & SLOT_ADDRESS_MASK;
        uint64_t below = word_at(self, place - WORD);
        if (place >= self->sp && !is_on_stack(self, value) &&
            (!after_fp || (is_on_stack(self, below) && below > place))) {
            self->pc = value;
            self->sp = place + WORD;
            self->fp = after_fp ? below : 0;
            return true;
        }
    }
    return false;
}

bool stack_cursor_step(stack_cursor *self, const frame_rule *rule) {
    uint64_t lr = self->lr;
    self->lr = 0;
    if (rule->base == FRAME_OUTERMOST) {
        return false;
    }
    if (rule->base == FRAME_FROM_FP && !is_on_stack(self, self->fp)) {
        return guess(self, true) || guess(self, false);
    }
    if (rule->base == FRAME_UNKNOWN || (!rule->saves_return && !lr)) {
        return guess(self, false);
    }
    uint64_t caller = (rule->base == FRAME_FROM_SP ? self->sp : self->fp) + (uint64_t)rule->size;
    if (caller < self->sp + rule->saves_return) {
        return false;
    }
    self->pc = rule->saves_return ? word_at(self, caller + (uint64_t)rule->return_offset) : lr;
    self->fp = rule->saves_fp ? word_at(self, caller + (uint64_t)rule->fp_offset) : self->fp;
    self->sp = caller;
    return self->pc != 0;
}
