#include "runtime/os/threads.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* For an observer's hooks, signal handlers, and reading debug information on a failure. */
#define STACK_BYTES ((size_t)1 << 20)

static int add_thread_locals(struct dl_phdr_info *module, size_t size, void *total) {
    (void)size;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        if (module->dlpi_phdr[i].p_type == PT_TLS) {
            *(size_t *)total += module->dlpi_phdr[i].p_memsz + module->dlpi_phdr[i].p_align;
        }
    }
    return 0;
}

bool wsf_thread_start(pthread_t *thread, void *(*body)(void *), void *argument) {
    /* The C library takes a thread's thread-locals out of its stack. */
    size_t bytes = STACK_BYTES;
    dl_iterate_phdr(add_thread_locals, &bytes);
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    pthread_attr_setstacksize(&attributes, bytes);
    int error = pthread_create(thread, &attributes, body, argument);
    pthread_attr_destroy(&attributes);
    /* It may have been told to set more aside for libraries that are still to be loaded. */
    return (error == EINVAL ? pthread_create(thread, NULL, body, argument) : error) == 0;
}

/* The folder has a link for each thread, and the two that every folder has. */
long wsf_thread_count(void) {
    struct stat tasks;
    return stat("/proc/self/task", &tasks) == 0 && tasks.st_nlink > 2 ? (long)tasks.st_nlink - 2
                                                                      : 0;
}

void wsf_threads_visit(void (*visit)(pid_t thread, long age_rank, void *context), void *context) {
    int folder = open("/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        return;
    }
    _Alignas(struct dirent64) char entries[2048];
    long rank = 0;
    for (ssize_t bytes; (bytes = getdents64(folder, entries, sizeof entries)) > 0;) {
        const struct dirent64 *entry = NULL;
        for (ssize_t offset = 0; offset < bytes; offset += entry->d_reclen) {
            entry = (const struct dirent64 *)(entries + offset);
            long thread = strtol(entry->d_name, NULL, 10);
            if (thread > 0) {
                visit((pid_t)thread, rank++, context);
            }
        }
    }
    close(folder);
}

wsf_thread_name wsf_thread_name_of(pid_t thread) {
    wsf_thread_name name = {{0}};
    char path[sizeof "/proc/self/task/-2147483648/comm"];
    snprintf(path, sizeof path, "/proc/self/task/%d/comm", (int)thread);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        if (read(file, name.text, sizeof name.text - 1) > 0) {
            name.text[strcspn(name.text, "\n")] = '\0';
        }
        close(file);
    }
    return name;
}
