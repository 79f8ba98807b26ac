/* A program whose events are known by line and by fork. Each worker has a pretend cache, and to
 * fill it takes PAGES page faults and a loop of TURNS turns. The root fills the first worker's, and
 * does twice as much on other lines. Then two halves use their worker's cache, so a thief fills its
 * own. */
#include <semaphore.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wsf.h>

enum { PAGES = 200, TURNS = 1000000, TURNS_BETWEEN_NAPS = TURNS / 10, NAP_US = 300 };

static bool filled[2];
static sem_t begun[2];

static volatile char *fresh(size_t pages) {
    size_t bytes = pages * (size_t)getpagesize();
    char *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        abort();
    }
    madvise(memory, bytes, MADV_NOHUGEPAGE);
    return memory;
}

/* A macro, so that all its events fall on the line that uses it. The naps leave a CPU for the
 * sampler's thread. */
#define SPEND(times)                                                                               \
    volatile char *memory = fresh((size_t)(times)*PAGES);                                          \
    size_t page = (size_t)getpagesize();                                                           \
    for (size_t turn = 0; turn < (size_t)(times)*TURNS; turn++) {                                  \
        memory[turn / (TURNS / PAGES) * page] = 1;                                                 \
        if (turn % TURNS_BETWEEN_NAPS == 0) {                                                      \
            usleep(NAP_US);                                                                        \
        }                                                                                          \
    }

__attribute__((noinline, no_sanitize("address", "thread"))) static void prepare(void) {
    SPEND(2) /* prepare */
}

__attribute__((noinline, no_sanitize("address", "thread"))) static void fill(int worker) {
    filled[worker] = true;
    SPEND(1) /* fill */
}

/* Neither half goes on before the other has begun, so two workers take one each. */
static void *half(void *unused) {
    int worker = wsf_worker_id();
    sem_post(&begun[worker]);
    while (wsf_worker_count() > 1 && sem_wait(&begun[1 - worker]) != 0) {
    }
    if (!filled[worker]) {
        fill(worker);
    }
    /* A worker that searches for work would be counted on an emulator's other CPU too. */
    sem_post(&begun[worker]);
    while (wsf_worker_count() > 1 && sem_wait(&begun[1 - worker]) != 0) {
    }
    return unused;
}

static void *root(void *unused) {
    prepare();
    fill(wsf_worker_id());
    wsf_future other = wsf_fork(half, NULL); /* fork */
    half(NULL);
    wsf_touch(other);
    return unused;
}

int main(void) {
    sem_init(&begun[0], 0, 0);
    sem_init(&begun[1], 0, 0);
    return wsf_run(root, NULL, NULL);
}
