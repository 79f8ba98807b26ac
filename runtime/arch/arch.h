/* What each architecture provides. A saved context is a stack pointer, beside which lie the
 * callee-saved registers, the floating-point control state and a return address. */
#ifndef RUNTIME_ARCH_ARCH_H
#define RUNTIME_ARCH_ARCH_H

#include <wsf.h>

/* Saves the caller in *save and calls entry(arg) on the stack below `top`; then resumes the context
 * that `entry` returns. A backtrace from inside `entry` ends here. */
void wsf_arch_call(void **save, void *top, void *(*entry)(void *arg), void *arg);

/* Saves the caller in *save and resumes `target`. If that was saved by the architecture's own
 * wsf_launch_, the fork returns the handle {slot, tag}. */
#ifdef __x86_64__
#include "runtime/arch/x86_64.h"
#else
void wsf_arch_switch(void **save, void *target, struct wsf_slot_ *slot, uint64_t tag);
#endif

/* Returns fn(arg), from a frame that no C++ exception can pass; see unwind.c. */
void *wsf_arch_call_guarded(void *arg, wsf_fn fn);

/* The floating-point control state, without its status flags, in at most 48 bits. */
uint64_t wsf_arch_fp_control(void);
void wsf_arch_set_fp_control(uint64_t control);

/* Puts the caller's floating-point state into a context that was saved without one. */
void wsf_arch_give_fp_state(void *context);

#endif
