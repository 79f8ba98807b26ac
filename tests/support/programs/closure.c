#include "tests/support/programs/closure.h"

#include "tests/support/basics/allocate.h"

typedef struct {
    const program *code;
    closure *result;
    uint32_t *value_place; /* by future: where its value is made */
    bool grew;
} walk;

static void edge(walk *self, uint32_t from, uint32_t to) {
    closure *result = self->result;
    for (size_t i = 0; i < result->row_words; i++) {
        uint64_t *word = &result->before[to * result->row_words + i];
        uint64_t more = result->before[from * result->row_words + i] & ~*word;
        self->grew |= more != 0;
        *word |= more;
    }
}

/* The task, and every future forked under it, ends before `to`. */
static void join_all(walk *self, uint32_t task, uint32_t to) {
    const program_future *own = &self->code->futures[task];
    edge(self, self->value_place[task], to);
    for (uint32_t i = 0; i < own->op_count; i++) {
        if (own->ops[i].kind == OP_FORK) {
            join_all(self, own->ops[i].operand, to);
        }
    }
}

static void follow_task(walk *self, uint32_t task) {
    const program_future *own = &self->code->futures[task];
    for (uint32_t i = 0; i < own->op_count; i++) {
        program_op op = own->ops[i];
        uint32_t here = closure_place(self->result, task, i);
        edge(self, here, here + 1);
        if (op.kind == OP_FORK || op.kind == OP_RUN) {
            edge(self, here, closure_place(self->result, op.operand, 0));
            follow_task(self, op.operand);
        }
        if (op.kind == OP_TOUCH || op.kind == OP_GET || op.kind == OP_SYNC_ON) {
            edge(self, self->value_place[op.operand], here + 1);
        } else if (op.kind == OP_RUN) {
            join_all(self, op.operand, here + 1);
        }
    }
}

closure closure_of(const program *code) {
    closure made = {.first_place = allocate_zeroed(code->future_count, sizeof(uint32_t))};
    walk self = {code, &made, allocate_zeroed(code->future_count, sizeof(uint32_t)), true};
    for (uint32_t task = 0; task < code->future_count; task++) {
        const program_future *own = &code->futures[task];
        made.first_place[task] = made.place_count;
        made.place_count += own->op_count + 1;
        if (own->kind != FUTURE_PROMISE) {
            self.value_place[task] = made.place_count - 1;
        }
        for (uint32_t i = 0; i < own->op_count; i++) {
            if (own->ops[i].kind == OP_FULFILL) {
                self.value_place[own->ops[i].operand] = closure_place(&made, task, i);
            }
        }
    }
    made.row_words = made.place_count / 64 + 1;
    made.before = allocate_zeroed(made.place_count * made.row_words, sizeof(uint64_t));
    for (uint32_t place = 0; place < made.place_count; place++) {
        made.before[place * made.row_words + place / 64] = UINT64_C(1) << place % 64;
    }
    while (self.grew) {
        self.grew = false;
        follow_task(&self, 0);
    }
    free(self.value_place);
    return made;
}

void closure_free(closure *self) {
    free(self->first_place);
    free(self->before);
}
