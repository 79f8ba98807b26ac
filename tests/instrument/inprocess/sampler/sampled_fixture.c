/* Programs that spend their time at lines which comments mark. It compiles as C++ too.
 * Usage: sampled_fixture library|sleep|system-calls|wide|asks|exit [timer]
 * With `timer`, perf_event_open is refused, as in most containers. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <wsf.h>

#ifdef __cplusplus
#include <algorithm>
#include <thread>
#endif

enum { ITEMS = 4096, MILLISECOND = CLOCKS_PER_SEC / 1000 };
static volatile unsigned sink;
static int status;

static void *library(void *unused) {
    static char text[ITEMS][8];
    static int numbers[ITEMS];
    for (clock_t end = clock() + 80 * (clock_t)MILLISECOND; clock() < end;) {
        for (unsigned i = 0; i < ITEMS; i++) {
            numbers[i] = (int)(i * 2654435761U >> 8);
            memcpy(text[i], &numbers[i], sizeof *numbers);
        }
#ifdef __cplusplus
        std::sort(numbers, numbers + ITEMS); /* in a header */
#else
        qsort(text, ITEMS, sizeof *text, (int (*)(const void *, const void *))strcmp); /* in libc */
#endif
    }
    return unused;
}

static void *sleeper(void *unused) {
    for (int i = 0; i < 10; i++) {
#ifdef __cplusplus
        std::this_thread::sleep_for(std::chrono::milliseconds(8)); /* sleeps in a header */
#else
        poll(NULL, 0, 8);                                                              /* sleeps in libc */
#endif
    }
    return unused;
}

/* A signal would end these with EINTR, whatever its flags. */
static void *system_calls(void *unused) {
    struct timespec brief = {0, 1000};
    for (clock_t end = clock() + 100 * (clock_t)MILLISECOND; clock() < end;) {
        for (int i = 0; i < 100000; i++) {
            sink = sink + 1;
        }
        status |= nanosleep(&brief, NULL) != 0 || poll(NULL, 0, 0) != 0;
    }
    return unused;
}

static void spin(size_t begin, size_t end, void *unused) {
    (void)unused;
    volatile size_t count = 0;
    while (count < (end - begin) * 200000) {
        count = count + 1;
    }
}

static void *wide(void *unused) {
    wsf_for(0, 256, 1, spin, NULL);
    return library(unused);
}

static void *asks(void *unused) {
    for (int i = 0; i < 10000000; i++) {
        sink = (unsigned)(wsf_worker_id() + (wsf_worker_id)());
    }
    return unused;
}

static void *leave(void *unused) {
    (void)unused;
    exit(EXIT_SUCCESS);
}

static int refuse_perf_event(void) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_perf_event_open, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        wsf_fn root;
    } modes[] = {{"library", library}, {"sleep", sleeper}, {"system-calls", system_calls},
                 {"wide", wide},       {"asks", asks},     {"exit", leave}};
    for (size_t i = 0; argc > 1 && i < sizeof modes / sizeof *modes; i++) {
        if (strcmp(argv[1], modes[i].name) == 0) {
            return (argc > 2 && refuse_perf_event()) || wsf_run(modes[i].root, NULL, NULL) ||
                   status;
        }
    }
    return EXIT_FAILURE;
}
