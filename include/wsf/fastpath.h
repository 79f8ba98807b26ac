/* The owner's side of a fork and a touch, shared by the library and by the wrappers that
 * compile it into the program. Part of wsf.h; nothing here is for programs to name.
 *
 * These layouts are ABI. Every inline path gives way to a library call when `free_slots` is null
 * and `pool` matches no slot, so a later library can retire them without breaking a program.
 * The deque's protocol is explained in runtime/worker/deque.h. */
#ifndef WSF_FASTPATH_H
#define WSF_FASTPATH_H

#include "exceptions.h"

#ifdef __cplusplus
extern "C++" {
#include <atomic>
}
#define WSF_ATOMIC_(type) std::atomic<type>
#define WSF_STD_(name) std::name
extern "C" {
#else
#include <stdatomic.h>
#include <stdbool.h>
#define WSF_ATOMIC_(type) _Atomic(type)
#define WSF_STD_(name) name
#endif

#define WSF_LOAD_(place, order)                                                                    \
    WSF_STD_(atomic_load_explicit)(&(place), WSF_STD_(memory_order_##order))
#define WSF_STORE_(place, value, order)                                                            \
    WSF_STD_(atomic_store_explicit)(&(place), value, WSF_STD_(memory_order_##order))
#define WSF_COMPILER_FENCE_() WSF_STD_(atomic_signal_fence)(WSF_STD_(memory_order_seq_cst))
#define WSF_LIKELY_(condition) __builtin_expect(!!(condition), 1)
#define WSF_UNLIKELY_(condition) __builtin_expect(!!(condition), 0)
/* For parent-first's branches: future-first, the default and the dearer, gets the straight line. */
#define WSF_SOMETIMES_(condition) __builtin_expect_with_probability(!!(condition), 1, 0.35)

/* Under -fsanitize=thread, which `wsf cc` uses too, the runtime's own accesses stay in the library
 * so that they are not taken for the program's. */
#if defined(__SANITIZE_THREAD__)
#define WSF_INLINE_PATHS_ 0
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define WSF_INLINE_PATHS_ 0
#endif
#endif
#ifndef WSF_INLINE_PATHS_
#define WSF_INLINE_PATHS_ 1
#endif

/* A slot's state is its generation, which a handle carries as its tag, plus flags in the low byte.
 * No flag is set while the future has yet to end and nobody waits for it, or the slot is free. */
#define WSF_READY_ UINT64_C(1)
#define WSF_GENERATION_ UINT64_C(256)
#define WSF_FRAME_BYTES_ 64

/* A slot plus this is the entry, for a deque, of the parent that has launched it. */
#define WSF_ENTRY_CONTINUATION_ 1

/* Most promises have a small slot, which ends before `word`; see runtime/memory/slot.h. */
struct wsf_slot_ {
    WSF_ATOMIC_(uint64_t) state;
    union {
        struct wsf_slot_ *next;        /* in a free list */
        void *continuation;            /* future-first: the parent's saved registers */
        WSF_ATOMIC_(int64_t) position; /* parent-first: its index in the deque, until it starts */
        struct wsf_waiter_ *small_waiters;
        const void *next_promise; /* in a fulfilled promise: a guess, see wsf_touch_small_ */
    };
    struct wsf_slot_pool_ *pool; /* the run and the worker that it is lent to */
    union {
        wsf_fn fn; /* null for a promise */
        void *small_word;
    };
    void *word; /* the argument, or where the promise was made; then the value */
    union {
        struct wsf_waiter_ *waiters;     /* latest first */
        struct wsf_stack_ *parent_stack; /* until the fork returns */
        int64_t parent_bottom;           /* or, in machine code, the bottom after its push */
        struct wsf_slot_ *older;         /* in a group, until its sync */
    };
    uint64_t name; /* for an observer */
    void *box;     /* a frame too large for the slot, kept for its next user */
};

/* A typed task's arguments, then its result. Frames lie in the page after their slots, which
 * futures of one word never touch, and a line askew, so that the two do not share a cache set. */
#define WSF_FRAME_OFFSET_ (4096 - WSF_FRAME_BYTES_)

WSF_INLINE_ void *wsf_frame_of_(struct wsf_slot_ *slot) {
    return __builtin_assume_aligned((char *)slot + WSF_FRAME_OFFSET_, WSF_FRAME_BYTES_);
}

/* A typed task's entry that only machine code calls. It returns the result, if any, in an integer
 * register without widening it: so it can end in a jump to the task. */
typedef void (*wsf_direct_)(void);

/* What a worker uses at every fork. Outside a task, one that sends every path to the library. */
struct wsf_hot_ {
    WSF_ATOMIC_(int64_t) bottom;
    WSF_ATOMIC_(int64_t) push_limit; /* a push that reaches this must call wsf_pushed_ */
    WSF_ATOMIC_(int64_t) pop_floor;  /* a pop below this needs the fence */
    WSF_ATOMIC_(uintptr_t) * cells;
    int64_t mask;
    struct wsf_slot_ *free_slots;
    struct wsf_slot_pool_ *pool; /* null when every touch must go through the library */
    uintptr_t stack_floor;       /* above this, a called future still has its promised stack */
    bool pushes_futures;         /* parent-first, and no tool needs to see the fork */
    int id_plus_one;             /* or 0, to ask wsf_worker_id */
    /* stack_floor for code that can stop a C++ exception; see exceptions.h. */
    uintptr_t guarded_floor;
    struct wsf_exceptions_ *exceptions; /* its thread's */
    uint64_t spawns;                    /* scoped tasks not yet in the statistics */
    /* As `free_slots` and `pool`, for small slots. */
    struct wsf_slot_ *free_small_slots;
    struct wsf_slot_pool_ *small_pool;
    /* Forks into a slot that is off the free list and holds its `fn`, which `direct` may be. Null
     * if `pushes_futures`, so that one load gives both the policy and the call. */
    void (*launch)(void *arg, wsf_direct_ direct, struct wsf_hot_ *hot, uintptr_t entry);
};

extern __attribute__((visibility("default"),
                      tls_model("initial-exec"))) __thread struct wsf_hot_ *wsf_here_;

WSF_API void wsf_pushed_(struct wsf_hot_ *hot);
/* `launch` for programs built against release 0.1. */
WSF_API wsf_future wsf_launch_(void *arg, wsf_fn fn, struct wsf_hot_ *hot, struct wsf_slot_ *slot);
WSF_API wsf_future wsf_fork_copy_(wsf_fn fn, const void *args, size_t args_bytes,
                                  size_t frame_bytes, size_t alignment);
/* Room for the frame of the calling task's next wsf_fork, or wsf_spawn. */
WSF_API void *wsf_next_frame_(size_t bytes, size_t alignment, bool for_spawn);
/* A promise with a frame, and room there for its value: null if wsf_fulfill is going to refuse the
 * handle. */
WSF_API wsf_future wsf_framed_promise_(void);
WSF_API void *wsf_promise_frame_(wsf_future promise, size_t bytes, size_t alignment);
/* A touch that leaves the handle, and so the frame, for wsf_release to end. */
WSF_API void *wsf_touch_keep_(wsf_future future);
WSF_API void wsf_touch_copy_(wsf_future future, void *result, size_t bytes);
WSF_API void wsf_get_copy_(wsf_future future, void *result, size_t bytes);

/* Volatile assembly, because a compiler may keep a thread-local's address across a call, and the
 * task may have moved to another thread meanwhile. */
WSF_INLINE_ struct wsf_hot_ *wsf_current_(void) {
    struct wsf_hot_ *hot;
#if defined(__x86_64__) && defined(__LP64__)
    __asm__ __volatile__("movq wsf_here_@gottpoff(%%rip), %0\n\tmovq %%fs:(%0), %0" : "=r"(hot));
#elif defined(__aarch64__) && defined(__LP64__)
    void *thread;
    __asm__ __volatile__("adrp %0, :gottprel:wsf_here_\n\t"
                         "ldr %0, [%0, #:gottprel_lo12:wsf_here_]\n\t"
                         "mrs %1, tpidr_el0\n\tldr %0, [%1, %0]"
                         : "=r"(hot), "=r"(thread));
#else
#error "wsf switches stacks by hand, and has code for 64-bit x86 and AArch64 only"
#endif
    return hot;
}

WSF_INLINE_ bool wsf_stack_is_above_(const uintptr_t *floor) {
#if defined(__x86_64__)
    bool above;
    __asm__ __volatile__("cmpq %1, %%rsp" : "=@cca"(above) : "m"(*floor));
    return above;
#else
    uintptr_t pointer;
    __asm__ __volatile__("mov %0, sp" : "=r"(pointer));
    return pointer > *floor;
#endif
}

/* Whether this code may call an unstarted future here, through WSF_RETURN_GUARDED_. */
WSF_INLINE_ bool wsf_has_stack_(const struct wsf_hot_ *hot) {
#ifdef __EXCEPTIONS
    return wsf_stack_is_above_(&hot->guarded_floor) &&
           !((uintptr_t)hot->exceptions->caught | hot->exceptions->uncaught);
#else
    return wsf_stack_is_above_(&hot->stack_floor);
#endif
}

/* `bottom` is the deque's. */
WSF_INLINE_ void wsf_push_(struct wsf_hot_ *hot, int64_t bottom, uintptr_t entry) {
    WSF_STORE_(hot->cells[bottom & hot->mask], entry, relaxed);
    /* Release: a thief that sees the new bottom (acquire in wsf_deque_steal) sees the entry. */
    WSF_STORE_(hot->bottom, bottom + 1, release);
    /* A worker about to sleep lowers the limit, then runs this fence for us with membarrier. */
    WSF_COMPILER_FENCE_();
    if (WSF_UNLIKELY_(bottom >= WSF_LOAD_(hot->push_limit, relaxed))) {
        wsf_pushed_(hot);
    }
}

/* Pops the entry at `last`, the bottom of the deque, if it is out of the thieves' reach. */
WSF_INLINE_ bool wsf_lower_bottom_(struct wsf_hot_ *hot, int64_t last) {
    /* Release: whichever bottom a thief reads, it sees the entries below it. */
    WSF_STORE_(hot->bottom, last, release);
    /* A thief that wants more raises the floor, then runs this fence for us with membarrier. */
    WSF_COMPILER_FENCE_();
    if (WSF_UNLIKELY_(last < WSF_LOAD_(hot->pop_floor, relaxed))) {
        WSF_STORE_(hot->bottom, last + 1, release);
        return false;
    }
    return true;
}

/* Pops a future that this worker pushed, if it lies at the bottom and out of the thieves' reach.
 * The new bottom comes from the slot, so that forks do not form one long chain of loads and stores.
 */
WSF_INLINE_ bool wsf_pop_unfenced_(struct wsf_hot_ *hot, struct wsf_slot_ *slot) {
    int64_t last = WSF_LOAD_(slot->position, relaxed);
    return WSF_LIKELY_(WSF_LOAD_(hot->bottom, relaxed) - last == 1) && wsf_lower_bottom_(hot, last);
}

/* The head of the worker's free list, if `wanted`. The load need not be atomic, but GCC weighs an
 * atomic one as a call; it then expects a task's base case to be common, and inlines that test. */
WSF_INLINE_ struct wsf_slot_ *wsf_free_slot_(struct wsf_hot_ *hot, bool wanted) {
    return wanted ? __atomic_load_n(&hot->free_slots, __ATOMIC_RELAXED) : NULL;
}

/* The parent-first fork into `slot`, the head of the worker's free list. */
WSF_INLINE_ wsf_future wsf_push_slot_(struct wsf_hot_ *hot, struct wsf_slot_ *slot, wsf_fn fn,
                                      void *arg) {
    wsf_future future;
    hot->free_slots = slot->next;
    slot->fn = fn;
    future.slot_ = slot;
    future.tag_ = WSF_LOAD_(slot->state, relaxed);
    slot->word = arg;
    int64_t bottom = WSF_LOAD_(hot->bottom, relaxed);
    WSF_STORE_(slot->position, bottom, relaxed);
    wsf_push_(hot, bottom, (uintptr_t)slot);
    return future;
}

/* Clang's control-flow integrity would refuse a call through a pointer into the library. */
#ifdef __clang__
#define WSF_CALLS_LIBRARY_ __attribute__((no_sanitize("cfi-icall")))
#else
#define WSF_CALLS_LIBRARY_
#endif

/* The same for either policy. A typed task may have a `direct`. */
WSF_INLINE_ WSF_CALLS_LIBRARY_ wsf_future wsf_fork_slot_(struct wsf_hot_ *hot,
                                                         struct wsf_slot_ *slot, wsf_fn fn,
                                                         void *arg, wsf_direct_ direct) {
    __typeof__(hot->launch) launch = hot->launch;
    if (WSF_SOMETIMES_(!launch)) {
        return wsf_push_slot_(hot, slot, fn, arg);
    }
    wsf_future future = {slot, WSF_LOAD_(slot->state, relaxed)};
    hot->free_slots = slot->next;
    slot->fn = fn;
    launch(arg, direct ? direct : (wsf_direct_)fn, hot, (uintptr_t)slot + WSF_ENTRY_CONTINUATION_);
    return future;
}

/* Lets the compiler drop a touch's test for a zeroed handle. The assembly keeps GCC from holding
 * the slot and the address of its state in a register each. */
WSF_INLINE_ wsf_future wsf_forked_(wsf_future future) {
    __asm__("" : "+r"(future.slot_));
    if (!future.slot_) {
        __builtin_unreachable();
    }
    return future;
}

/* For a slot of the worker's own pool, which no other task may be using. */
WSF_INLINE_ void wsf_end_handle_(struct wsf_hot_ *hot, wsf_future future) {
    WSF_STORE_(future.slot_->state, future.tag_ + WSF_GENERATION_, relaxed);
    future.slot_->next = hot->free_slots;
    hot->free_slots = future.slot_;
}

typedef enum { WSF_TAKEN_NOT_, WSF_TAKEN_READY_, WSF_TAKEN_UNSTARTED_ } wsf_taken_;

/* Ends the handle if its future is ready, or can be called here and now. The slot keeps its
 * contents until this worker forks again. */
WSF_INLINE_ wsf_taken_ wsf_take_(wsf_future future) {
    struct wsf_hot_ *hot = wsf_current_();
    struct wsf_slot_ *slot = future.slot_;
    wsf_taken_ taken = WSF_TAKEN_UNSTARTED_;
    uint64_t flags;
    if (WSF_UNLIKELY_(!slot)) {
        return WSF_TAKEN_NOT_;
    }
    /* Acquire: pairs with the release that made the future ready, so its value is visible. */
    flags = WSF_LOAD_(slot->state, acquire) - future.tag_;
    if (WSF_UNLIKELY_(slot->pool != hot->pool)) {
        return WSF_TAKEN_NOT_;
    }
    if (flags == 0) {
        if (WSF_UNLIKELY_(!wsf_has_stack_(hot) || !wsf_pop_unfenced_(hot, slot))) {
            return WSF_TAKEN_NOT_;
        }
    } else if (WSF_LIKELY_(flags == WSF_READY_)) {
        taken = WSF_TAKEN_READY_;
    } else {
        return WSF_TAKEN_NOT_;
    }
    wsf_end_handle_(hot, future);
    return taken;
}

WSF_INLINE_ void *wsf_call_(wsf_fn fn, void *arg) {
    WSF_RETURN_GUARDED_(void *, fn(arg));
}

/* The touch of a fulfilled promise in a small slot of the worker's own. */
WSF_INLINE_ bool wsf_touch_small_(wsf_future future, void **value) {
    struct wsf_hot_ *hot = wsf_current_();
    struct wsf_slot_ *slot = future.slot_;
    /* Acquire: as in wsf_take_. */
    if (!slot || WSF_LOAD_(slot->state, acquire) != future.tag_ + WSF_READY_ ||
        slot->pool != hot->small_pool) {
        return false;
    }
    /* In a stream, each promise is made just before the last is fulfilled. So this fetches the next
     * one beside the cell that points to it, and not after that. */
    __builtin_prefetch(slot->next_promise);
    *value = slot->small_word;
    WSF_STORE_(slot->state, future.tag_ + WSF_GENERATION_, relaxed);
    slot->next = hot->free_small_slots;
    hot->free_small_slots = slot;
    return true;
}

/* The touch of a future whose value is one word. */
WSF_INLINE_ bool wsf_touch_inline_(wsf_future future, void **value) {
    wsf_taken_ taken = wsf_take_(future);
    if (taken == WSF_TAKEN_NOT_) {
        return wsf_touch_small_(future, value);
    }
    *value = future.slot_->word;
    if (taken == WSF_TAKEN_UNSTARTED_) {
        *value = wsf_call_(future.slot_->fn, *value);
    }
    return true;
}

#ifdef __cplusplus
}
#endif

#endif
