/* The forks of fork.c and spawn.c for x86-64, System V ABI, without their frames. */
#if defined(__x86_64__)

#include "runtime/arch/x86_64.inc"
#include "runtime/scheduler/layout.h"

.macro CURRENT_WORKER register
    mov wsf_here_@gottpoff(%rip), \register
    mov %fs:(\register), \register
.endm

/* wsf_push_ for the worker in %rdx, but for its last step: "greater" asks for wsf_pushed_. */
.macro PUSH_ENTRY entry, position, new_bottom:vararg
    mov WORKER_BOTTOM(%rdx), %r8
    .ifnb \position
    mov %r8, \position
    .endif
    lea 1(%r8), %r9
    and WORKER_MASK(%rdx), %r8
    mov WORKER_CELLS(%rdx), %r10
    mov \entry, (%r10,%r8,8)
    .ifnb \new_bottom
    mov %r9, \new_bottom
    .endif
    mov %r9, WORKER_BOTTOM(%rdx)
    cmp WORKER_PUSH_LIMIT(%rdx), %r9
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

/* "Zero" if the worker's thread has no C++ exception under way. */
.macro TEST_EXCEPTIONS worker, scratch, other
    mov WORKER_EXCEPTIONS(\worker), \scratch
    mov 8(\scratch), \other\()d
    or (\scratch), \other
.endm

/* For a worker with launch_checks, or with no free stack in %rax: goes on at `launch` if it only
 * has to look at its thread's C++ exceptions, and there are none. */
.macro LAUNCH_IF_CHECKS_PASS worker, scratch, other, launch
    movabs $CHECK_EXCEPTIONS, \scratch
    cmp WORKER_LAUNCH_CHECKS(\worker), \scratch
    jne 1f
    test %rax, %rax
    jz 1f
    TEST_EXCEPTIONS \worker, \scratch, \other
    jz \launch
1:
.endm

/* A launch reaches its slot through the entry that it pushes, which saves a register's move. */
#define TAG ENTRY_CONTINUATION

/* The body of a launch (arg %rdi, fn %rsi, worker %rdx, entry %rcx), which may return the handle in
 * %rax and %rdx. The future is called and returns, so the return predictor stays in step. If the
 * continuation is still ours then, the future has preserved the parent's registers, and nothing is
 * restored. */
.macro LAUNCH returns_handle, for_cxx=0
    mov WORKER_STACKS(%rdx), %rax
    .if \for_cxx
    test %rax, %rax
    jz .Lcheck\@
    TEST_EXCEPTIONS %rdx, %r8, %r9
    jnz .Lcheck\@
    .else
    cmp WORKER_LAUNCH_CHECKS(%rdx), %rax
    jbe .Lcheck\@
    .endif
.Llaunch\@:
    .cfi_remember_state
    SAVE
    mov %rsp, SLOT_CONTINUATION-TAG(%rcx)
    ENTER_STACK %rcx

    /* Only now that we have left the parent's stack: a thief may resume it at once. */
    PUSH_ENTRY %rcx, , SLOT_PARENT_BOTTOM-TAG(%rcx)
    jg .Lattend\@
.Lrun\@:
    call *%rsi
    mov STACK_SLOT(%rsp), %rcx

    /* The pop, on whichever worker we are now. Resuming the parent clears `parent_bottom`. */
    CURRENT_WORKER %rdi
    mov SLOT_PARENT_BOTTOM-TAG(%rcx), %r8
    cmp WORKER_BOTTOM(%rdi), %r8
    jne .Lend_in_c\@
    dec %r8
    mov %r8, WORKER_BOTTOM(%rdi)
    cmp WORKER_POP_FLOOR(%rdi), %r8
    jl .Lundo_pop\@

    /* Nobody has seen the handle yet, so plain stores make the future ready. */
    mov %rax, SLOT_WORD-TAG(%rcx)
    .if \returns_handle
    mov SLOT_STATE-TAG(%rcx), %rdx
    lea -TAG(%rcx), %rax
    .endif
    addq $STATE_READY, SLOT_STATE-TAG(%rcx)
    PUT_STACK
    mov SLOT_CONTINUATION-TAG(%rcx), %rsp
    .cfi_restore_state
    .cfi_remember_state
    ret

.Lcheck\@:
    LAUNCH_IF_CHECKS_PASS %rdx, %r8, %r9, .Llaunch\@
    mov SLOT_FN-TAG(%rcx), %rsi
    sub $TAG, %rcx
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
    lea -TAG(%rcx), %rbx
    mov %rbx, STACK_SLOT(%rsp)
    mov SLOT_STATE-TAG(%rcx), %r12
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
    add $TAG, %rcx
    LAUNCH 1
END wsf_launch_

    .hidden wsf_launch
FUNCTION wsf_launch
    LAUNCH 0
END wsf_launch

/* For an unwatched worker whose launch_checks will always ask for a look at the exceptions. */
    .hidden wsf_launch_cxx
FUNCTION wsf_launch_cxx
    LAUNCH 0, 1
END wsf_launch_cxx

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
    add $TAG, %rcx
    LAUNCH 1

    .p2align 6
.Lparent_first:
    mov SLOT_STATE(%rcx), %r11
    mov %rsi, SLOT_WORD(%rcx)
    PUSH_ENTRY %rcx, SLOT_POSITION(%rcx)
    mov %rcx, %rax
    xchg %r11, %rdx
    jg .Lattend_and_return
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
    jg .Lattend_for_child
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
