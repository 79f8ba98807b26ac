/* Offsets and constants for the machine code. fork.c checks each against the C declarations. */
#ifndef RUNTIME_SCHEDULER_LAYOUT_H
#define RUNTIME_SCHEDULER_LAYOUT_H

#define WORKER_BOTTOM 0
#define WORKER_PUSH_LIMIT 8
#define WORKER_POP_FLOOR 16
#define WORKER_CELLS 24
#define WORKER_MASK 32
#define WORKER_FREE_SLOTS 40
#define WORKER_POOL 48
#define WORKER_SPAWNS 88
#define WORKER_PUSHES_FUTURES 64
#define WORKER_EXCEPTIONS 80
#define WORKER_LAUNCH_CHECKS 384
#define WORKER_STACKS 512

#define SLOT_STATE 0
#define SLOT_CONTINUATION 8
#define SLOT_NEXT 8
#define SLOT_POSITION 8
#define SLOT_FN 24
#define SLOT_WORD 32
#define SLOT_PARENT_BOTTOM 40

#define STACK_NEXT 0
#define STACK_SLOT 8

#define CHECK_EXCEPTIONS (1LL << 61)
#define CHILD_MARK 0
#define CHILD_LINK 8
#define CHILD_FN 16
#define CHILD_WORD 24

#define CHILD_DONE 1
#define ENTRY_CHILD_PARENT 4
#define STATE_READY 1
#define ENTRY_CONTINUATION 1

/* Optionally, wsf_fork and the wsf_launch functions are in machine code. */
#ifdef __x86_64__
#define WSF_ARCH_HAS_FORK 1
#else
#define WSF_ARCH_HAS_FORK 0
#endif

#endif
