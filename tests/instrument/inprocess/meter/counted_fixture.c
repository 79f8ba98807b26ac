/* A program whose counts are known. On each of two workers it adds to PAPI's software-defined
 * event sde:::fixture::ITEMS and touches fresh pages, and between its runs it does far more of
 * both.
 */
#include <sched.h>
#include <sde_lib.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wsf.h>

enum { RUNS = 2, ITEMS = 100, OUTSIDE = 4000, PAUSE_US = 300000 };

static _Thread_local long long items;
static atomic_int arrived;

static long long read_items(void *unused) {
    (void)unused;
    return items;
}

__attribute__((noinline)) static void work(size_t count) {
    size_t page = (size_t)getpagesize();
    char *memory =
        mmap(NULL, count * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        abort();
    }
    madvise(memory, count * page, MADV_NOHUGEPAGE);
    for (size_t i = 0; i < count; i++) {
        ((volatile char *)memory)[i * page] = 1;
    }
    munmap(memory, count * page);
    items += (long long)count;
}

/* Neither half ends before the other has begun, so two workers take one each. */
static void *half(void *unused) {
    atomic_fetch_add(&arrived, 1);
    while (wsf_worker_count() > 1 && atomic_load(&arrived) < 2) {
        sched_yield();
    }
    work(ITEMS * (size_t)(wsf_worker_id() + 1));
    return unused;
}

static void *root(void *leave) {
    atomic_store(&arrived, 0);
    wsf_future other = wsf_fork(half, NULL);
    half(NULL);
    wsf_touch(other);
    if (leave) {
        exit(EXIT_SUCCESS);
    }
    return NULL;
}

int main(int argc, char **argv) {
    const char *mode = argc > 1 ? argv[1] : "";
    papi_sde_register_counter_cb(papi_sde_init("fixture"), "ITEMS", PAPI_SDE_RO | PAPI_SDE_DELTA,
                                 PAPI_SDE_long_long, read_items, NULL);
    for (int run = 0; run < RUNS; run++) {
        wsf_runtime *runtime = NULL;
        if (strcmp(mode, "runtimes") == 0
                ? wsf_runtime_create(NULL, &runtime) || wsf_runtime_run(runtime, root, NULL, NULL)
                : wsf_run(root, strcmp(mode, "exit") == 0 ? argv : NULL, NULL)) {
            return EXIT_FAILURE;
        }
        wsf_runtime_destroy(runtime);
        if (run == 0) {
            work(OUTSIDE);
            usleep(strcmp(mode, "pause") == 0 ? PAUSE_US : 0);
        }
    }
    return chdir("/");
}
