/* For LD_PRELOAD: makes one of the instrument's requests for memory or a thread fail.
 *
 * Requests are numbered by the first use of each chain of calls, so that a loop counts once. The
 * one that STARVE_AT names fails, and its backtrace goes to the file "starved". What libc and the
 * libraries in `helpers` ask for on the instrument's behalf counts as the instrument's. */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_FRAMES = 16, OWN_FRAMES = 3, MOST_CHAINS = 1 << 14 };

static const char *const helpers[] = {"starve.so", "libc.",      "libjansson.",
                                      "libzstd.",  "libxxhash.", NULL};
static const char *const instrument[] = {"wsf", "instrument.so", NULL};

static long chosen = -1;
static pid_t process;

static bool lies_in(const void *address, const char *const *files) {
    Dl_info found;
    const char *file = dladdr(address, &found) ? basename(found.dli_fname) : "";
    while (*files && strncmp(file, *files, strlen(*files)) != 0) {
        files++;
    }
    return *files;
}

/* 0 if the request is not the instrument's. */
static uint64_t chain_of(void *const *frames, int count) {
    uint64_t chain = 0;
    int own = 0;
    for (int i = 0; i < count && own < OWN_FRAMES; i++) {
        if (lies_in(frames[i], instrument)) {
            own++;
        } else if (own == 0 && !lies_in(frames[i], helpers)) {
            break;
        }
        chain = (chain + (uintptr_t)frames[i]) * UINT64_C(0x9e3779b97f4a7c15);
    }
    return own ? chain : 0;
}

static bool is_chosen(uint64_t chain) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static uint64_t seen[MOST_CHAINS];
    static long count;
    pthread_mutex_lock(&lock);
    long index = 0;
    while (index < count && seen[index] != chain) {
        index++;
    }
    bool fresh = index == count && count < MOST_CHAINS;
    if (fresh) {
        seen[count++] = chain;
    }
    pthread_mutex_unlock(&lock);
    return fresh && index == chosen;
}

static bool fails(void) {
    static __attribute__((tls_model("initial-exec"))) _Thread_local bool deciding;
    if (deciding || getpid() != process) {
        return false;
    }
    deciding = true;
    void *frames[MOST_FRAMES];
    int count = backtrace(frames, MOST_FRAMES);
    uint64_t chain = chain_of(frames, count);
    bool failing = chain && is_chosen(chain);
    if (failing) {
        int note = open("starved", O_WRONLY | O_CREAT | O_TRUNC, 0600);
        backtrace_symbols_fd(frames, count, note);
        close(note);
        process = 0;
        errno = ENOMEM;
    }
    deciding = false;
    return failing;
}

/* The programs that this one starts are left in peace. */
static __attribute__((constructor)) void start(void) {
    void *frame;
    backtrace(&frame, 1); /* its first call loads a library */
    const char *number = getenv("STARVE_AT");
    chosen = number ? strtol(number, NULL, 10) : -1;
    unsetenv("LD_PRELOAD");
    process = getpid();
}

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

void *malloc(size_t size) {
    return fails() ? NULL : __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size) {
    return fails() ? NULL : __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size) {
    return fails() ? NULL : __libc_realloc(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : __libc_memalign(alignment, size);
}

void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset) {
    return fails() ? MAP_FAILED : (void *)syscall(SYS_mmap, addr, len, prot, flags, fd, offset);
}

int pthread_create(pthread_t *newthread, const pthread_attr_t *attr, void *(*start_routine)(void *),
                   void *arg) {
    __typeof__(pthread_create) *real = dlsym(RTLD_NEXT, "pthread_create");
    return fails() ? EAGAIN : real(newthread, attr, start_routine, arg);
}
