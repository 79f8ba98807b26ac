/* The generator and the interpreter's checks: other suites prove nothing unless these programs do
 * what their shapes promise, and a wrong run is noticed. */
#include "tests/support/basics/allocate.h"
#include "tests/support/programs/interpreter.h"
#include "tests/support/tasks.h"

typedef struct {
    unsigned handed_down, returned, out_of_order, read_again, released, left_open, promises, runs;
} features;

static void find_features(const program *code, features *found) {
    uint32_t *creators = allocate_zeroed(code->future_count, sizeof *creators);
    uint32_t *waits = allocate_zeroed(code->future_count, sizeof *waits);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t self = 0; self < code->future_count; self++) {
            uint32_t open_forks[1000];
            size_t depth = 0;
            for (uint32_t i = 0; i < code->futures[self].op_count; i++) {
                program_op op = code->futures[self].ops[i];
                if (op.kind == OP_FORK || op.kind == OP_PROMISE) {
                    creators[op.operand] = self;
                    open_forks[depth++] = op.operand;
                } else if (pass == 1 && (op.kind == OP_TOUCH || op.kind == OP_GET)) {
                    found->handed_down += creators[op.operand] < self;
                    found->returned += creators[op.operand] > self;
                    found->read_again += waits[op.operand]++ > 0;
                    found->out_of_order += depth == 0 || open_forks[--depth] != op.operand;
                }
            }
        }
    }
    const uint32_t *counts = code->op_counts;
    found->released += counts[OP_RELEASE];
    found->left_open +=
        counts[OP_FORK] + counts[OP_PROMISE] - counts[OP_TOUCH] - counts[OP_RELEASE];
    found->promises += counts[OP_PROMISE];
    found->runs += counts[OP_RUN];
    free(creators);
    free(waits);
}

static features survey(program_options options) {
    features found = {0};
    for (options.seed = 0; options.seed < 100; options.seed++) {
        options.forks = (uint32_t)options.seed;
        program *code = program_generate(options);
        ck_assert_uint_eq(code->op_counts[OP_FORK], options.forks);
        find_features(code, &found);
        reference_free(reference_run(code, WSF_FUTURE_FIRST));
        reference_free(reference_run(code, WSF_PARENT_FIRST));
        program_free(code);
    }
    return found;
}

START_TEST(shapes_have_their_features_and_no_others) {
    features any = survey((program_options){.shape = SHAPE_ANY, .nested = true});
    ck_assert(any.handed_down && any.returned && any.out_of_order && any.read_again);
    ck_assert(any.released && any.left_open && any.promises && any.runs);

    features joined = survey((program_options){.shape = SHAPE_FORK_JOIN, .touch_all = true});
    ck_assert(memcmp(&joined, &(features){0}, sizeof joined) == 0);

    features single = survey((program_options){.shape = SHAPE_SINGLE_TOUCH, .touch_all = true});
    ck_assert(single.handed_down && single.returned && single.out_of_order);
    ck_assert(!single.read_again && !single.promises && !single.left_open && !single.released);

    features local = survey((program_options){.shape = SHAPE_LOCAL_TOUCH, .touch_all = true});
    ck_assert(local.promises && local.read_again && local.out_of_order);
    ck_assert(!local.handed_down && !local.returned && !local.left_open);
}
END_TEST

START_TEST(programs_use_every_kind_of_fork) {
    program *code = program_generate((program_options){
        .seed = 1, .forks = 300, .shape = SHAPE_FORK_JOIN, .touch_all = true, .long_syncs = true});
    unsigned kinds[FUTURE_ROOT + 1] = {0};
    unsigned in_long_syncs = 0;
    for (uint32_t i = 0; i < code->future_count; i++) {
        kinds[code->futures[i].kind]++;
        in_long_syncs += code->futures[i].kind == FUTURE_GROUPED && code->futures[i].group != i;
    }
    for (int kind = 0; kind < FUTURE_PROMISE; kind++) {
        ck_assert_uint_gt(kinds[kind], 0);
    }
    ck_assert_uint_gt(in_long_syncs, 0);
    program_free(code);
}
END_TEST

START_TEST(a_wrong_run_is_noticed) {
    configure(WSF_FUTURE_FIRST, 1);
    program *code = program_generate((program_options){.seed = 5, .forks = 30});
    reference *right = reference_run(code, WSF_FUTURE_FIRST);
    reference *other = reference_run(code, WSF_PARENT_FIRST);
    execution *log = interpret(code, NULL, false);
    ck_assert_ptr_null(execution_fault(log, code, right));
    ck_assert_uint_eq(execution_deviations(log, code, right), 0);
    ck_assert_uint_gt(execution_deviations(log, code, other), 0);
    log->values[7]++;
    assert_contains(execution_fault(log, code, right), "future 7");
    log->strands[9].times_run = 2;
    assert_contains(execution_fault(log, code, right), "strand 9 ran 2 times");
    log->strands[3].times_run = 0;
    assert_contains(execution_fault(log, code, right), "strand 3 ran 0 times");
    execution_free(log);
    reference_free(right);
    reference_free(other);
    program_free(code);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("programs");
    TCase *tests = test_case(suite, "programs");
    tcase_add_test(tests, shapes_have_their_features_and_no_others);
    tcase_add_test(tests, programs_use_every_kind_of_fork);
    tcase_add_test(tests, a_wrong_run_is_noticed);
    return suite;
}
