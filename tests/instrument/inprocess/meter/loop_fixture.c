/* Usage: loop_fixture TURNS
 * A program whose instructions are known. In each of two runs there are two phases, before which
 * the second worker has time to fall asleep. In a phase, worker N goes (N + 1) x TURNS times round
 * a loop of two instructions. Between the runs the caller goes round it too. */
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>
#include <wsf.h>

enum { RUNS = 2, PHASES = 2, PAUSE_US = 20000, OUTSIDE = 4 };

static unsigned long turns;
static sem_t begun[2];

static void loop(unsigned long count) {
#if defined(__x86_64__)
    __asm__ volatile("1: dec %0; jnz 1b" : "+r"(count) : : "cc");
#else
    __asm__ volatile("1: subs %0, %0, 1; b.ne 1b" : "+r"(count) : : "cc");
#endif
}

/* Neither half goes on before the other has begun, so the workers take one each. */
static void *half(void *unused) {
    int worker = wsf_worker_id();
    sem_post(&begun[worker]);
    while (sem_wait(&begun[1 - worker]) != 0) {
    }
    loop(turns * (unsigned long)(worker + 1));
    return unused;
}

static void *root(void *unused) {
    for (int phase = 0; phase < PHASES; phase++) {
        usleep(PAUSE_US);
        wsf_future other = wsf_fork(half, NULL);
        half(NULL);
        wsf_touch(other);
    }
    return unused;
}

int main(int argc, char **argv) {
    turns = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    sem_init(&begun[0], 0, 0);
    sem_init(&begun[1], 0, 0);
    for (int run = 0; run < RUNS; run++) {
        loop(run ? OUTSIDE * turns : 1);
        if (wsf_run(root, NULL, NULL) != WSF_OK) {
            return EXIT_FAILURE;
        }
    }
    wsf_stats stats = WSF_STATS_INIT;
    return wsf_runtime_stats(NULL, &stats) == WSF_OK && stats.sleeps > 0 ? EXIT_SUCCESS
                                                                         : EXIT_FAILURE;
}
