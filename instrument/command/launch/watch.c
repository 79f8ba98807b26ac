#include "instrument/command/launch/watch.h"

#include "instrument/base/clock.h"

#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TAIL_LINES = 8, PIPE_BYTES = 1 << 20, BLOCK_BYTES = 1 << 16, NAP_MICROSECONDS = 1000 };

/* SIGSTOP may come from a debugger or a batch system, which soon lets the program go on. Time is
 * counted in looks, so that what the command itself spends stopped does not count. */
#define LOOK_SECONDS 0.1
enum { LOOKS_AT_A_STOP = 30 };

static char tail[WATCH_TAIL_BYTES];
static size_t tail_size;

static void keep_tail(const char *bytes, size_t size) {
    size_t fresh = size < sizeof tail ? size : sizeof tail;
    size_t old = tail_size < sizeof tail - fresh ? tail_size : sizeof tail - fresh;
    memmove(tail, tail + tail_size - old, old);
    memcpy(tail + old, bytes + size - fresh, fresh);
    tail_size = old + fresh;
}

/* Reads at most a pipeful. Returns the bytes read, or -1 at the end of the stream. */
static ssize_t drain(int errors) {
    char block[BLOCK_BYTES];
    ssize_t total = 0;
    ssize_t size = 0;
    while (total < PIPE_BYTES && (size = read(errors, block, sizeof block)) > 0) {
        keep_tail(block, (size_t)size);
        total += size;
    }
    return size == 0 ? -1 : total;
}

static void interrupt(int number) {
    (void)number;
}

/* With SIGCHLD blocked but for `waiting`, no change of the child's state is missed. */
static watch_result watch(pid_t child, int errors, double timeout, const sigset_t *waiting) {
    double deadline = timeout > 0 ? clock_seconds() + timeout : INFINITY;
    for (int looks = 0;;) {
        siginfo_t state = {0};
        bool failed =
            waitid(P_PID, (id_t)child, &state, WEXITED | WSTOPPED | WNOHANG | WNOWAIT) != 0;
        bool stopped = state.si_pid != 0 && state.si_code == CLD_STOPPED;
        looks = stopped ? looks + 1 : 0;
        if (stopped && (state.si_status != SIGSTOP || looks > LOOKS_AT_A_STOP)) {
            return (watch_result){.stopped_by = state.si_status};
        }
        if (failed || (state.si_pid != 0 && !stopped)) {
            return (watch_result){0};
        }
        double left = fmin(deadline - clock_seconds(), stopped ? LOOK_SECONDS : 3600);
        if (left <= 0) {
            return (watch_result){.timed_out = true};
        }
        struct timespec wait = {(time_t)left, (long)(fmod(left, 1) * 1e9)};
        if (ppoll(&(struct pollfd){.fd = errors, .events = POLLIN}, 1, &wait, waiting) > 0) {
            ssize_t size = drain(errors);
            errors = size < 0 ? -1 : errors;
            /* Waking for every line would take a CPU from the program. */
            if (size >= 0 && size < BLOCK_BYTES / 2) {
                usleep(NAP_MICROSECONDS);
            }
        }
    }
}

watch_result watch_child(pid_t child, int errors, double timeout) {
    tail_size = 0;
    fcntl(errors, F_SETPIPE_SZ, PIPE_BYTES);
    fcntl(errors, F_SETFL, O_NONBLOCK);
    sigset_t changes;
    sigset_t before;
    sigemptyset(&changes);
    sigaddset(&changes, SIGCHLD);
    pthread_sigmask(SIG_BLOCK, &changes, &before);
    sigset_t waiting = before;
    sigdelset(&waiting, SIGCHLD);
    signal(SIGCHLD, interrupt);
    watch_result result = watch(child, errors, timeout, &waiting);
    signal(SIGCHLD, SIG_DFL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    drain(errors);
    return result;
}

problem watch_error_tail(void) {
    char bytes[sizeof tail + 1] = "";
    memcpy(bytes, tail, tail_size);
    size_t start = tail_size;
    for (int lines = 0; start > 0 && (bytes[start - 1] != '\n' || ++lines <= TAIL_LINES); start--) {
        if ((unsigned char)bytes[start - 1] < ' ' && bytes[start - 1] != '\n') {
            bytes[start - 1] = ' ';
        }
    }
    problem text = {""};
    char *rest = NULL;
    for (char *line = strtok_r(bytes + start, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest)) {
        problem_describe(&text, "%s\n    %s", text.text, line);
    }
    return text;
}
