/* The findings of a model build, on fixed misses and times. The wide run takes 100 ms in all. */
#include "instrument/analysis/findings/memory.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

enum { ACCESS = 1, NEIGHBOUR, ELSEWHERE, FORK, SITES, MILLION = 1000000 };

static site_name sites[SITES] = {
    {.label = "an unknown site"},
    {.label = "f (a.c:10)", .function = "f", .file = "a.c", .line = 10, .same_as = ACCESS},
    {.label = "f (a.c:11)", .function = "f", .file = "a.c", .line = 11, .same_as = NEIGHBOUR},
    {.label = "g (a.c:20)", .function = "g", .file = "a.c", .line = 20, .same_as = ELSEWHERE},
    {.label = "h (a.c:30)", .function = "h", .file = "a.c", .line = 30, .same_as = FORK}};
static const site_names names = {.count = SITES, .sites = sites};

/* The misses at ACCESS on one worker and on two, and the milliseconds of one line. */
typedef struct {
    const char *name;
    miss_counts one, wide;
    uint32_t timed; /* the line; 0 if nothing was sampled */
    double on_one, on_two;
    const char *kind; /* null if the program is healthy */
    double share;
} scenario;

#define SHARED(kind_, count)                                                                       \
    { .all = (count), .kind[kind_] = (count), .contended[kind_] = (count), .far = (count) }
#define FETCHED(kind_, count, far_, bytes)                                                         \
    {                                                                                              \
        .all = (count), .kind[kind_] = (count), .far = (far_),                                     \
        .used_bytes = (uint64_t)(bytes) * (count)                                                  \
    }
#define FEW FETCHED(MISS_COLD, 2, 2, 64)
#define COLUMNS FETCHED(MISS_CAPACITY, MILLION, MILLION, 8)
#define FRESH_COLUMNS FETCHED(MISS_COLD, MILLION, MILLION, 8)
#define IN_L2(far) FETCHED(MISS_CAPACITY, MILLION, far, 64)

static const scenario scenarios[] = {
    {"false sharing", FEW, SHARED(MISS_FALSE_SHARING, MILLION), ACCESS, 30, 90, "false-sharing",
     0.6},
    {"true sharing", FEW, SHARED(MISS_TRUE_SHARING, MILLION), ACCESS, 30, 90, "true-sharing", 0.9},
    {"a stall that is sampled a line later", FEW, SHARED(MISS_FALSE_SHARING, MILLION), NEIGHBOUR,
     30, 90, "false-sharing", 0.6},
    {"sharing that costs nothing", FEW, SHARED(MISS_FALSE_SHARING, MILLION), ACCESS, 90, 92, NULL,
     0},
    {"too little sharing to explain the time", FEW, SHARED(MISS_FALSE_SHARING, 500), ACCESS, 30, 90,
     NULL, 0},
    {"sharing that explains some of it", FEW, SHARED(MISS_TRUE_SHARING, 20000), ACCESS, 30, 90,
     "true-sharing", 0.4},
    {"another function is slow", FEW, SHARED(MISS_FALSE_SHARING, MILLION), ELSEWHERE, 30, 90, NULL,
     0},
    {"gross sharing without times", FEW, SHARED(MISS_FALSE_SHARING, MILLION), 0, 0, 0,
     "false-sharing", NAN},
    {"slight sharing without times", FEW, SHARED(MISS_FALSE_SHARING, 500), 0, 0, 0, NULL, 0},

    {"a walk down columns", COLUMNS, COLUMNS, ACCESS, 80, 80, "poor-locality", 0.7},
    {"columns that must come from memory once", FRESH_COLUMNS, FRESH_COLUMNS, ACCESS, 14, 14,
     "poor-locality", 0.12125},
    {"columns that are slower on two workers", COLUMNS, COLUMNS, ACCESS, 40, 80, "poor-locality",
     0.7},
    {"columns, sampled a line later", COLUMNS, COLUMNS, NEIGHBOUR, 80, 80, "poor-locality", 0.14},
    {"columns, in code that takes little time", COLUMNS, COLUMNS, ACCESS, 5, 5, NULL, 0},
    {"few misses amid computing", FETCHED(MISS_CAPACITY, 10000, 10000, 8),
     FETCHED(MISS_CAPACITY, 10000, 10000, 8), ACCESS, 90, 90, NULL, 0},
    {"a stream that uses all it fetches", IN_L2(MILLION), IN_L2(MILLION), ACCESS, 80, 95, NULL, 0},

    {"data that changes workers", IN_L2(100), IN_L2(MILLION), ACCESS, 20, 90, "lost-locality", 0.7},
    {"less of it in the model build", IN_L2(100), IN_L2(100000), ACCESS, 20, 90, "lost-locality",
     0.7},
    {"hardly any of it", IN_L2(100), IN_L2(1000), ACCESS, 20, 90, NULL, 0},
    {"fewer misses on more workers", IN_L2(MILLION), IN_L2(100), ACCESS, 20, 90, NULL, 0},
};

