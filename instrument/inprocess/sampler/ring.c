#include "instrument/inprocess/sampler/ring.h"

#include "instrument/base/mapped.h"
#include "instrument/inprocess/counters/kernel_counter.h"

#include <asm/perf_regs.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

/* Any user may lock 512 KiB for each CPU. */
enum { RING_BYTES = 256 << 10, LEAST_RING_BYTES = 64 << 10 };

#define NANOSECONDS 1000000000U

#ifdef __aarch64__
#define REGISTERS                                                                                  \
    (1ULL << PERF_REG_ARM64_X29 | 1ULL << PERF_REG_ARM64_LR | 1ULL << PERF_REG_ARM64_SP |          \
     1ULL << PERF_REG_ARM64_PC)

static void copy_registers(const mcontext_t *machine, snapshot *taken) {
    taken->fp = machine->regs[29];
    taken->lr = machine->regs[30];
    taken->sp = machine->sp;
    taken->pc = machine->pc;
}
#else
#define REGISTERS (1ULL << PERF_REG_X86_BP | 1ULL << PERF_REG_X86_SP | 1ULL << PERF_REG_X86_IP)

static void copy_registers(const mcontext_t *machine, snapshot *taken) {
    taken->fp = (uint64_t)machine->gregs[REG_RBP];
    taken->sp = (uint64_t)machine->gregs[REG_RSP];
    taken->pc = (uint64_t)machine->gregs[REG_RIP];
}
#endif

static pmu_facts pmus;
static size_t page_bytes;
static int own_memory = -1; /* reading through it cannot fault */
static int timer_signal;    /* 0 if none is free */

void rings_prepare(void) {
    pmus = pmu_read("");
    page_bytes = (size_t)sysconf(_SC_PAGESIZE);
    own_memory = open("/proc/self/mem", O_RDONLY | O_CLOEXEC);
}

void snapshot_read_stack(snapshot *self) {
    ssize_t bytes = pread(own_memory, self->stack, sizeof self->stack, (off_t)self->sp);
    self->stack_bytes = bytes > 0 ? (uint64_t)bytes : 0;
}

static char *data_at(const sample_buffer *self, uint64_t position) {
    return (char *)self->page + page_bytes + position % self->bytes;
}

/* How many of the bytes at a position come before the ring wraps round. */
static size_t before_wrap(const sample_buffer *self, uint64_t position, size_t bytes) {
    size_t room = self->bytes - position % self->bytes;
    return bytes < room ? bytes : room;
}

static bool buffer_take(sample_buffer *self, snapshot *taken) {
    /* Acquire: pairs with the release by the kernel or in on_timer, for the samples. */
    uint64_t head = self->page ? __atomic_load_n(&self->page->data_head, __ATOMIC_ACQUIRE) : 0;
    bool found = false;
    while (!found && self->page && self->page->data_tail < head) {
        uint64_t tail = self->page->data_tail;
        struct perf_event_header header;
        memcpy(&header, data_at(self, tail), sizeof header);
        found = header.type == PERF_RECORD_SAMPLE && header.size == sizeof *taken;
        if (found) {
            size_t first = before_wrap(self, tail, sizeof *taken);
            memcpy(taken, data_at(self, tail), first);
            memcpy((char *)taken + first, data_at(self, 0), sizeof *taken - first);
        }
        /* Release: the writer that sees the room (acquire) does not overwrite what is being read.
         */
        __atomic_store_n(&self->page->data_tail, tail + header.size, __ATOMIC_RELEASE);
    }
    return found;
}

bool ring_take(sample_ring *self, snapshot *taken) {
    for (sample_buffer *buffer = self->buffers; buffer < self->buffers + PMU_MAX; buffer++) {
        if (buffer_take(buffer, taken)) {
            self->count += taken->count - buffer->count;
            buffer->count = taken->count;
            taken->count = self->count;
            return true;
        }
    }
    return false;
}

/* Closes the descriptor either way: the mapping keeps the event. */
static bool map_buffer(sample_buffer *self, int event, size_t most_bytes) {
    for (size_t bytes = most_bytes; !self->page && bytes >= LEAST_RING_BYTES; bytes /= 2) {
        void *page = mmap(NULL, page_bytes + bytes, PROT_READ | PROT_WRITE, MAP_SHARED, event, 0);
        self->page = page == MAP_FAILED ? NULL : page;
        self->bytes = bytes;
    }
    close(event);
    return self->page != NULL;
}

static bool open_on_pmus(sample_ring *self, const struct perf_event_attr *asked) {
    int events[PMU_MAX];
    problem unused;
    size_t count = kernel_event_open(&(kernel_event){NULL, asked->type, asked->config}, asked,
                                     &pmus, events, &unused);
    bool mapped = count > 0;
    for (size_t i = 0; i < count; i++) {
        mapped &= map_buffer(&self->buffers[i], events[i], count > 1 ? RING_BYTES / 2 : RING_BYTES);
    }
    return mapped;
}

