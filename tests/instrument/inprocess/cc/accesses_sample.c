/* Each strand of the root goes through a known number of lines that no other uses. From the
 * fork on there are none, since task stacks and futures are left out. */
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/time.h>
#include <wsf.h>

#define LINE 64L
#define LINES 100

typedef struct __attribute__((packed)) {
    char before[LINE - 4];
    long straddling;
} packed;

typedef struct {
    long words[4 * LINE / sizeof(long)];
} block;

_Alignas(LINE) char areas[12][LINES * LINE];
_Alignas(LINE) block blocks[2];
_Alignas(LINE) atomic_long counter;
static volatile sig_atomic_t signals;

/* In accesses_library.c. */
long sum_lines(const char *area, long lines);

static void next_strand(void) {
    wsf_future promise = wsf_promise();
    wsf_fulfill(promise, NULL);
    wsf_release(promise);
}

WSF_TASK(long, sum_task, const char *, area) {
    return sum_lines(area, LINES);
}

static void *root(void *unused) {
    char on_stack[LINES * LINE];
    for (int i = 0; i < LINES; i++) {
        areas[0][i * LINE] = 1;
    }
    next_strand();
    long sum = sum_lines(areas[1], LINES);
    next_strand();
    memcpy(areas[2], areas[3], 10 * LINE);
    next_strand();
    memmove(areas[4] + LINE, areas[4], 30 * LINE);
    next_strand();
    memset(areas[5] + 1, 1, 40 * LINE);
    next_strand();
    sum += ((packed *)areas[6])->straddling;
    next_strand();
    blocks[0] = blocks[1];
    next_strand();
    counter++;
    next_strand();
    sum += (memcmp(areas[7], areas[8], 3 * LINE) != 0) + (long)strlen(areas[9]);
    sum += strcmp(areas[10], areas[11]) != 0;
    next_strand();
    memset(on_stack, 0, sizeof on_stack);
    sum += sum_task_touch(sum_task_fork(on_stack));
    return sum ? &counter : unused;
}

static void count_signal(int number) {
    (void)number;
    signals++;
}

static void *walk_under_signals(void *unused) {
    for (signals = 0; signals < 200;) {
        sum_lines(areas[0], LINES);
    }
    return unused;
}

int main(int argc, char **argv) {
    void *wrong = argv;
    if (argc > 1) {
        sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_signal}, NULL);
        setitimer(ITIMER_REAL, &(struct itimerval){{0, 100}, {0, 100}}, NULL);
    }
    return wsf_run(argc > 1 ? walk_under_signals : root, NULL, &wrong) || wrong;
}
