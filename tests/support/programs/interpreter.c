#include "tests/support/programs/interpreter.h"

#include "tests/support/basics/allocate.h"

#include <stdatomic.h>
#include <unistd.h>

enum { BLOCK_BYTES = 64, NAP_MICROSECONDS = 50, LARGE_WORDS = 20 };

typedef struct context context;

typedef struct {
    uint64_t words[LARGE_WORDS];
} large;

static uint64_t run_thread(context *c, uint32_t self);

WSF_TASK(uint64_t, typed_thread, context *, c, uint32_t, self) {
    return run_thread(c, self);
}

WSF_TASK(large, large_thread, context *, c, large, self) {
    return (large){.words[LARGE_WORDS - 1] = run_thread(c, (uint32_t)self.words[LARGE_WORDS - 1])};
}

typedef struct {
    context *c;
    union {
        wsf_future plain;
        typed_thread_future typed;
        large_thread_future large;
        WSF_CHILD(typed_thread) child;
        wsf_group group;
    };
} cell;

typedef struct {
    uint32_t strand;
    char own_cache_line[60];
} last_run;

struct context {
    const program *code;
    execution *log;
    cell *cells; /* by future */
    last_run *workers;
    char *blocks;
    bool force_steal;
    atomic_int awaited_sides; /* of the first fork */
};

static void *plain_thread(void *argument) {
    cell *own = argument;
    return (void *)(uintptr_t)run_thread(own->c, (uint32_t)(own - own->c->cells));
}

static void begin_strand(context *c, uint32_t strand) {
    int worker = wsf_worker_id();
    strand_record *record = &c->log->strands[strand];
    record->times_run++;
    record->worker = worker;
    record->previous = c->workers[worker].strand;
    c->workers[worker].strand = strand;
    if (atomic_load_explicit(&c->awaited_sides, memory_order_relaxed) > 0) {
        atomic_fetch_sub(&c->awaited_sides, 1);
        while (atomic_load(&c->awaited_sides) > 0) {
            usleep(NAP_MICROSECONDS);
        }
    }
}

static void fork_future(context *c, uint32_t future) {
    if (c->force_steal) {
        c->force_steal = false;
        atomic_store(&c->awaited_sides, wsf_worker_count() > 1 ? 2 : 0);
    }
    cell *own = &c->cells[future];
    switch (c->code->futures[future].kind) {
    case FUTURE_TYPED:
        own->typed = typed_thread_fork(c, future);
        break;
    case FUTURE_LARGE:
        own->large = large_thread_fork(c, (large){.words[LARGE_WORDS - 1] = future});
        break;
    case FUTURE_SCOPED:
        WSF_SPAWN_INTO(typed_thread, own->child, c, future);
        break;
    case FUTURE_GROUPED:
        wsf_spawn(&c->cells[c->code->futures[future].group].group, plain_thread, own);
        break;
    default:
        own->plain = wsf_fork(plain_thread, own);
    }
}

static uint64_t wait_for(context *c, uint32_t future, bool touch) {
    cell *own = &c->cells[future];
    switch (c->code->futures[future].kind) {
    case FUTURE_TYPED:
        return touch ? typed_thread_touch(own->typed) : typed_thread_get(own->typed);
    case FUTURE_LARGE:
        return (touch ? large_thread_touch(own->large) : large_thread_get(own->large))
            .words[LARGE_WORDS - 1];
    case FUTURE_SCOPED:
        return WSF_SYNC(typed_thread, own->child);
    case FUTURE_GROUPED:
        /* The first touch of the row syncs them all, and the others find the group empty. */
        wsf_sync(&c->cells[c->code->futures[future].group].group);
        return c->log->values[future];
    default:
        return (uintptr_t)(touch ? wsf_touch(own->plain) : wsf_get(own->plain));
    }
}

static void release(context *c, uint32_t future) {
    switch (c->code->futures[future].kind) {
    case FUTURE_TYPED:
        typed_thread_release(c->cells[future].typed);
        break;
    case FUTURE_LARGE:
        large_thread_release(c->cells[future].large);
        break;
    default:
        wsf_release(c->cells[future].plain);
    }
}

