#include "instrument/output/wording/wording.h"
#include "tests/instrument/analysis/definitions.h"
#include "tests/instrument/analysis/tangle.h"
#include "tests/support/dags/builder.h"
#include "tests/support/dags/dags.h"
#include "tests/support/platform.h"
#include "tests/support/suite.h"

#include <inttypes.h>
#include <stdlib.h>

static structure classify_within(const dag *graph, uint64_t steps) {
    structure shape;
    problem why;
    ck_assert_msg(structure_classify(graph, steps, &shape, &why), "%s", why.text);
    return shape;
}

static structure classify(const dag *graph) {
    return classify_within(graph, structure_default_steps(graph));
}

static const struct {
    const char *text;
    structure_class category;
    bool single_touch, local_touch, super_final;
} examples[] = {
    {"", CLASS_FORK_JOIN, true, true, false},
    {"a() b() !b !a", CLASS_FORK_JOIN, true, true, false},
    {"a() b() !b c() !c !a", CLASS_FORK_JOIN, true, true, false},
    {"a() b() !a", CLASS_FORK_JOIN, true, true, true},
    {"a() ?a +P !P", CLASS_FORK_JOIN, true, true, false},
    {"a([b() !b]) !a; a() !a", CLASS_FORK_JOIN, true, true, false},
    {"a() b() !a !b", CLASS_SINGLE_TOUCH, true, true, false},
    {"a() b(!a) !b", CLASS_SINGLE_TOUCH, true, false, false},
    {"a(b()) !a !b", CLASS_SINGLE_TOUCH, true, false, false},
    {"a() [!a]", CLASS_SINGLE_TOUCH, true, false, false},
    {"a(b()) [c(!a)] !b", CLASS_SINGLE_TOUCH, true, false, true},
    {"a() ?a !a", CLASS_LOCAL_TOUCH, false, true, false},
    {"a(+P +Q) !P !Q", CLASS_LOCAL_TOUCH, false, true, true},
    {"a() b(?a) c(?a) !c !b", CLASS_STRUCTURED, false, false, false},
    {"a(+P b(!P) !b) !a", CLASS_STRUCTURED, false, false, false},
    {"a(b() +P) !P !b !a", CLASS_STRUCTURED, false, false, false},
    {"a(b()) !b !a", CLASS_UNSTRUCTURED, false, false, false},
    {"a(!P) b(+P) !b !a", CLASS_UNSTRUCTURED, false, false, false},
    {"a(b(!a)) c()", CLASS_UNSTRUCTURED, false, false, true},
    {"+P a(!P) !a", CLASS_UNSTRUCTURED, false, false, false},
};

START_TEST(classifies_an_example) {
    dag graph = dag_from_text(examples[_i].text);
    structure shape = classify(&graph);
    ck_assert_int_eq(shape.category, examples[_i].category);
    ck_assert(structure_holds(&shape, CLASS_SINGLE_TOUCH) == examples[_i].single_touch);
    ck_assert(structure_holds(&shape, CLASS_LOCAL_TOUCH) == examples[_i].local_touch);
    ck_assert(shape.super_final == examples[_i].super_final);
    dag_free(&graph);
}
END_TEST

static const struct {
    const char *text;
    structure_class missed;
    offense_kind kind;
    uint64_t fork_column, touch_column;
} offenders[] = {
    {"a() b() c() !a !b !c", CLASS_FORK_JOIN, OFFENSE_OUT_OF_ORDER, 1, 13},
    {"a() b(c() d(!c)) e(!a)", CLASS_LOCAL_TOUCH, OFFENSE_OTHER_THREAD, 7, 13},
    {"a() b() ?b ?a ?b ?a", CLASS_SINGLE_TOUCH, OFFENSE_TOUCHED_AGAIN, 5, 15},
    {"a(+P) !P", CLASS_SINGLE_TOUCH, OFFENSE_PROMISE, 1, 7},
    {"a(b()) !b !a", CLASS_SINGLE_TOUCH, OFFENSE_NOT_AFTER_RIGHT_CHILD, 3, 8},
    {"a(!P) b(+P) c(!Q) +Q", CLASS_STRUCTURED, OFFENSE_NOT_AFTER_FORK, 7, 3},
    {"c(!Q) a(!P) b(+P) +Q", CLASS_STRUCTURED, OFFENSE_ROOT_PROMISE, 19, 3},
    {"a(b(!a))", CLASS_STRUCTURED, OFFENSE_NEVER_AFTER_RIGHT_CHILD, 1, 5},
};

START_TEST(names_the_first_offense) {
    dag graph = dag_from_text(offenders[_i].text);
    offense found = classify(&graph).offenses[offenders[_i].missed];
    ck_assert_int_eq(found.kind, offenders[_i].kind);
    ck_assert_uint_eq(graph.sites[found.fork_site].address, offenders[_i].fork_column);
    ck_assert_uint_eq(graph.sites[found.touch_site].address, offenders[_i].touch_column);
    dag_free(&graph);
}
END_TEST

