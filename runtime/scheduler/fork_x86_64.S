/* The forks of fork.c and spawn.c for x86-64, System V ABI, without their frames. */
#if defined(__x86_64__)

#include "runtime/arch/x86_64.inc"
#include "runtime/scheduler/layout.h"

.macro CURRENT_WORKER register
    mov wsf_here_@gottpoff(%rip), \register
    mov %fs:(\register), \register
.endm

/* wsf_push_ for the worker in %rdx, but for its last step: "greater or equal" asks for wsf_pushed_. */
.macro PUSH_ENTRY entry, position, new_bottom
    mov WORKER_BOTTOM(%rdx), %r8
    .ifnb \position
    mov %r8, \position
    .endif
    mov WORKER_CELLS(%rdx), %r10
    mov WORKER_MASK(%rdx), %r9
    and %r8, %r9
    mov \entry, (%r10,%r9,8)
    lea 1(%r8), %r9
    .ifnb \new_bottom
    mov %r9, \new_bottom
    .endif
    mov %r9, WORKER_BOTTOM(%rdx)
    cmp WORKER_PUSH_LIMIT(%rdx), %r8
.endm

/* Moves to the stack in %rax, the head of the free list of the worker in %rdx. */
.macro ENTER_STACK slot
    mov STACK_NEXT(%rax), %r8
    mov %r8, WORKER_STACKS(%rdx)
    movq \slot, STACK_SLOT(%rax)
    mov %rax, %rsp
    OUTERMOST
.endm

/* wsf_stack_put for the stack that we are on, and the worker in %rdi. */
.macro PUT_STACK
    mov WORKER_STACKS(%rdi), %r9
    mov %r9, STACK_NEXT(%rsp)
    mov %rsp, WORKER_STACKS(%rdi)
.endm

/* wsf_pushed_, on a fresh stack and before its call. */
.macro ATTEND
    push %rdi
    push %rsi
    mov %rdx, %rdi
    call wsf_pushed_@PLT
    pop %rsi
    pop %rdi
.endm

/* For a worker with launch_checks, or with no free stack in %rax: goes on at `launch` if it only
 * has to look at its thread's C++ exceptions, and there are none. */
.macro LAUNCH_IF_CHECKS_PASS worker, scratch, other, launch
    movabs $CHECK_EXCEPTIONS, \scratch
    cmp WORKER_LAUNCH_CHECKS(\worker), \scratch
    jne 1f
    test %rax, %rax
    jz 1f
    mov WORKER_EXCEPTIONS(\worker), \scratch
    mov 8(\scratch), \other\()d
    or (\scratch), \other
    jz \launch
1:
.endm

/* The body of a launch (arg %rdi, fn %rsi, worker %rdx, slot %rcx), which returns the handle in %rax
 * and %rdx. The future is called and returns, so the return predictor stays in step. If the
 * continuation is still ours then, the future has preserved the parent's registers, and nothing is
 * restored. With `direct`, the slot is the argument, what the call returns goes in its frame, and
 * no handle is returned. */
.macro LAUNCH direct, slot
    mov WORKER_STACKS(%rdx), %rax
    cmp WORKER_LAUNCH_CHECKS(%rdx), %rax
    jbe .Lcheck\@
.Llaunch\@:
    .cfi_remember_state
    SAVE
    mov %rsp, SLOT_CONTINUATION(\slot)
    ENTER_STACK \slot

    /* Only now that we have left the parent's stack: a thief may resume it at once. */
    lea ENTRY_CONTINUATION(\slot), %r11
    PUSH_ENTRY %r11, , SLOT_PARENT_BOTTOM(\slot)
    jge .Lattend\@
.Lrun\@:
    call *%rsi
    mov STACK_SLOT(%rsp), %rcx
    .if \direct
    mov %rax, SLOT_FRAME(%rcx)
    lea SLOT_FRAME(%rcx), %rax
    .endif

    /* The pop, on whichever worker we are now. Resuming the parent clears `parent_bottom`. */
    CURRENT_WORKER %rdi
    mov SLOT_PARENT_BOTTOM(%rcx), %r8
    cmp WORKER_BOTTOM(%rdi), %r8
    jne .Lend_in_c\@
    dec %r8
    mov %r8, WORKER_BOTTOM(%rdi)
    cmp WORKER_POP_FLOOR(%rdi), %r8
    jl .Lundo_pop\@

    /* Nobody has seen the handle yet, so plain stores make the future ready. */
    mov %rax, SLOT_WORD(%rcx)
    .ifeq \direct
    mov SLOT_STATE(%rcx), %rdx
    mov %rcx, %rax
    .endif
    addq $STATE_READY, SLOT_STATE(%rcx)
    PUT_STACK
    mov SLOT_CONTINUATION(%rcx), %rsp
    .cfi_restore_state
    .cfi_remember_state
    ret

.Lcheck\@:
    LAUNCH_IF_CHECKS_PASS %rdx, %r8, %r9, .Llaunch\@
    .if \direct
    mov %rdi, %rcx
    add $SLOT_FRAME, %rdi
    mov SLOT_FN(%rcx), %rsi
    .endif
    mov (%rsp), %r8
    jmp wsf_fork_launch

    OUTERMOST
