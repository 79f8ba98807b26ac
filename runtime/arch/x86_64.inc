/* Assembler macros for a saved context on x86-64. */
/* The control words, six registers, and then the return address. */
#define SAVED_BYTES 56

.macro FUNCTION name
    .text
    .p2align 6
    .globl \name
    .type \name, @function
\name:
    .cfi_startproc
    .cfi_personality 0x1b, wsf_arch_personality /* 32 bits, relative to here */
    endbr64
.endm

.macro END name
    .cfi_endproc
    .size \name, . - \name
.endm

.macro DESCRIBE_SAVED
    .cfi_def_cfa %rsp, SAVED_BYTES + 8
    .cfi_offset %rip, -8
    .cfi_offset %rbp, -16
    .cfi_offset %rbx, -24
    .cfi_offset %r12, -32
    .cfi_offset %r13, -40
    .cfi_offset %r14, -48
    .cfi_offset %r15, -56
.endm

.macro SAVE
    .irp register, %rbp, %rbx, %r12, %r13, %r14, %r15
    push \register
    .cfi_adjust_cfa_offset 8
    .cfi_rel_offset \register, 0
    .endr
    sub $8, %rsp
    .cfi_adjust_cfa_offset 8
    stmxcsr (%rsp)
    fnstcw 4(%rsp)
.endm

/* Resumes the context at %rsp. Leaves %rax and %rdx alone. */
.macro RESUME
    DESCRIBE_SAVED
    ldmxcsr (%rsp)
    fldcw 4(%rsp)
    add $8, %rsp
    .cfi_adjust_cfa_offset -8
    .irp register, %r15, %r14, %r13, %r12, %rbx, %rbp
    pop \register
    .cfi_adjust_cfa_offset -8
    .cfi_restore \register
    .endr
    ret
.endm

/* The frames of whoever started this stack may be gone, so unwinding stops here. */
.macro OUTERMOST
    .cfi_undefined %rip
.endm
