/* Context switching for AArch64, AAPCS64; see arch.h. */
#if defined(__aarch64__)

/* x29 and x30, x19 to x28, d8 to d15, FPCR and padding. */
#define SAVED_BYTES 176
#define SAVED_FPCR 160

.macro FUNCTION name
    .text
    .p2align 4
    .globl \name
    .hidden \name
    .type \name, %function
\name:
    .cfi_startproc
    .cfi_personality 0x1b, wsf_arch_personality /* 32 bits, relative to here */
    hint #34 /* bti c */
.endm

.macro END name
    .cfi_endproc
    .size \name, . - \name
.endm

.macro EACH_PAIR operation
    \operation x29, x30, 0
    \operation x19, x20, 16
    \operation x21, x22, 32
    \operation x23, x24, 48
    \operation x25, x26, 64
    \operation x27, x28, 80
    \operation d8, d9, 96
    \operation d10, d11, 112
    \operation d12, d13, 128
    \operation d14, d15, 144
.endm

.macro DESCRIBE_PAIR first, second, offset
    .cfi_offset \first, \offset - SAVED_BYTES
    .cfi_offset \second, \offset + 8 - SAVED_BYTES
.endm

.macro STORE_PAIR first, second, offset
    stp \first, \second, [sp, #\offset]
    DESCRIBE_PAIR \first, \second, \offset
.endm

.macro LOAD_PAIR first, second, offset
    ldp \first, \second, [sp, #\offset]
    .cfi_restore \first
    .cfi_restore \second
.endm

/* Saves the caller in *x0. */
.macro SAVE
    sub sp, sp, #SAVED_BYTES
    .cfi_def_cfa_offset SAVED_BYTES
    EACH_PAIR STORE_PAIR
    mrs x9, fpcr
    str x9, [sp, #SAVED_FPCR]
    mov x9, sp
    str x9, [x0]
.endm

/* Resumes the context at sp. Writing FPCR stalls many cores, so only a change is written. */
.macro RESUME
    EACH_PAIR DESCRIBE_PAIR
    ldr x9, [sp, #SAVED_FPCR]
    mrs x10, fpcr
    cmp x9, x10
    b.eq 1f
    msr fpcr, x9
1:  EACH_PAIR LOAD_PAIR
    add sp, sp, #SAVED_BYTES
    .cfi_def_cfa_offset 0
    ret
.endm

FUNCTION wsf_arch_call
    SAVE
    mov sp, x1
    /* The frames of whoever started this stack may be gone, so unwinding stops here. */
    .cfi_undefined x30
    mov x29, #0
    mov x0, x3
    blr x2
    mov sp, x0
    RESUME
END wsf_arch_call

FUNCTION wsf_arch_switch
    SAVE
    mov sp, x1
    RESUME
END wsf_arch_switch

FUNCTION wsf_arch_call_guarded
    stp x29, x30, [sp, #-16]!
    .cfi_def_cfa_offset 16
    .cfi_offset x29, -16
    .cfi_offset x30, -8
    mov x29, sp
    blr x1
    ldp x29, x30, [sp], #16
    .cfi_def_cfa_offset 0
    .cfi_restore x29
    .cfi_restore x30
    ret
END wsf_arch_call_guarded

FUNCTION wsf_arch_fp_control
    mrs x0, fpcr
    ret
END wsf_arch_fp_control

FUNCTION wsf_arch_set_fp_control
    msr fpcr, x0
    ret
END wsf_arch_set_fp_control

FUNCTION wsf_arch_give_fp_state
    mrs x9, fpcr
    str x9, [x0, #SAVED_FPCR]
    ret
END wsf_arch_give_fp_state

#endif

#include "runtime/arch/marks.inc"
