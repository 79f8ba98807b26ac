/* Context switching for x86-64, System V ABI; see arch.h. */
#if defined(__x86_64__)

#include "runtime/arch/x86_64.inc"

    .hidden wsf_arch_call
FUNCTION wsf_arch_call
    SAVE
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    OUTERMOST
    xor %ebp, %ebp
    mov %rcx, %rdi
    call *%rdx
    mov %rax, %rsp
    RESUME 1 /* unless the task has moved or waited */
END wsf_arch_call

/* The body of wsf_arch_switch, which jumps here with its return address in %rcx. */
    .hidden wsf_arch_switch_from
FUNCTION wsf_arch_switch_from
    .cfi_def_cfa %rsp, 0
    .cfi_register %rip, %rcx
    push %rcx
    .cfi_def_cfa %rsp, 8
    .cfi_offset %rip, -8
    SAVE
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    RESUME
END wsf_arch_switch_from

    .hidden wsf_arch_call_guarded
FUNCTION wsf_arch_call_guarded
    push %rax
    .cfi_adjust_cfa_offset 8
    call *%rsi
    pop %rcx
    .cfi_adjust_cfa_offset -8
    ret
END wsf_arch_call_guarded

/* MXCSR above its six flags, with the x87 control word above that. */
#define MXCSR_FLAGS 0x3f

    .hidden wsf_arch_fp_control
FUNCTION wsf_arch_fp_control
    stmxcsr -8(%rsp)
    fnstcw -4(%rsp)
    mov -8(%rsp), %ecx
    and $~MXCSR_FLAGS, %ecx
    movzwl -4(%rsp), %eax
    shl $32, %rax
    or %rcx, %rax
    ret
END wsf_arch_fp_control

    .hidden wsf_arch_set_fp_control
FUNCTION wsf_arch_set_fp_control
    stmxcsr -8(%rsp)
    mov -8(%rsp), %eax
    and $MXCSR_FLAGS, %eax
    or %rdi, %rax
    mov %rax, -8(%rsp)
    ldmxcsr -8(%rsp)
    fldcw -4(%rsp)
    ret
END wsf_arch_set_fp_control

    .hidden wsf_arch_give_fp_state
FUNCTION wsf_arch_give_fp_state
    stmxcsr SAVED_MXCSR(%rdi)
    fnstcw SAVED_X87(%rdi)
    ret
END wsf_arch_give_fp_state

#endif

#include "runtime/arch/marks.inc"