static bool open_perf_event(sample_ring *self, const sample_setting *setting, bool with_kernel) {
    struct perf_event_attr asked = {
        .size = sizeof asked,
        .type = setting->type,
        .config = setting->config,
        .sample_period = setting->period,
        .sample_type =
            PERF_SAMPLE_TIME | PERF_SAMPLE_READ | PERF_SAMPLE_REGS_USER | PERF_SAMPLE_STACK_USER,
        .sample_regs_user = REGISTERS,
        .sample_stack_user = SNAPSHOT_WORDS * sizeof(uint64_t),
        .exclude_kernel = !with_kernel,
        .exclude_hv = 1,
        .use_clockid = 1,
        .clockid = CLOCK_MONOTONIC,
    };
    if (!sample_setting_is_clock(setting)) {
        return open_on_pmus(self, &asked);
    }
    int event = (int)syscall(SYS_perf_event_open, &asked, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
    return event >= 0 && map_buffer(self->buffers, event, RING_BYTES);
}

uint64_t sampler_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NANOSECONDS + (uint64_t)now.tv_nsec;
}

static void on_timer(int number, siginfo_t *cause, void *context) {
    (void)number;
    sample_buffer *self = cause->si_code == SI_TIMER ? cause->si_value.sival_ptr : NULL;
    if (!self || !self->page) {
        return;
    }
    uint64_t head = self->page->data_head;
    /* Acquire: pairs with the release in ring_take. */
    if (head + sizeof(snapshot) - __atomic_load_n(&self->page->data_tail, __ATOMIC_ACQUIRE) >
        self->bytes) {
        return;
    }
    int error = errno;
    snapshot taken = {
        .header = {.type = PERF_RECORD_SAMPLE, .misc = PERF_RECORD_MISC_USER, .size = sizeof taken},
        .time_ns = sampler_clock(CLOCK_MONOTONIC),
        .count = sampler_clock(CLOCK_THREAD_CPUTIME_ID)};
    copy_registers(&((const ucontext_t *)context)->uc_mcontext, &taken);
    snapshot_read_stack(&taken);
    size_t first = before_wrap(self, head, sizeof taken);
    memcpy(data_at(self, head), &taken, first);
    memcpy(data_at(self, 0), (char *)&taken + first, sizeof taken - first);
    /* Release: pairs with the acquire in ring_take. */
    __atomic_store_n(&self->page->data_head, head + sizeof taken, __ATOMIC_RELEASE);
    errno = error;
}

/* These are ignored by default, so one that is still pending at an exec does no harm. */
static void claim_signal(void) {
    static const int candidates[] = {SIGURG, SIGWINCH};
    struct sigaction ours = {.sa_sigaction = on_timer,
                             .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK};
    for (size_t i = 0; !timer_signal && i < sizeof candidates / sizeof *candidates; i++) {
        struct sigaction theirs;
        if (sigaction(candidates[i], NULL, &theirs) == 0 && theirs.sa_handler == SIG_DFL &&
            sigaction(candidates[i], &ours, NULL) == 0) {
            timer_signal = candidates[i];
        }
    }
}

/* The kernel numbers a thread's CPU clocks by their low two bits: 1 is its user time. */
static clockid_t user_time_clock(void) {
    clockid_t all_time = CLOCK_THREAD_CPUTIME_ID;
    pthread_getcpuclockid(pthread_self(), &all_time);
    return (all_time & ~3) | 1;
}

static bool open_timer(sample_ring *self, uint64_t interval_ns) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, claim_signal);
    struct sigevent notice = {.sigev_notify = SIGEV_THREAD_ID,
                              .sigev_signo = timer_signal,
                              .sigev_value.sival_ptr = self->buffers,
                              ._sigev_un._tid = gettid()};
    self->buffers->bytes = RING_BYTES;
    self->buffers->page = timer_signal ? mapped_new(page_bytes + RING_BYTES) : NULL;
    self->timed =
        self->buffers->page && timer_create(user_time_clock(), &notice, &self->timer) == 0;
    struct timespec interval = {(time_t)(interval_ns / NANOSECONDS),
                                (long)(interval_ns % NANOSECONDS)};
    if (!self->timed ||
        timer_settime(self->timer, 0, &(struct itimerspec){interval, interval}, NULL) != 0) {
        ring_close(self);
        return false;
    }
    sigset_t ours;
    sigemptyset(&ours);
    sigaddset(&ours, timer_signal);
    pthread_sigmask(SIG_UNBLOCK, &ours, NULL);
    return true;
}

sampler_status ring_open(sample_ring *self, const sample_setting *setting) {
    bool is_clock = sample_setting_is_clock(setting);
    if ((is_clock && open_perf_event(self, setting, true)) ||
        open_perf_event(self, setting, false)) {
        return SAMPLER_PERF_EVENT;
    }
    return is_clock && open_timer(self, setting->interval_ns) ? SAMPLER_TIMER : SAMPLER_REFUSED;
}

void ring_close(sample_ring *self) {
    if (self->timed) {
        timer_delete(self->timer);
    }
    self->timed = false;
    for (sample_buffer *buffer = self->buffers; buffer < self->buffers + PMU_MAX; buffer++) {
        void *page = buffer->page;
        buffer->page = NULL;
        if (page) {
            munmap(page, page_bytes + buffer->bytes);
        }
    }
}
