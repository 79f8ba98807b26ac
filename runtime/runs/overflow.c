#include "runtime/runs/overflow.h"

#include "runtime/memory/arena.h"
#include "runtime/worker/worker.h"

#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wsf.h>

/* The user's own handler runs here too, and may print a backtrace. */
#define SIGNAL_STACK_BYTES ((size_t)256 * 1024)

/* How far below the stack pointer a push or a leaf may write. */
enum { NEAR_POINTER = 512 };

static struct sigaction earlier;
static pthread_key_t own_signal_stack;
static bool have_key;
static _Thread_local __attribute__((tls_model("initial-exec"))) bool watched;

static void pass_on(int number, siginfo_t *info, void *context) {
    bool sent = info->si_code <= 0;
    struct sigaction action = earlier;
    if (action.sa_handler == SIG_IGN && sent) {
        return;
    }
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) {
        /* On return the instruction faults again, now fatally, and the core dump shows it. */
        signal(number, SIG_DFL);
        if (sent) {
            raise(number);
        }
        return;
    }
    if ((unsigned)action.sa_flags & SA_RESETHAND) {
        signal(number, SIG_DFL);
    }
    if (action.sa_flags & SA_SIGINFO) {
        action.sa_sigaction(number, info, context);
    } else {
        action.sa_handler(number);
    }
}

static uintptr_t stack_pointer(const ucontext_t *context) {
#ifdef __x86_64__
    return (uintptr_t)context->uc_mcontext.gregs[REG_RSP];
#else
    return context->uc_mcontext.sp;
#endif
}

/* Built without -fstack-clash-protection, one large frame can step over the guard and out of the
 * arena. The fault is then between the stack pointer and the stacks. */
static bool is_overflow(uintptr_t address, uintptr_t pointer) {
    const wsf_worker *worker = wsf_worker_here();
    bool in_task = worker->runtime && worker->stack != &worker->home_stack;
    wsf_whereabouts fault = wsf_arena_locate(address);
    return fault == WSF_IN_GUARD ||
           (in_task && fault == WSF_BELOW_STACKS && address + NEAR_POINTER >= pointer &&
            wsf_arena_locate(pointer) == WSF_BELOW_STACKS);
}

static void on_fault(int number, siginfo_t *info, void *context) {
    if (info->si_code > 0 && is_overflow((uintptr_t)info->si_addr, stack_pointer(context))) {
        static const char message[] =
            "wsf: stack overflow in a task; raise WSF_STACK_SIZE (the default is 1M, and the root "
            "gets 8M at least), or keep large arrays off the stack\n";
        ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
        (void)written;
        _exit(WSF_EXIT_FAILURE);
    }
    pass_on(number, info, context);
}

static void drop_signal_stack(void *memory) {
    stack_t current;
    if (sigaltstack(NULL, &current) == 0 && current.ss_sp == memory) {
        sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    }
    munmap(memory, SIGNAL_STACK_BYTES);
    watched = false;
}

void wsf_overflow_install(void) {
    have_key = pthread_key_create(&own_signal_stack, drop_signal_stack) == 0;
    sigaction(SIGSEGV, NULL, &earlier);
    struct sigaction action = {.sa_sigaction = on_fault,
                               .sa_mask = earlier.sa_mask,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK |
                                           (earlier.sa_flags & (SA_NODEFER | SA_RESTART))};
    sigaction(SIGSEGV, &action, NULL);
}

bool wsf_overflow_watch_thread(void) {
    stack_t current;
    if (!watched && sigaltstack(NULL, &current) == 0 && (current.ss_flags & SS_DISABLE)) {
        void *memory = wsf_map(SIGNAL_STACK_BYTES, WSF_ANY_NODE);
        if (!memory) {
            return false;
        }
        sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = SIGNAL_STACK_BYTES}, NULL);
        if (have_key) {
            pthread_setspecific(own_signal_stack, memory);
        }
    }
    watched = true;
    return true;
}
