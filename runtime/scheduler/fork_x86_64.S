/* The forks of fork.c and spawn.c for x86-64, System V ABI, without their frames. */
#if defined(__x86_64__)

#include "runtime/arch/x86_64.inc"
#include "runtime/scheduler/layout.h"

.macro CURRENT_WORKER register
    mov wsf_here_@gottpoff(%rip), \register
    mov %fs:(\register), \register
.endm

/* wsf_push_ for the worker in %rdx, but for its last step: "greater or equal" asks for wsf_pushed_. */
.macro PUSH_ENTRY entry, position
    mov WORKER_BOTTOM(%rdx), %r8
    .ifnb \position
    mov %r8, \position
    .endif
    mov WORKER_CELLS(%rdx), %r10
    mov WORKER_MASK(%rdx), %r9
    and %r8, %r9
    mov \entry, (%r10,%r9,8)
    lea 1(%r8), %r9
    mov %r9, WORKER_BOTTOM(%rdx)
    cmp WORKER_PUSH_LIMIT(%rdx), %r8
.endm

/* SAVE's registers, in the red zone, which signals leave alone: stores are cheaper here than pushes.
 * The context is at %r11. */
.macro SAVE_IN_RED_ZONE
    lea -SAVED_BYTES(%rsp), %r11
    mov %rbp, 48(%r11)
    mov %rbx, 40(%r11)
    mov %r12, 32(%r11)
    mov %r13, 24(%r11)
    mov %r14, 16(%r11)
    mov %r15, 8(%r11)
.endm

/* Moves to the stack in %rax, the head of the free list of the worker in %rdx. */
.macro ENTER_STACK future
    mov STACK_NEXT(%rax), %r8
    mov %r8, WORKER_STACKS(%rdx)
    mov \future, STACK_SLOT(%rax)
    mov %rax, %rsp
    OUTERMOST
.endm

/* wsf_deque_pop_entry, for the parent of the stack's future (%rcx), on whichever worker (%rdi) we
 * are now. At `undo` the bottom, %r8, has been lowered. */
.macro POP_PARENT kind, absent, undo
    CURRENT_WORKER %rdi
    mov STACK_SLOT(%rsp), %rcx
    mov WORKER_BOTTOM(%rdi), %r8
    mov WORKER_CELLS(%rdi), %r10
    lea \kind(%rcx), %r11
    dec %r8
    mov WORKER_MASK(%rdi), %r9
    and %r8, %r9
    cmp %r11, (%r10,%r9,8)
    jne \absent
    mov %r8, WORKER_BOTTOM(%rdi)
    cmp WORKER_POP_FLOOR(%rdi), %r8
    jl \undo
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

/* For a worker with launch_checks: goes on at `launch` if it only has to look at its thread's C++
 * exceptions, and there are none. */
.macro LAUNCH_IF_CHECKS_PASS worker, scratch, other, launch
    cmpb $CHECK_EXCEPTIONS, WORKER_LAUNCH_CHECKS(\worker)
    jne 1f
    mov WORKER_EXCEPTIONS(\worker), \scratch
    mov 8(\scratch), \other\()d
    or (\scratch), \other
    jz \launch
1:
.endm

/* wsf_fork(fn %rdi, arg %rsi) is wsf_fork_slot_. It is here so that future-first can run on into
 * wsf_launch_: a further call and return for each fork would overflow the return predictor. */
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
    .size wsf_fork, . - wsf_fork

/* wsf_launch_(arg %rdi, fn %rsi, worker %rdx, slot %rcx) returns the handle in %rax and %rdx.
 * The future is called and returns, so the return predictor stays in step. If the continuation is
 * still ours then, the future has preserved the parent's registers, and nothing is restored. */
    .globl wsf_launch_
    .type wsf_launch_, @function
