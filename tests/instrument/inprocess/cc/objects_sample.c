/* Misses of known kinds on objects of every sort. It is C and C++ at once. The future does nothing
 * until its parent, which must have been stolen, has done all: the two never overlap in time. */
#include <semaphore.h>
#include <stdlib.h>
#include <wsf.h>

enum { ROUNDS = 1600, LINE = 64 };

static volatile long hits[2] __attribute__((aligned(LINE)));
static long total __attribute__((aligned(LINE)));
static sem_t parent_done;

static void share(int side) {
    for (int i = 0; i < ROUNDS; i++) {
        hits[side] = i; /* false sharing */
    }
    for (int i = 0; i < ROUNDS; i++) {
        __atomic_fetch_add(&total, 1, __ATOMIC_RELAXED); /* true sharing */
    }
}

static void *future(void *unused) {
    while (sem_wait(&parent_done) != 0) {
    }
    share(0);
    return unused;
}

static __attribute__((noinline)) void fill(volatile char *bytes, int lines) {
    for (int i = 0; i < lines; i++) {
        bytes[(size_t)i * LINE] = 1; /* filling */
    }
}

static void *root(void *early) {
    wsf_future other = wsf_fork(future, NULL);
    share(1);
    sem_post(&parent_done);
    wsf_touch(other);

    char local[40 * LINE];
    fill(local, 40);
    fill((char *)early, 30);
#ifdef __cplusplus
    char *late = new char[20 * LINE]; /* late in C++ */
    fill(late, 20);
    delete[] late;
#else
    char *late = realloc(NULL, (size_t)20 * LINE); /* late in C */
    fill(late, 20);
    free(late);
#endif
    return NULL;
}

int main(void) {
    /* Enough to make the backlog grow, with blocks that are gone before the run. */
    static void *volatile gone[2000];
    for (int i = 0; i < 2000; i++) {
        gone[i] = malloc(LINE);
    }
    for (int i = 0; i < 2000; i++) {
        free(gone[i]);
    }
    void *early = calloc(30, LINE); /* early */
    sem_init(&parent_done, 0, 0);
    int error = wsf_run(root, early, NULL);
    free(early);
    return error;
}
