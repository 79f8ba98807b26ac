/* Raises a signal at the worst moments, within every allocation, mapping and lock. The handler
 * makes enough accesses to fill the recorder's buffer. The exit status is 3 if that leads to
 * malloc. */
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <wsf.h>

#define UNRECORDED __attribute__((no_sanitize("thread"), noinline))

enum { LINE = 64, LINES = 100, BUFFERFUL = 20000, NESTED_STACKS = 70 };

static _Alignas(LINE) volatile char area[LINES * LINE];
static _Alignas(LINE) volatile char handlers_line[LINE];
static volatile sig_atomic_t armed, handling;
static int (*real_lock)(pthread_mutex_t *);

static __attribute__((noinline)) void fill_buffer(void) {
    for (int i = 0; i < BUFFERFUL; i++) {
        handlers_line[0] = 1;
    }
}

static UNRECORDED void on_signal(int number) {
    (void)number;
    handling = true;
    fill_buffer();
    handling = false;
}

static UNRECORDED void interrupt(void) {
    if (armed && !handling) {
        raise(SIGUSR1);
    }
}

static UNRECORDED void *interrupted(void *block) {
    if (handling) {
        _exit(3);
    }
    interrupt();
    return block;
}

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);

UNRECORDED void *malloc(size_t size) {
    return interrupted(__libc_malloc(size));
}

UNRECORDED void *calloc(size_t nmemb, size_t size) {
    return interrupted(__libc_calloc(nmemb, size));
}

UNRECORDED void *realloc(void *ptr, size_t size) {
    return interrupted(__libc_realloc(ptr, size));
}

UNRECORDED void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset) {
    interrupt();
    return (void *)syscall(SYS_mmap, addr, len, prot, flags, fd, offset);
}

UNRECORDED int pthread_mutex_lock(pthread_mutex_t *mutex) {
    if (!real_lock) {
        real_lock = dlsym(RTLD_NEXT, "pthread_mutex_lock");
    }
    int error = real_lock(mutex);
    interrupt();
    return error;
}

static __attribute__((noinline)) void walk(void) {
    for (size_t i = 0; i < BUFFERFUL; i++) {
        area[i % LINES * LINE] = 1;
    }
}

static UNRECORDED void *nest(void *left) {
    return left ? wsf_touch(wsf_fork(nest, (void *)((uintptr_t)left - 1))) : NULL;
}

static UNRECORDED void allocate_once(void) {
    void *volatile block = malloc(1);
    free(block);
}

/* The argument says whose access comes first, the handler's or the task's. */
static UNRECORDED void *root(void *handler_first) {
    armed = true;
    if (handler_first) {
        allocate_once();
    }
    walk();
    allocate_once();
    return nest((void *)NESTED_STACKS);
}

UNRECORDED int main(int argc, char **argv) {
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
    return wsf_run(root, argc > 1 ? argv : NULL, NULL);
}
