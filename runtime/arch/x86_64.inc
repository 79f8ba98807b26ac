/* Assembler macros for a saved context on x86-64. */
/* A context points at its return address. The registers and the control words lie below that, in
 * the red zone, which signals leave alone: stores are cheaper than pushes. */
#define SAVED_RBP -8
#define SAVED_RBX -16
#define SAVED_R12 -24
#define SAVED_MXCSR -56
#define SAVED_X87 -52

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

.macro EACH_REGISTER operation
    \operation %rbp, SAVED_RBP
    \operation %rbx, SAVED_RBX
    \operation %r12, SAVED_R12
    \operation %r13, -32
    \operation %r14, -40
    \operation %r15, -48
.endm

.macro STORE_REGISTER register, offset
    mov \register, \offset(%rsp)
.endm

.macro DESCRIBE_REGISTER register, offset
    .cfi_offset \register, \offset - 8
.endm

.macro LOAD_REGISTER register, offset
    mov \offset(%rsp), \register
    .cfi_restore \register
.endm

.macro SAVE
    fnstcw SAVED_X87(%rsp)
    stmxcsr SAVED_MXCSR(%rsp)
    EACH_REGISTER STORE_REGISTER
.endm

/* Resumes the context at %rsp. Leaves %rax and %rdx alone. The CPU expects a return to go to the
 * last caller, so any other context is reached by a jump. */
.macro RESUME is_caller=0
    .cfi_def_cfa %rsp, 8
    .cfi_offset %rip, -8
    EACH_REGISTER DESCRIBE_REGISTER
    ldmxcsr SAVED_MXCSR(%rsp)
    fldcw SAVED_X87(%rsp)
    EACH_REGISTER LOAD_REGISTER
    .if \is_caller
    ret
    .else
    pop %rcx
    .cfi_def_cfa %rsp, 0
    .cfi_register %rip, %rcx
    notrack jmp *%rcx
    .cfi_def_cfa %rsp, 8
    .cfi_offset %rip, -8
    .endif
.endm

/* The frames of whoever started this stack may be gone, so unwinding stops here. */
.macro OUTERMOST
    .cfi_undefined %rip
.endm