static structure expect_the_definitions(dag graph, uint64_t seed) {
    structure shape = classify(&graph);
    definitions truth = definitions_apply(&graph);
    structure_class first = CLASS_UNSTRUCTURED;
    for (int each = CLASS_STRUCTURED; each >= CLASS_FORK_JOIN; each--) {
        if (structure_holds(&shape, each) != truth.holds[each] ||
            !(truth.holds[each] || definitions_confirm(&truth, &shape.offenses[each]))) {
            ck_abort_msg("seed %" PRIu64 ": %s is %d by the definition; offense %d at strand %u",
                         seed, wording_classes[each], truth.holds[each], shape.offenses[each].kind,
                         shape.offenses[each].touch);
        }
        first = truth.holds[each] ? (structure_class)each : first;
    }
    ck_assert_msg(shape.category == first && shape.super_final == truth.super_final,
                  "seed %" PRIu64, seed);
    free(truth.reaches);
    dag_free(&graph);
    return shape;
}

START_TEST(agrees_with_brute_force_on_every_class) {
    size_t rounds = platform_size() == SIZE_LONG ? 100000 : platform_scaled(8000, 1000);
    size_t by_class[CLASS_UNDECIDED] = {0};
    size_t by_offense[OFFENSE_NEVER_AFTER_RIGHT_CHILD + 1] = {0};
    for (uint64_t seed = 0; seed < rounds; seed++) {
        structure shape = expect_the_definitions(tangle_generate(seed), seed);
        by_class[shape.category]++;
        for (int each = 0; each < CLASS_UNSTRUCTURED; each++) {
            by_offense[shape.offenses[each].kind]++;
        }
    }
    for (int each = 0; each < CLASS_UNDECIDED; each++) {
        ck_assert_msg(by_class[each] >= rounds / 12, "only %zu DAGs were %s", by_class[each],
                      wording_classes[each]);
    }
    for (size_t kind = 0; kind < sizeof by_offense / sizeof *by_offense; kind++) {
        ck_assert_msg(by_offense[kind] > 0, "no DAG had offense %zu", kind);
    }
}
END_TEST

START_TEST(agrees_with_brute_force_on_programs) {
    static const structure_class promised[] = {[SHAPE_FORK_JOIN] = CLASS_FORK_JOIN,
                                               [SHAPE_SINGLE_TOUCH] = CLASS_SINGLE_TOUCH,
                                               [SHAPE_LOCAL_TOUCH] = CLASS_LOCAL_TOUCH};
    for (uint64_t seed = 0; seed < platform_scaled(300, 30); seed++) {
        program *code = program_generate((program_options){
            .seed = seed, .forks = 2 + seed % 30, .shape = _i, .nested = _i == SHAPE_ANY});
        structure shape = expect_the_definitions(dag_from_program(code, 0), seed);
        ck_assert(_i == SHAPE_ANY || structure_holds(&shape, promised[_i]));
        program_free(code);
    }
}
END_TEST

START_TEST(says_so_when_the_search_runs_out) {
    dag graph = dag_from_text("a(b() +P) c() d() !P !c !d !b !a");
    structure shape = classify_within(&graph, 1);
    ck_assert_int_eq(shape.category, CLASS_UNDECIDED);
    ck_assert(!structure_holds(&shape, CLASS_STRUCTURED));
    ck_assert_int_eq(shape.offenses[CLASS_SINGLE_TOUCH].kind, OFFENSE_PROMISE);
    ck_assert_int_eq(classify(&graph).category, CLASS_STRUCTURED);
    dag_free(&graph);
}
END_TEST

enum { NESTED, HANDED_ON, RETURNED, LONG_SHAPES };

/* With no steps to search with, only the linear walk can give the answer. */
START_TEST(needs_no_search_or_recursion_for_long_chains) {
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    dag_handle latest = dag_build_fork(builder, root);
    dag_handle first = latest;
    for (size_t i = 0; i < platform_scaled(200000, 20000); i++) {
        dag_handle next = dag_build_fork(builder, _i == HANDED_ON ? root : latest);
        if (_i == NESTED) {
            dag_build_touch(builder, latest, next);
        } else {
            dag_build_touch(builder, _i == HANDED_ON ? next : root, latest);
        }
        latest = next;
    }
    dag_build_touch(builder, root, _i == NESTED ? first : latest);
    dag graph;
    problem why;
    ck_assert(dag_build_finish(builder, &graph, &why));
    dag_build_free(builder);
    ck_assert_int_eq(classify_within(&graph, 0).category,
                     _i == NESTED ? CLASS_FORK_JOIN : CLASS_SINGLE_TOUCH);
    dag_free(&graph);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("structure");
    TCase *tests = test_case(suite, "classes");
    tcase_add_loop_test(tests, classifies_an_example, 0, sizeof examples / sizeof *examples);
    tcase_add_loop_test(tests, names_the_first_offense, 0, sizeof offenders / sizeof *offenders);
    tcase_add_test(tests, agrees_with_brute_force_on_every_class);
    tcase_add_loop_test(tests, agrees_with_brute_force_on_programs, 0, SHAPE_COUNT);
    tcase_add_test(tests, says_so_when_the_search_runs_out);
    tcase_add_loop_test(tests, needs_no_search_or_recursion_for_long_chains, 0, LONG_SHAPES);
    return suite;
}
