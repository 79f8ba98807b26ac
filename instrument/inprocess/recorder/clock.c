#include "instrument/inprocess/recorder/clock.h"

#include <stdbool.h>
#include <time.h>

#ifdef __x86_64__
#include <cpuid.h>
#include <x86intrin.h>
#endif

/* A strand can afford a reading if it lasts this many ticks: about 25 times what one takes. */
#define TICKS_PER_READING 768U
#define ALLOWANCE ((uint64_t)65536 * TICKS_PER_READING)

static uint64_t first_tick;
static uint64_t first_nanosecond;

static uint64_t nanoseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

#ifdef __x86_64__
static bool counter_is_steady;

static void choose_counter(void) {
    const unsigned power_management = 0x80000007;
    const unsigned invariant_counter = 1U << 8;
    unsigned a = 0, b = 0, c = 0, d = 0;
    counter_is_steady = __get_cpuid(power_management, &a, &b, &c, &d) && (d & invariant_counter);
}

static uint64_t ticks_now(void) {
    return counter_is_steady ? __rdtsc() : nanoseconds_now();
}
#else
static void choose_counter(void) {}

static uint64_t ticks_now(void) {
    return nanoseconds_now();
}
#endif

void clock_start(void) {
    choose_counter();
    nanoseconds_now(); /* the first call is slow, and would skew the rate */
    first_nanosecond = nanoseconds_now();
    first_tick = ticks_now();
}

static uint64_t clock_ticks(void) {
    /* Another core's counter may lag a little behind the one that was read first. */
    uint64_t now = ticks_now();
    return now > first_tick ? now - first_tick : 0;
}

void clock_rate(uint64_t *ticks, uint64_t *nanoseconds) {
    *nanoseconds = nanoseconds_now() - first_nanosecond + 1;
    *ticks = clock_ticks() + 1;
}

uint64_t worker_clock_read(worker_clock *clock) {
    uint64_t now = clock_ticks();
    uint64_t elapsed = now > clock->last ? now - clock->last : 0;
    clock->last += elapsed;
    uint64_t steps = clock->granted - clock->untimed + 1;
    uint64_t debt = clock->debt + steps * TICKS_PER_READING;
    debt = debt > elapsed ? debt - elapsed : 0;
    clock->granted = clock->untimed = debt > ALLOWANCE ? CLOCK_STRIDE - 1 : 0;
    clock->debt = debt > ALLOWANCE ? ALLOWANCE : debt;
    return elapsed;
}