wsf_launch_:
    endbr64
    mov WORKER_STACKS(%rdx), %rax
    test %rax, %rax
    jz .Llaunch_in_c
    cmpb $0, WORKER_LAUNCH_CHECKS(%rdx)
    jne .Lcheck_launch
.Llaunch:
    .cfi_remember_state

    SAVE_IN_RED_ZONE
    stmxcsr (%r11)
    fnstcw 4(%r11)
    mov %r11, SLOT_CONTINUATION(%rcx)
    ENTER_STACK %rcx

    /* Only now that we have left the parent's stack: a thief may resume it at once. */
    lea ENTRY_CONTINUATION(%rcx), %r11
    PUSH_ENTRY %r11
    jge .Lattend
.Lrun:
    call *%rsi

    POP_PARENT ENTRY_CONTINUATION, .Lend_in_c, .Lundo_pop

    /* Nobody has seen the handle yet, so plain stores make the future ready. */
    mov %rax, SLOT_WORD(%rcx)
    mov SLOT_STATE(%rcx), %rdx
    lea STATE_READY(%rdx), %r8
    mov %r8, SLOT_STATE(%rcx)
    PUT_STACK
    mov SLOT_CONTINUATION(%rcx), %r8
    mov %rcx, %rax
    lea SAVED_BYTES(%r8), %rsp
    .cfi_restore_state
    .cfi_remember_state
    ret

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

.Lcheck_launch:
    LAUNCH_IF_CHECKS_PASS %rdx, %r8, %r9, .Llaunch
.Llaunch_in_c:
    mov (%rsp), %r8
    jmp wsf_fork_launch

    OUTERMOST
.Lattend:
    ATTEND
    jmp .Lrun

.Lundo_pop:
    inc %r8
    mov %r8, WORKER_BOTTOM(%rdi)
.Lend_in_c:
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
END wsf_launch_

/* wsf_launch_child_(child %rdi, fn %rsi, worker %rdx) is the same for a scoped task, with its record
 * in place of a slot. The floating-point control state is left to spawn.c. */
FUNCTION wsf_launch_child_
    mov WORKER_STACKS(%rdx), %rax
    test %rax, %rax
    jz .Lchild_in_c
    cmpb $0, WORKER_LAUNCH_CHECKS(%rdx)
    jne .Lcheck_child
.Llaunch_child:
    .cfi_remember_state
    SAVE_IN_RED_ZONE
    mov WORKER_POOL(%rdx), %rcx
    mov %r11, CHILD_MARK(%rdi)
    mov %rcx, CHILD_LINK(%rdi)
    mov %rsi, CHILD_FN(%rdi)
    incq WORKER_SPAWNS(%rdx)
    ENTER_STACK %rdi
    lea ENTRY_CHILD_PARENT(%rdi), %r11
    PUSH_ENTRY %r11
    jge .Lattend_for_child
.Lrun_child:
    call *%rsi

    POP_PARENT ENTRY_CHILD_PARENT, .Lend_child_in_c, .Lundo_child_pop
    PUT_STACK
    mov CHILD_MARK(%rcx), %r8
    movq $CHILD_DONE, CHILD_MARK(%rcx)
    lea SAVED_BYTES(%r8), %rsp
    .cfi_restore_state
    .cfi_remember_state
    ret

.Lcheck_child:
    LAUNCH_IF_CHECKS_PASS %rdx, %r8, %r9, .Llaunch_child
.Lchild_in_c:
    mov (%rsp), %rdx
    jmp wsf_fork_child_at

    OUTERMOST
.Lattend_for_child:
    ATTEND
    jmp .Lrun_child

.Lundo_child_pop:
    inc %r8
    mov %r8, WORKER_BOTTOM(%rdi)
.Lend_child_in_c:
    mov %rsp, %rdi
    call wsf_end_launched_child
    mov %rax, %rsp
    .cfi_restore_state
    RESUME
END wsf_launch_child_

#endif

#include "runtime/arch/marks.inc"
