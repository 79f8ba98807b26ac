#include "tests/support/programs/reference.h"

#include "tests/support/basics/allocate.h"

#define NONE UINT32_MAX

typedef struct {
    uint32_t next_op, next_strand;
    uint32_t awaited;     /* whose value the next strand begins by taking */
    uint32_t last_waiter; /* of this future */
    uint32_t earlier_waiter;
    uint32_t root;
    uint32_t caller, unfinished; /* of a root */
    bool ready, open;
    bool in_sync; /* its next strand lies between two touches of a sync, and is not counted */
} state;

typedef struct {
    const program *code;
    wsf_policy policy;
    state *states;
    uint32_t *deque; /* with no thieves, a stack */
    uint32_t depth;
    reference *result;
} machine;

static void require(bool condition, const char *fault) {
    if (!condition) {
        fprintf(stderr, "reference scheduler: %s\n", fault);
        abort();
    }
}

static void push(machine *m, uint32_t thread) {
    m->deque[m->depth++] = thread;
}

static uint32_t pop(machine *m) {
    return m->depth > 0 ? m->deque[--m->depth] : NONE;
}

static void create(machine *m, uint32_t future, uint32_t root) {
    m->states[future] = (state){.next_strand = m->code->futures[future].first_strand,
                                .awaited = NONE,
                                .last_waiter = NONE,
                                .root = root,
                                .caller = NONE,
                                .open = true};
    m->states[root].unfinished += m->code->futures[future].kind != FUTURE_PROMISE;
    m->result->values[future] = future;
}

/* Pushes the waiters, latest first, so that the earliest is popped first. Returns their number. */
static uint32_t make_ready(machine *m, uint32_t future) {
    require(!m->states[future].ready, "a promise is fulfilled twice");
    m->states[future].ready = true;
    uint32_t count = 0;
    for (uint32_t t = m->states[future].last_waiter; t != NONE; t = m->states[t].earlier_waiter) {
        push(m, t);
        count++;
    }
    m->result->most_waiters = count > m->result->most_waiters ? count : m->result->most_waiters;
    return count;
}

static void use_handle(machine *m, program_op op) {
    state *future = &m->states[op.operand];
    require(future->open && m->states[future->root].unfinished > 0, "a handle is not open");
    if (op.kind != OP_GET) {
        require(future->ready || future->last_waiter == NONE, "a handle ends during a get");
        future->open = false;
    }
}

/* Each of the rest returns the thread that the worker runs next. */

static uint32_t wait_for(machine *m, uint32_t self, uint32_t future) {
    m->states[self].awaited = future;
    if (m->states[future].ready) {
        return self;
    }
    m->result->unready++;
    m->states[self].earlier_waiter = m->states[future].last_waiter;
    m->states[future].last_waiter = self;
    return pop(m);
}

static uint32_t end_thread(machine *m, uint32_t self) {
    make_ready(m, self); /* to resume a lone waiter is to push it and pop it */
    state *root = &m->states[m->states[self].root];
    return --root->unfinished == 0 && root->caller != NONE ? root->caller : pop(m);
}

static uint32_t run_strand(machine *m, uint32_t self) {
    state *me = &m->states[self];
    uint64_t *values = m->result->values;
    if (me->awaited != NONE) {
        values[self] = program_absorb(values[self], values[me->awaited]);
        me->awaited = NONE;
    }
    while (me->next_op < m->code->futures[self].op_count) {
        program_op op = m->code->futures[self].ops[me->next_op++];
        switch (op.kind) {
        case OP_FORK:
            create(m, op.operand, me->root);
            push(m, m->policy == WSF_FUTURE_FIRST ? self : op.operand);
            return m->policy == WSF_FUTURE_FIRST ? op.operand : self;
        case OP_SYNC_ON:
        case OP_TOUCH:
        case OP_GET:
            me->in_sync = op.kind == OP_SYNC_ON;
            use_handle(m, op);
            return wait_for(m, self, op.operand);
        case OP_FULFILL:
            values[op.operand] = program_absorb(values[self], op.operand);
            make_ready(m, op.operand);
            return self;
        case OP_RUN:
            create(m, op.operand, op.operand);
            m->states[op.operand].caller = self;
            me->awaited = op.operand;
            return op.operand;
        case OP_PROMISE:
            create(m, op.operand, me->root);
            break;
        case OP_RELEASE:
            use_handle(m, op);
            break;
        default:
            break;
        }
    }
    return end_thread(m, self);
}

reference *reference_run(const program *code, wsf_policy policy) {
    reference *result = allocate_zeroed(1, sizeof *result);
    result->order = allocate_zeroed(code->strand_count, sizeof(uint32_t));
    result->place = allocate_zeroed(code->strand_count, sizeof(uint32_t));
    result->values = allocate_zeroed(code->future_count, sizeof(uint64_t));
    machine m = {.code = code,
                 .policy = policy,
                 .states = allocate_zeroed(code->future_count, sizeof(state)),
                 .deque = allocate_zeroed(code->future_count, sizeof(uint32_t)),
                 .result = result};
    create(&m, 0, 0);
    uint32_t count = 0;
    for (uint32_t thread = 0; thread != NONE; thread = run_strand(&m, thread)) {
        if (m.states[thread].in_sync) {
            continue;
        }
        uint32_t strand = m.states[thread].next_strand++;
        result->place[strand] = count;
        result->order[count++] = strand;
    }
    require(count == code->strand_count, "deadlock");
    free(m.states);
    free(m.deque);
    return result;
}

void reference_free(reference *expected) {
    free(expected->order);
    free(expected->place);
    free(expected->values);
    free(expected);
}
