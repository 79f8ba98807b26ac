/* The runtime's own threads, and the others of the process. */
#ifndef RUNTIME_OS_THREADS_H
#define RUNTIME_OS_THREADS_H

#include <pthread.h>
#include <stdbool.h>
#include <sys/types.h>

/* As pthread_create, but with a small stack, since tasks have their own. False if it fails. */
bool wsf_thread_start(pthread_t *thread, void *(*body)(void *), void *argument);

/* The threads of this process; 0 if that cannot be found out. */
long wsf_thread_count(void);

/* Visits the threads of this process, oldest first, with how many are older. Allocates nothing. */
void wsf_threads_visit(void (*visit)(pid_t thread, long age_rank, void *context), void *context);

typedef struct {
    char text[16];
} wsf_thread_name;

/* Empty if it cannot be found out. */
wsf_thread_name wsf_thread_name_of(pid_t thread);

#endif
