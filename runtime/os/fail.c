#include "runtime/os/fail.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <wsf.h>

const char *wsf_strerror(int error) {
    switch (error) {
    case WSF_OK:
        return "success";
    case WSF_EINVAL:
        return "an argument is null or out of range";
    case WSF_ECONFIG:
        return "a WSF_* variable or wsf_config field has a value that is not accepted";
    case WSF_ENOMEM:
        return "out of memory or address space; lower WSF_STACK_SIZE or WSF_WORKERS, or raise the "
               "limit";
    case WSF_ETHREADS:
        return "a worker thread could not be started; lower WSF_WORKERS or raise the limit on "
               "threads";
    case WSF_EBUSY:
        return "the runtime has a run under way";
    default:
        return "not a wsf error code";
    }
}

/* One write, so that lines from several threads do not mix, and no lock that a task may hold. */
static void __attribute__((format(printf, 1, 0))) say(const char *format, va_list arguments) {
    char line[1024] = "wsf: ";
    size_t length = strlen(line);
    vsnprintf(line + length, sizeof line - length - 1, format, arguments);
    for (; line[length]; length++) {
        if ((unsigned char)line[length] < ' ') {
            line[length] = '?';
        }
    }
    line[length++] = '\n';
    ssize_t written = write(STDERR_FILENO, line, length);
    (void)written;
}

void wsf_complain(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

void wsf_fail_begin(void) {
    static atomic_flag failing = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set_explicit(&failing, memory_order_relaxed)) {
        for (;;) {
            pause();
        }
    }
    if (ftrylockfile(stdout) == 0) {
        fflush(stdout);
        funlockfile(stdout);
    }
}

/* Not exit(): its handlers would run beside tasks that are still using what they free. */
void wsf_fail_end(void) {
    _exit(WSF_EXIT_FAILURE);
}

void wsf_fail(const char *format, ...) {
    wsf_fail_begin();
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    wsf_fail_end();
}

void wsf_fail_out_of_memory(const char *what) {
    wsf_fail("out of memory for %s; keep fewer futures open at once, lower WSF_STACK_SIZE, or "
             "raise the memory limit",
             what);
}
