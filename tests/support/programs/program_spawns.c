/* A spawn is a fork and a sync is a row of touches, so a program keeps its DAG and its values when
 * some are put for others. */
#include "tests/support/basics/allocate.h"
#include "tests/support/programs/program.h"

typedef struct {
    uint32_t creator, uses;
} usage;

static usage *find_usage(const program *code) {
    usage *found = allocate_zeroed(code->future_count, sizeof *found);
    for (uint32_t self = 0; self < code->future_count; self++) {
        for (uint32_t i = 0; i < code->futures[self].op_count; i++) {
            program_op op = code->futures[self].ops[i];
            if (op.kind == OP_FORK) {
                found[op.operand].creator = self + 1;
            } else if (op.kind == OP_TOUCH || op.kind == OP_GET || op.kind == OP_RELEASE) {
                found[op.operand].uses++;
            }
        }
    }
    return found;
}

static void choose_in_thread(program *code, uint32_t self, const usage *found, uint64_t *random) {
    program_future *thread = &code->futures[self];
    /* The future that the next op touches, if it is in a group; never the outermost root. */
    uint32_t next = 0;
    for (uint32_t i = thread->op_count; i-- > 0;) {
        program_op *op = &thread->ops[i];
        uint32_t older = next;
        next = 0;
        if (op->kind != OP_TOUCH || found[op->operand].creator != self + 1 ||
            found[op->operand].uses != 1) {
            continue;
        }
        program_future *future = &code->futures[op->operand];
        uint32_t choice = random_below(random, 3);
        if (code->options.long_syncs && older && op->operand > older) {
            future->kind = FUTURE_GROUPED;
            future->group = code->futures[older].group;
            op->kind = OP_SYNC_ON;
            thread->strand_count--;
        } else if (choice > 0) {
            future->kind = choice == 1 ? FUTURE_SCOPED : FUTURE_GROUPED;
            future->group = op->operand;
        }
        next = future->kind == FUTURE_GROUPED ? op->operand : 0;
    }
}

void program_choose_spawns(program *code) {
    usage *found = find_usage(code);
    uint64_t random = ~code->options.seed;
    for (uint32_t self = 0; self < code->future_count; self++) {
        choose_in_thread(code, self, found, &random);
    }
    free(found);
}