.Lattend\@:
    ATTEND
    jmp .Lrun\@

.Lundo_pop\@:
    inc %r8
    mov %r8, WORKER_BOTTOM(%rdi)
.Lend_in_c\@:
    mov %rcx, %rbx
    mov SLOT_STATE(%rcx), %r12
    mov %rsp, %rdi
    mov %rax, %rsi
    call wsf_task_end_launched
    mov %rax, %rsp
    mov %rbx, %rax
    mov %r12, %rdx
    .cfi_restore_state
    RESUME
.endm

FUNCTION wsf_launch_
    LAUNCH 0, %rcx
END wsf_launch_

FUNCTION wsf_launch_direct_
    LAUNCH 1, %rdi
END wsf_launch_direct_

/* wsf_fork(fn %rdi, arg %rsi) is wsf_fork_slot_. It is here so that future-first can run on into a
 * launch: a further call and return for each fork would overflow the return predictor. */
FUNCTION wsf_fork
    CURRENT_WORKER %rdx
    mov WORKER_FREE_SLOTS(%rdx), %rcx
    test %rcx, %rcx
    jz .Lfork_in_c
    test %rdi, %rdi
    jz .Lfork_in_c
    mov SLOT_NEXT(%rcx), %rax
    mov %rax, WORKER_FREE_SLOTS(%rdx)
    mov %rdi, SLOT_FN(%rcx)
    cmpb $0, WORKER_PUSHES_FUTURES(%rdx)
    jne .Lparent_first
    xchg %rdi, %rsi
    LAUNCH 0, %rcx

    .p2align 6
.Lparent_first:
    mov SLOT_STATE(%rcx), %r11
    mov %rsi, SLOT_WORD(%rcx)
    PUSH_ENTRY %rcx, SLOT_POSITION(%rcx)
    mov %rcx, %rax
    xchg %r11, %rdx
    jge .Lattend_and_return
    ret

.Lattend_and_return:
    push %rax
    push %rdx
    push %rdx
    .cfi_adjust_cfa_offset 24
    mov %r11, %rdi
    call wsf_pushed_@PLT
    pop %rdx
    pop %rdx
    pop %rax
    .cfi_adjust_cfa_offset -24
    ret

.Lfork_in_c:
    mov (%rsp), %rdx
    jmp wsf_fork_at
END wsf_fork

/* wsf_launch_child_(child %rdi, direct %rsi, worker %rdx) launches a scoped task, which has no slot.
 * Its record stays in %r12 and its index in %rbx. The floating-point state is left to spawn.c. */
FUNCTION wsf_launch_child_
    mov WORKER_STACKS(%rdx), %rax
    cmp WORKER_LAUNCH_CHECKS(%rdx), %rax
    jbe .Lcheck_child
.Llaunch_child:
    .cfi_remember_state
    EACH_REGISTER STORE_REGISTER
    mov WORKER_POOL(%rdx), %rcx
    mov %rsp, CHILD_MARK(%rdi)
    mov %rcx, CHILD_LINK(%rdi)
    incq WORKER_SPAWNS(%rdx)
    ENTER_STACK %rdi
    mov %rdi, %r12
    lea ENTRY_CHILD_PARENT(%rdi), %r11
    PUSH_ENTRY %r11, %rbx
    jge .Lattend_for_child
.Lrun_child:
    call *%rsi
    mov %rax, CHILD_WORD(%r12)

    /* The entry at our index is still our parent's, unless that has been resumed. */
    CURRENT_WORKER %rdi
    lea 1(%rbx), %r8
    cmp WORKER_BOTTOM(%rdi), %r8
    jne .Lend_child_in_c
    mov CHILD_MARK(%r12), %r11
    test %r11, %r11
    js .Lend_child_in_c
    mov %rbx, WORKER_BOTTOM(%rdi)
    cmp WORKER_POP_FLOOR(%rdi), %rbx
    jl .Lundo_child_pop

    PUT_STACK
    movq $CHILD_DONE, CHILD_MARK(%r12)
    mov SAVED_RBX(%r11), %rbx
    mov SAVED_R12(%r11), %r12
    mov %r11, %rsp
    .cfi_restore_state
    .cfi_remember_state
    ret

.Lcheck_child:
    LAUNCH_IF_CHECKS_PASS %rdx, %r8, %r9, .Llaunch_child
    mov CHILD_FN(%rdi), %rsi
    mov (%rsp), %rdx
    jmp wsf_fork_child_at

    OUTERMOST
.Lattend_for_child:
    ATTEND
    jmp .Lrun_child

.Lundo_child_pop:
    mov %r8, WORKER_BOTTOM(%rdi)
.Lend_child_in_c:
    mov %rsp, %rdi
    mov %r12, %rsi
    call wsf_end_launched_child
    mov %rax, %rsp
    .cfi_restore_state
    RESUME
END wsf_launch_child_

#endif

#include "runtime/arch/marks.inc"
