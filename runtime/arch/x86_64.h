/* wsf_arch_switch for x86-64. Part of arch.h.
 *
 * It jumps where it might call. A call that never returns would stay in the CPU's return predictor,
 * and spoil the returns of every task that runs next.
 *
 * Invariant: a function that uses it also makes a real call, and so keeps nothing in the red zone;
 * and is not inlined into a program, which may use registers that the library was not built for. */
#ifndef RUNTIME_ARCH_X86_64_H
#define RUNTIME_ARCH_X86_64_H

#include <wsf.h>

#ifdef __AVX512F__
#define WSF_AVX512_REGISTERS                                                                       \
    "xmm16", "xmm17", "xmm18", "xmm19", "xmm20", "xmm21", "xmm22", "xmm23", "xmm24", "xmm25",      \
        "xmm26", "xmm27", "xmm28", "xmm29", "xmm30", "xmm31", "k0", "k1", "k2", "k3", "k4", "k5",  \
        "k6", "k7",
#else
#define WSF_AVX512_REGISTERS
#endif

#ifdef __APX_F__
#define WSF_APX_REGISTERS                                                                          \
    "r16", "r17", "r18", "r19", "r20", "r21", "r22", "r23", "r24", "r25", "r26", "r27", "r28",     \
        "r29", "r30", "r31",
#else
#define WSF_APX_REGISTERS
#endif

/* Whatever a call may change, but for the operands below. */
#define WSF_CALLER_SAVED                                                                           \
    WSF_AVX512_REGISTERS WSF_APX_REGISTERS "rcx", "r8", "r9", "r10", "r11", "xmm0", "xmm1",        \
        "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", \
        "xmm13", "xmm14", "xmm15", "st", "st(1)", "st(2)", "st(3)", "st(4)", "st(5)", "st(6)",     \
        "st(7)", "cc", "memory"

WSF_INLINE_ void wsf_arch_switch(void **save, void *target, struct wsf_slot_ *slot, uint64_t tag) {
    __asm__ __volatile__("lea 1f(%%rip), %%rcx\n\tjmp wsf_arch_switch_from\n1:"
                         : "+D"(save), "+S"(target), "+a"(slot), "+d"(tag)
                         :
                         : WSF_CALLER_SAVED);
}

#endif
