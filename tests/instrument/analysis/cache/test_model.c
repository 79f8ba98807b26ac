#include "instrument/analysis/cache/model.h"
#include "tests/support/dags/builder.h"
#include "tests/support/dags/dags.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum { ACCESSES = 10000, LINES = 300 };

/* From the definition: a line misses unless fewer than `ways` others of its set were used since it
 * last was. Leaves the misses in `lines`, and returns their number. */
static size_t keep_misses(uint64_t *lines, size_t count, cache_shape shape) {
    size_t last_use[LINES] = {0};
    size_t misses = 0;
    for (size_t now = 1; now <= count; now++) {
        uint64_t line = lines[now - 1];
        uint32_t newer = 0;
        for (uint64_t other = line % shape.sets; other < LINES; other += shape.sets) {
            newer += last_use[other] > last_use[line];
        }
        if (!last_use[line] || newer >= shape.ways) {
            lines[misses++] = line;
        }
        last_use[line] = now;
    }
    return misses;
}

START_TEST(misses_agree_with_the_definition_of_lru) {
    uint64_t state = _i;
    uint64_t lines[ACCESSES];
    uint64_t copy[ACCESSES];
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    for (size_t i = 0; i < ACCESSES; i++) {
        /* Every other test is mostly loops, whose rounds change length now and then. */
        size_t round = 1 + i / 700 % 9;
        bool repeats = _i % 2 && i >= round && random_below(&state, 12);
        copy[i] = lines[i] =
            repeats ? lines[i - round] : random_below(&state, 1 + random_below(&state, LINES));
        dag_build_access(builder, root, lines[i] * 64, 8);
    }
    cache_geometry geometry = cache_geometry_paper(1 + _i * _i);
    geometry.level[CACHE_L1] = (cache_shape){1 + _i % 3, 1 + _i / 2};
    geometry.level[CACHE_L2] = (cache_shape){4 + _i, 10 - _i % 9};
    dag graph;
    problem why;
    cache_misses misses;
    ck_assert(dag_build_finish(builder, &graph, &why));
    ck_assert(cache_model_order(&graph, (strand_id[]){0}, 1, &geometry, &misses, NULL, &why));
    const cache_shape *shapes = geometry.level;
    ck_assert_uint_eq(misses.level[CACHE_PAPER], keep_misses(copy, ACCESSES, shapes[CACHE_PAPER]));
    size_t first_level = keep_misses(lines, ACCESSES, shapes[CACHE_L1]);
    ck_assert_uint_eq(misses.level[CACHE_L1], first_level);
    ck_assert_uint_eq(misses.level[CACHE_L2], keep_misses(lines, first_level, shapes[CACHE_L2]));
    dag_build_free(builder);
    dag_free(&graph);
}
END_TEST

START_TEST(each_worker_has_a_cold_cache_of_its_own) {
    dag graph = dag_from_text("@0 @1 a(@0 @1 @2) @1");
    cache_geometry geometry = cache_geometry_paper(2);
    geometry.level[CACHE_L1] = (cache_shape){1, 2};
    schedule plan;
    problem why;
    cache_misses misses;
    uint32_t by_strand[3];
    ck_assert(schedule_init(&plan, &graph, 3, WSF_FUTURE_FIRST, false));
    schedule_assign(&plan, 3, (strand_id[]){0, 2, 1}, (uint16_t[]){0, _i ? 2 : 0, 0});
    ck_assert(cache_model_schedule(&graph, &plan, &geometry, &misses, by_strand, &why));
    ck_assert(by_strand[0] == 2 && by_strand[1] == (uint32_t)_i && by_strand[2] == 1);
    ck_assert_uint_eq(misses.level[CACHE_PAPER], 3 + _i);
    ck_assert_uint_eq(misses.level[CACHE_L1], 3 + _i);
    ck_assert_uint_eq(misses.level[CACHE_L2], 0);
    schedule_free(&plan);
    dag_free(&graph);
}
END_TEST

START_TEST(options_set_the_geometry) {
    cache_geometry geometry = {0};
    problem why;
    ck_assert(cache_geometry_set(&geometry, CACHE_PAPER, " 64 ", &why));
    ck_assert(cache_geometry_set(&geometry, CACHE_L1, "48k, 12", &why));
    ck_assert(cache_geometry_set(&geometry, CACHE_L2, "1280K,10", &why));
    ck_assert_mem_eq(geometry.level, ((cache_shape[]){{1, 64}, {64, 12}, {2048, 10}}),
                     sizeof geometry.level);
    ck_assert(cache_geometry_set(&geometry, CACHE_L2, " None", &why));
    ck_assert_uint_eq(geometry.level[CACHE_L2].ways, 0);

    const char *bad[] = {"",     "32K",      "32K,0", "32K,7",   "0,1",
                         "2G,8", "32K,8,64", "-1,1",  "nonesuch"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        ck_assert_msg(!cache_geometry_set(&geometry, CACHE_L1, bad[i], &why), "%s", bad[i]);
        assert_contains(why.text, "--l1 takes SIZE,WAYS");
        ck_assert(!cache_geometry_set(&geometry, CACHE_PAPER, bad[i], &why));
    }
    ck_assert(!cache_geometry_set(&geometry, CACHE_PAPER, "0", &why));
    ck_assert_uint_eq(geometry.level[CACHE_L1].ways, 12);
}
END_TEST

START_TEST(a_machine_without_known_caches_has_only_the_papers) {
    setenv("HWLOC_SYNTHETIC", "core:2 pu:1", 1);
    host machine = host_detect();
    cache_geometry geometry = cache_geometry_of(&machine);
    ck_assert_mem_eq(geometry.level, cache_geometry_paper(512).level, sizeof geometry.level);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("cache model");
    TCase *all = test_case(suite, "model");
    tcase_add_loop_test(all, misses_agree_with_the_definition_of_lru, 0, 20);
    tcase_add_loop_test(all, each_worker_has_a_cold_cache_of_its_own, 0, 2);
    tcase_add_test(all, options_set_the_geometry);
    tcase_add_test(all, a_machine_without_known_caches_has_only_the_papers);
    return suite;
}