/* Returns the thread's value after the op. */
static uint64_t perform(context *c, program_op op, uint64_t value) {
    void *result = NULL;
    switch (op.kind) {
    case OP_FORK:
        fork_future(c, op.operand);
        break;
    case OP_SYNC_ON:
    case OP_TOUCH:
    case OP_GET:
        return program_absorb(value, wait_for(c, op.operand, op.kind != OP_GET));
    case OP_FULFILL:
        c->log->values[op.operand] = program_absorb(value, op.operand);
        wsf_fulfill(c->cells[op.operand].plain, (void *)(uintptr_t)c->log->values[op.operand]);
        break;
    case OP_RUN:
        value += (uint64_t)wsf_run(plain_thread, &c->cells[op.operand], &result);
        return program_absorb(value, (uintptr_t)result);
    case OP_PROMISE:
        c->cells[op.operand].plain = wsf_promise();
        break;
    case OP_RELEASE:
        release(c, op.operand);
        break;
    case OP_ACCESS:
        wsf_access(c->blocks + (size_t)op.operand * BLOCK_BYTES, 1);
        break;
    case OP_SPIN:
        for (uint32_t turn = 0; turn < op.operand; turn++) {
            __asm__ __volatile__("");
        }
        break;
    default:
        usleep(NAP_MICROSECONDS);
    }
    return value;
}

static uint64_t run_thread(context *c, uint32_t self) {
    const program_future *thread = &c->code->futures[self];
    uint32_t strand = thread->first_strand;
    uint64_t value = self;
    begin_strand(c, strand);
    for (uint32_t i = 0; i < thread->op_count; i++) {
        value = perform(c, thread->ops[i], value);
        if (program_op_ends_strand(thread->ops[i])) {
            begin_strand(c, ++strand);
        }
    }
    c->log->values[self] = value;
    return value;
}

static void *start(void *argument) {
    context *c = argument;
    c->workers = allocate_zeroed((size_t)wsf_worker_count(), sizeof(last_run));
    for (int worker = 0; worker < wsf_worker_count(); worker++) {
        c->workers[worker].strand = NO_STRAND;
    }
    return plain_thread(&c->cells[0]);
}

execution *interpret(const program *code, wsf_runtime *runtime, bool force_steal) {
    execution *log = allocate_zeroed(1, sizeof *log);
    log->strands = allocate_zeroed(code->strand_count, sizeof(strand_record));
    log->values = allocate_zeroed(code->future_count, sizeof(uint64_t));
    size_t block_bytes = ((size_t)code->options.blocks + 1) * BLOCK_BYTES;
    context c = {.code = code,
                 .log = log,
                 .cells = allocate_zeroed(code->future_count, sizeof(cell)),
                 .blocks = allocated(aligned_alloc(BLOCK_BYTES, block_bytes)),
                 .force_steal = force_steal};
    for (uint32_t i = 0; i < code->future_count; i++) {
        c.cells[i].c = &c;
    }
    void *result = NULL;
    log->error =
        runtime ? wsf_runtime_run(runtime, start, &c, &result) : wsf_run(start, &c, &result);
    log->result = (uintptr_t)result;
    free(c.cells);
    free(c.workers);
    free(c.blocks);
    return log;
}

void execution_free(execution *log) {
    free(log->strands);
    free(log->values);
    free(log);
}

const char *execution_fault(const execution *log, const program *code, const reference *expected) {
    static _Thread_local char fault[80];
    if (log->error) {
        return wsf_strerror(log->error);
    }
    for (uint32_t i = 0; i < code->strand_count; i++) {
        if (log->strands[i].times_run != 1) {
            snprintf(fault, sizeof fault, "strand %u ran %u times", i, log->strands[i].times_run);
            return fault;
        }
    }
    for (uint32_t i = 0; i < code->future_count; i++) {
        if (log->values[i] != expected->values[i]) {
            snprintf(fault, sizeof fault, "future %u has the wrong value", i);
            return fault;
        }
    }
    return log->result == expected->values[0] ? NULL : "the run has the wrong result";
}

bool execution_deviates(const execution *log, const reference *expected, uint32_t strand) {
    uint32_t place = expected->place[strand];
    return place > 0 && log->strands[strand].previous != expected->order[place - 1];
}

uint32_t execution_deviations(const execution *log, const program *code,
                              const reference *expected) {
    uint32_t deviations = 0;
    for (uint32_t strand = 0; strand < code->strand_count; strand++) {
        deviations += execution_deviates(log, expected, strand);
    }
    return deviations;
}
