/* Each task computes while it holds the lock on the total. The cure computes first. */
#include "../work.h"

#include <pthread.h>
#include <stdio.h>
#include <wsf.h>

enum { TASKS = 128, ROUNDS = 60000 };
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static uint64_t total;

static void add(size_t begin, size_t end, void *unused) {
    (void)unused;
    for (size_t i = begin; i < end; i++) {
#ifdef CURED
        uint64_t part = scramble(i, ROUNDS);
        __asm__ volatile("" : "+r"(part)); /* or the compiler may move the work under the lock */
#endif
        pthread_mutex_lock(&lock); /* planted */
#ifndef CURED
        uint64_t part = scramble(i, ROUNDS);
#endif
        total += part;
        pthread_mutex_unlock(&lock);
    }
}

int main(void) {
    int error = wsf_for(0, TASKS, 1, add, NULL);
    printf("%llx\n", (unsigned long long)total);
    return error;
}