static analysis run_with(miss_row *row, uint32_t workers) {
    miss_list list = {row, 1};
    return (analysis){.workers = workers,
                      .names = &names,
                      .sorted = {.knows_writes = true,
                                 .accesses = 16 * (uint64_t)MILLION,
                                 .total = row->misses,
                                 .pairs = list,
                                 .lines = list,
                                 .objects = list}};
}

START_TEST(a_finding_needs_both_misses_and_time) {
    const scenario *given = &scenarios[_i];
    miss_row rows[] = {{ACCESS, OBJECT_FIRST_SITE, "table", MILLION, given->one},
                       {ACCESS, OBJECT_FIRST_SITE, "table", MILLION, given->wide}};
    analysis one = run_with(&rows[0], 1);
    analysis wide = run_with(&rows[1], 2);
    wide.moves =
        (blame){&(site_cost){.site = FORK, .steals = 9, .extra_misses = 900}, .site_count = 1};
    line_time line = {
        .site = &sites[given->timed], .one = given->on_one / 1e3, .wide = given->on_two / 1e3};
    explanation times = {
        .workers = 2, .total = 0.1, .lines = &line, .line_count = given->timed != 0};

    finding_list list = {0};
    ck_assert(findings_from_misses(&one, &wide, &times, &list, &(problem){""}));
    findings_rank(&list);
    ck_assert_msg(list.count == (given->kind != NULL), "%s: %zu findings", given->name, list.count);
    if (given->kind) {
        const finding *found = list.items;
        ck_assert_str_eq(finding_kind_name(found->kind), given->kind);
        ck_assert_uint_eq(found->site->line, found->kind == FINDING_LOST_LOCALITY ? 30 : 10);
        ck_assert_str_eq(found->object, "table");
        ck_assert_str_eq(found->source, "model");
        ck_assert_msg(isnan(given->share) ? isnan(found->share)
                                          : fabs(found->share - given->share) < 1e-6,
                      "%s: the share is %g", given->name, found->share);
        assert_contains(found->evidence.text, "The model counts");
    }
    findings_free(&list);
}
END_TEST

START_TEST(two_variables_in_one_line_are_one_finding) {
    miss_row few = {ACCESS, OBJECT_FIRST_SITE, "left", MILLION, FEW};
    miss_row rows[] = {
        {ACCESS, OBJECT_FIRST_SITE, "left", MILLION, SHARED(MISS_FALSE_SHARING, MILLION)},
        {NEIGHBOUR, OBJECT_FIRST_SITE + 1, "right", MILLION, SHARED(MISS_FALSE_SHARING, MILLION)}};
    analysis one = run_with(&few, 1);
    analysis wide = run_with(rows, 2);
    wide.sorted.pairs.count = wide.sorted.lines.count = wide.sorted.objects.count = 2;
    line_time line = {.site = &sites[ACCESS], .one = 0.03, .wide = 0.09};
    explanation times = {.workers = 2, .total = 0.1, .lines = &line, .line_count = 1};
    finding_list list = {0};
    ck_assert(findings_from_misses(&one, &wide, &times, &list, &(problem){""}));
    findings_rank(&list);
    ck_assert_uint_eq(list.count, 1);
    ck_assert_double_eq_tol(list.items->share, 0.6, 1e-6);
    assert_contains(list.items->what.text, "of left");
    assert_contains(list.items->what.text, "for right");
    findings_free(&list);
}
END_TEST

START_TEST(a_slowdown_in_code_inlined_nearby_is_the_sharings) {
    miss_row few = {ACCESS, OBJECT_FIRST_SITE, "table", MILLION, FEW};
    miss_row shared = {ACCESS, OBJECT_FIRST_SITE, "table", MILLION,
                       SHARED(MISS_FALSE_SHARING, MILLION)};
    analysis one = run_with(&few, 1);
    analysis wide = run_with(&shared, 2);
    line_time line = {.site = &sites[ACCESS], .one = 0.01, .wide = 0.05};
    explanation times = {.workers = 2, .total = 0.1, .lines = &line, .line_count = 1};
    site_name slower = sites[ELSEWHERE];
    slower.address = _i ? 5000 : 40;
    finding symptom = {.kind = FINDING_SLOWER_IN_PARALLEL, .site = &slower, .share = 0.2};
    finding_list list = {0};
    ck_assert(findings_add(&list, &symptom, &(problem){""}));
    ck_assert(findings_from_misses(&one, &wide, &times, &list, &(problem){""}));
    findings_rank(&list);
    ck_assert_uint_eq(list.count, _i ? 2 : 1);
    ck_assert_double_eq_tol(list.items->share, _i ? 0.4 : 0.6, 1e-6);
    findings_free(&list);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("findings from misses");
    TCase *all = test_case(suite, "memory");
    tcase_add_loop_test(all, a_finding_needs_both_misses_and_time, 0,
                        sizeof scenarios / sizeof *scenarios);
    tcase_add_test(all, two_variables_in_one_line_are_one_finding);
    tcase_add_loop_test(all, a_slowdown_in_code_inlined_nearby_is_the_sharings, 0, 2);
    return suite;
}
