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
    RESUME
END wsf_arch_call

    .hidden wsf_arch_switch
FUNCTION wsf_arch_switch
    SAVE
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    mov %rdx, %rax
    mov %rcx, %rdx
    RESUME
END wsf_arch_switch

    .hidden wsf_arch_call_guarded
FUNCTION wsf_arch_call_guarded
    push %rax
    .cfi_adjust_cfa_offset 8
    call *%rsi
    pop %rcx
    .cfi_adjust_cfa_offset -8
    ret
END wsf_arch_call_guarded

#endif

    .section .note.GNU-stack, "", %progbits
