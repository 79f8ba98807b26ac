/* Steps from a frame of a sampled stack to its caller's, by the module's call frame information.
 *
 * Invariant: each step moves up the stack, but for one out of a function that has no frame. */
#ifndef INSTRUMENT_TRACE_SAMPLES_UNWIND_H
#define INSTRUMENT_TRACE_SAMPLES_UNWIND_H

#include "instrument/trace/samples/file.h"
#include "instrument/trace/symbols/module.h"

/* How to leave the code at one address. Offsets count from the caller's stack pointer. */
typedef struct {
    enum { FRAME_UNKNOWN, FRAME_OUTERMOST, FRAME_FROM_SP, FRAME_FROM_FP } base;
    bool saves_return; /* otherwise it is in the link register */
    bool saves_fp;
    int64_t size; /* from the base register to the caller's stack pointer */
    int64_t return_offset;
    int64_t fp_offset;
} frame_rule;

frame_rule frame_rule_find(const symbol_module *module, uint64_t address);

typedef struct {
    uint64_t pc;
    uint64_t sp;
    uint64_t fp; /* 0 if unknown, like the link register */
    uint64_t lr;
    uint64_t bottom; /* the sample's stack pointer */
    const uint64_t *slots;
    uint32_t slot_count;
} stack_cursor;

stack_cursor stack_cursor_at(const sample_file_record *record, const uint64_t *slots);

/* False at the end of what was sampled. Where the rule or a register is missing, the next word that
 * looks like a return address is taken for one. */
bool stack_cursor_step(stack_cursor *self, const frame_rule *rule);

#endif
