/* What the runtime needs of the kernel and the CPU: waiting, ordering and time. */
#ifndef RUNTIME_OS_SYSTEM_H
#define RUNTIME_OS_SYSTEM_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Two 64-byte lines: many CPUs fetch them in pairs. */
#define WSF_APART _Alignas(128)

#define WSF_MICROSECOND INT64_C(1000)
#define WSF_MILLISECOND INT64_C(1000000)
#define WSF_FOREVER INT64_C(-1)

/* A point where another thread's timing matters. Stress builds put delays here. */
#ifdef WSF_STRESS
__attribute__((visibility("default"))) void wsf_stress_point(void);
#define WSF_RACY_POINT() wsf_stress_point()
#else
#define WSF_RACY_POINT() ((void)0)
#endif

static inline void wsf_relax(void) {
#ifdef __x86_64__
    __builtin_ia32_pause();
#else
    __asm__ __volatile__("isb");
#endif
}

/* The sequentially consistent fence. */
static inline void wsf_fence(void) {
#ifdef __x86_64__
    /* As strong as mfence for ordinary memory, and several times cheaper. */
    __asm__ __volatile__("lock orq $0, -8(%%rsp)" ::: "memory", "cc");
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

/* Adds to a counter that only the caller writes. */
static inline void wsf_count(_Atomic uint64_t *counter, uint64_t amount) {
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
                          memory_order_relaxed);
}

/* One turn of a wait for another thread, which may have lost its CPU. Start *turns at 0. */
void wsf_spin(unsigned *turns);

/* Monotonic nanoseconds. */
int64_t wsf_now(void);

/* Sleeps while *word is `value`, for at most `nanoseconds`. May return early. */
void wsf_futex_wait(_Atomic uint32_t *word, uint32_t value, int64_t nanoseconds);
void wsf_futex_wake(_Atomic uint32_t *word);

/* Asks the kernel for wsf_fence_everyone. */
void wsf_fence_everyone_enable(void);
bool wsf_fence_everyone_works(void);

/* Makes every thread of the process run a fence. False if the kernel refuses, now and from now. */
bool wsf_fence_everyone(void);

/* For the few lists that all runtimes share. No system call is made under it. */
void wsf_process_lock(void);
void wsf_process_unlock(void);

#endif
