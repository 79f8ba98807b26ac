#include "tests/support/dags/dags.h"

#include "instrument/analysis/simulator/machine.h"
#include "instrument/trace/dag/accesses.h"
#include "tests/support/dags/builder.h"

#include <check.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_TEXT = 64, LETTERS = 128 };

static dag finish(dag_builder *builder) {
    dag graph;
    problem why;
    ck_assert_msg(dag_build_finish(builder, &graph, &why), "%s", why.text);
    dag_build_free(builder);
    return graph;
}

static void access_block(dag_builder *builder, dag_handle thread, uint64_t block) {
    dag_build_access(builder, thread, (block + 1) * ACCESS_LINE_BYTES, 1);
}

typedef struct {
    dag_builder *builder;
    dag_handle named[LETTERS];
    bool known[LETTERS];
    dag_handle open[DEEPEST_TEXT];
    int depth;
} parser;

static dag_handle handle_of(parser *self, char letter) {
    int index = letter & (LETTERS - 1);
    if (!self->known[index]) {
        ck_assert_msg(isupper(index), "future %c is used before its fork", letter);
        self->named[index] = dag_build_promise(self->builder);
        self->known[index] = true;
    }
    return self->named[index];
}

/* Returns where the next step begins. */
static const char *parse_step(parser *self, const char *at, uint64_t column) {
    dag_builder *builder = self->builder;
    dag_handle thread = self->open[self->depth];
    char *after_number;
    if (islower((unsigned char)*at) || strchr("[!?+", *at)) {
        dag_build_site(builder, thread, column);
    }
    switch (*at) {
    case ' ':
        return at + 1;
    case ';':
        self->open[0] = dag_build_root(builder);
        return at + 1;
    case '[':
        self->open[++self->depth] = dag_build_run(builder, thread);
        return at + 1;
    case ']':
    case ')':
        self->depth--;
        return at + 1;
    case '!':
        dag_build_touch(builder, thread, handle_of(self, at[1]));
        return at + 2;
    case '?':
        dag_build_get(builder, thread, handle_of(self, at[1]));
        return at + 2;
    case '+':
        dag_build_fulfill(builder, thread, handle_of(self, at[1]));
        return at + 2;
    case '@':
        access_block(builder, thread, strtoull(at + 1, &after_number, 10));
        return after_number;
    case '~':
        dag_build_time(builder, thread, strtoull(at + 1, &after_number, 10));
        return after_number;
    default:
        ck_assert_msg(islower((unsigned char)*at) && at[1] == '(', "cannot read: %s", at);
        self->named[(int)*at] = self->open[++self->depth] = dag_build_fork(builder, thread);
        self->known[(int)*at] = true;
        return at + 2;
    }
}

dag dag_from_text(const char *text) {
    parser self = {.builder = dag_build_begin()};
    self.open[0] = dag_build_root(self.builder);
    for (const char *at = text; *at;) {
        at = parse_step(&self, at, (uint64_t)(at - text) + 1);
        if (self.depth < 0 || self.depth == DEEPEST_TEXT - 1) {
            ck_abort_msg("brackets do not match in: %s", text);
        }
    }
    return finish(self.builder);
}

/* A touch may name a future that a later thread forks, so a thread goes only as far as it can. */
typedef struct {
    dag_handle handle;
    bool made;
    uint32_t next_op;
} progress;

static bool add_op(dag_builder *builder, dag_handle thread, program_op op, progress *futures) {
    bool waits = op.kind == OP_TOUCH || op.kind == OP_GET;
    if (waits && !futures[op.operand].made) {
        return false;
    }
    if (program_op_ends_strand(op)) {
        dag_build_site(builder, thread, (uint64_t)thread + 1);
    }
    if (op.kind == OP_FORK || op.kind == OP_RUN) {
        futures[op.operand].handle =
            (op.kind == OP_FORK ? dag_build_fork : dag_build_run)(builder, thread);
        futures[op.operand].made = true;
    } else if (waits) {
        (op.kind == OP_TOUCH ? dag_build_touch : dag_build_get)(builder, thread,
                                                                futures[op.operand].handle);
    } else if (op.kind == OP_FULFILL) {
        dag_build_fulfill(builder, thread, futures[op.operand].handle);
    } else if (op.kind == OP_ACCESS) {
        access_block(builder, thread, op.operand);
    }
    return true;
}

dag dag_from_program(const program *code, uint32_t longest_ns) {
    dag_builder *builder = dag_build_begin();
    progress *futures = calloc(code->future_count, sizeof *futures);
    ck_assert_ptr_nonnull(futures);
    futures[0] = (progress){dag_build_root(builder), true, 0};
    for (uint32_t i = 1; i < code->future_count; i++) {
        if (code->futures[i].kind == FUTURE_PROMISE) {
            futures[i] = (progress){dag_build_promise(builder), true, 0};
        }
    }
    uint64_t random = code->options.seed;
    for (bool moved = true; moved;) {
        moved = false;
        for (uint32_t i = 0; i < code->future_count; i++) {
            progress *thread = &futures[i];
            while (
                thread->made && thread->next_op < code->futures[i].op_count &&
                add_op(builder, thread->handle, code->futures[i].ops[thread->next_op], futures)) {
                thread->next_op++;
                moved = true;
                if (longest_ns > 0) {
                    dag_build_time(builder, thread->handle, random_below(&random, longest_ns));
                }
            }
        }
    }
    free(futures);
    dag graph = finish(builder);
    ck_assert_uint_eq(graph.strand_count, code->strand_count);
    return graph;
}

static void start_run_if_idle(machine *model) {
    for (uint32_t worker = 0; worker < model->worker_count; worker++) {
        if (model->workers[worker].strand != DAG_NONE) {
            return;
        }
    }
    machine_start_run(model);
}

schedule schedule_from_script(const dag *graph, uint32_t workers, wsf_policy policy,
                              const char *script) {
    schedule plan;
    machine model;
    problem why;
    ck_assert_msg(machine_open(&model, graph, workers, policy, &plan, false, &why), "%s", why.text);
    for (const char *at = script; *at; at += strspn(at, " ")) {
        uint32_t worker = (uint32_t)(*at++ - '0');
        start_run_if_idle(&model);
        bool idle = model.workers[worker].strand == DAG_NONE;
        ck_assert_msg(idle == (*at == '<'), "worker %u cannot do that before: %s", worker, at);
        if (*at == '<') {
            ck_assert_uint_ne(machine_steal(&model, worker, (uint32_t)(at[1] - '0')), DAG_NONE);
            at += 2;
        } else {
            while (machine_step(&model, worker) != DAG_NONE && *at == '*') {
            }
            at += *at == '*';
        }
    }
    ck_assert_msg(machine_close(&model, &why), "%s", why.text);
    return plan;
}
