#include "instrument/analysis/coherence/sorting.h"
#include "instrument/analysis/simulator/simulation.h"
#include "tests/support/basics/random.h"
#include "tests/support/dags/builder.h"
#include "tests/support/dags/plain_coherence.h"
#include "tests/support/suite.h"

#include <string.h>

enum { BLOCK = 320, PROGRAMS_A_TEST = 12 };

typedef struct {
    dag graph;
    simulation run;
    site_names names;
    sorted_misses sorted;
} subject;

static void sort_built(dag_builder *builder, simulation_settings settings, cache_geometry geometry,
                       const globals *variables, subject *self) {
    problem why;
    ck_assert(dag_build_finish(builder, &self->graph, &why));
    dag_build_free(builder);
    ck_assert(simulation_run(&self->graph, &settings, &self->run, &why));
    ck_assert(site_names_find(&self->graph, &self->names, &why));
    sorting_options options = {&geometry, &self->names, variables, NULL};
    ck_assert_msg(misses_sort(&self->graph, &self->run.plan, &options, &self->sorted, &why), "%s",
                  why.text);
}

static void subject_free(subject *self) {
    sorted_misses_free(&self->sorted);
    site_names_free(&self->names);
    schedule_free(&self->run.plan);
    dag_free(&self->graph);
}

static void put(dag_builder *builder, dag_handle task, uint64_t code, unsigned kind,
                uint64_t address, uint64_t bytes) {
    dag_build_probe(builder, task, code, address, (uint32_t)access_shape(kind, bytes));
}

/* ---- Random programs ---- */

/* Mostly near one address, so that lines are used again before they are evicted. */
static void add_accesses(dag_builder *builder, dag_handle task, uint64_t *state) {
    dag_build_time(builder, task, 1 + random_below(state, 1000));
    uint32_t reach = 16U << random_below(state, 10);
    uint32_t base = random_below(state, 3) ? 0 : random_below(state, PLAIN_BYTES);
    uint32_t most = random_below(state, 20) ? 60 : 1500;
    for (uint32_t left = random_below(state, 3) ? random_below(state, most) : 0; left; left--) {
        uint64_t address = (base + random_below(state, reach)) % PLAIN_BYTES;
        uint64_t code = 1 + random_below(state, PLAIN_SITES - 1);
        if (random_below(state, 50) == 0) {
            put(builder, task, code, ACCESS_ALLOCATE, address / BLOCK * BLOCK, BLOCK);
        } else {
            put(builder, task, code, random_below(state, 3) ? ACCESS_READ : ACCESS_WRITE, address,
                access_piece_of(address, 1U << random_below(state, 5), 0).bytes);
        }
    }
}

/* Futures are touched at once, later, or never; some pass a value through a promise. */
static void add_task(dag_builder *builder, dag_handle task, int depth, uint64_t *state) {
    dag_handle open[4];
    size_t count = 0;
    add_accesses(builder, task, state);
    for (uint32_t left = depth ? 2 + random_below(state, 3) : 0; left; left--) {
        uint32_t choice = random_below(state, 8);
        dag_handle child = choice ? dag_build_fork(builder, task) : dag_build_run(builder, task);
        if (choice == 1) {
            add_accesses(builder, child, state);
            dag_build_fulfill(builder, child, open[count++] = dag_build_promise(builder));
        } else if (choice > 2) {
            open[count++] = child;
        }
        add_task(builder, child, depth - 1, state);
        add_accesses(builder, task, state);
    }
    for (size_t i = 0; i < count; i++) {
        dag_build_touch(builder, task, open[i]);
        add_accesses(builder, task, state);
    }
}

static void compare_with_plain_model(uint64_t seed, miss_counts *seen) {
    static const uint32_t workers[] = {1, 2, 3, 4, 8, PLAIN_WORKERS};
    uint64_t state = random_mix(seed);
    dag_builder *builder = dag_build_begin();
    for (uint32_t runs = 1 + random_below(&state, 2); runs; runs--) {
        add_task(builder, dag_build_root(builder), 3, &state);
    }
    cache_geometry geometry = {0};
    geometry.level[CACHE_L1] =
        (cache_shape){1 + random_below(&state, 8), 1 + random_below(&state, 4)};
    geometry.level[CACHE_L2] = (cache_shape){4 + random_below(&state, 13), random_below(&state, 5)};
    simulation_settings settings = {workers[seed % 6],
                                    seed / 6 % 2 ? WSF_FUTURE_FIRST : WSF_PARENT_FIRST, seed, 5};
    subject self;
    sort_built(builder, settings, geometry, &(globals){0}, &self);

    plain_counts expected = plain_model(&self.graph, &self.run.plan, geometry.level[CACHE_L1],
                                        geometry.level[CACHE_L2]);
    plain_counts found = {0};
    for (size_t i = 0; i < self.sorted.pairs.count; i++) {
        const miss_row *row = &self.sorted.pairs.rows[i];
        found.misses[row->site][row->object ? row->object - OBJECT_FIRST_SITE : 0] = row->misses;
    }
    ck_assert_msg(memcmp(&found, &expected, sizeof found) == 0, "seed %u", (unsigned)seed);
    const miss_list *lists[] = {&self.sorted.lines, &self.sorted.objects};
    for (size_t list = 0; list < 2; list++) {
        miss_counts sum = {0};
        for (size_t i = 0; i < lists[list]->count; i++) {
            miss_counts_add(&sum, &lists[list]->rows[i].misses);
        }
        ck_assert(memcmp(&sum, &self.sorted.total, sizeof sum) == 0);
    }
    miss_counts_add(seen, &self.sorted.total);
    subject_free(&self);
}

START_TEST(every_count_equals_the_plain_models) {
    miss_counts seen = {0};
    for (uint64_t i = 0; i < PROGRAMS_A_TEST; i++) {
        compare_with_plain_model((uint64_t)_i * PROGRAMS_A_TEST + i, &seen);
    }
    for (miss_kind kind = 0; kind < MISS_KINDS; kind++) {
        ck_assert_uint_gt(seen.kind[kind], 100);
    }
    ck_assert_uint_gt(miss_counts_contended(&seen), 0);
    ck_assert_uint_lt(miss_counts_contended(&seen),
                      seen.kind[MISS_TRUE_SHARING] + seen.kind[MISS_FALSE_SHARING]);
}
END_TEST

/* ---- Programs whose counts follow from the definitions ---- */

static const cache_geometry small = {.level = {[CACHE_L1] = {4, 2}, [CACHE_L2] = {16, 4}}};
static const simulation_settings two_workers = {2, WSF_FUTURE_FIRST, 1, 1};

/* A future and its parent each write one word for ten turns. */
static void two_writers(uint64_t apart, bool joined_first, subject *self) {
    static global_variable hits = {4096, 128, "hits"};
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    dag_handle future = dag_build_fork(builder, root);
    dag_build_time(builder, future, 1000);
    if (joined_first) {
        dag_build_touch(builder, root, future);
    }
    for (unsigned i = 0; i < 10 * TURN_ACCESSES; i++) {
        put(builder, future, 1, ACCESS_WRITE, hits.address, 8);
        put(builder, root, 1, ACCESS_WRITE, hits.address + apart, 8);
    }
    sort_built(builder, two_workers, small, &(globals){&hits, 1}, self);
}

START_TEST(sharing_is_true_or_false_by_the_bytes) {
    static const struct {
        uint64_t apart, true_sharing, false_sharing;
    } cases[] = {{0, 18, 0}, {7, 18, 0}, {8, 0, 18}, {56, 0, 18}, {64, 0, 0}};
    subject self;
    two_writers(cases[_i].apart, false, &self);
    const miss_counts *total = &self.sorted.total;
    ck_assert_uint_eq(total->kind[MISS_COLD], 2);
    ck_assert_uint_eq(total->contended[MISS_TRUE_SHARING], cases[_i].true_sharing);
    ck_assert_uint_eq(total->contended[MISS_FALSE_SHARING], cases[_i].false_sharing);
    ck_assert_str_eq(self.sorted.lines.rows[0].label, "hits");
    ck_assert_uint_eq(self.sorted.lines.rows[0].accesses, 320);
    subject_free(&self);
}
END_TEST

START_TEST(strands_that_the_dag_orders_do_not_contend) {
    subject self;
    two_writers(8, true, &self);
    ck_assert_uint_eq(self.sorted.total.all, self.sorted.total.kind[MISS_COLD]);
    subject_free(&self);
}
END_TEST

START_TEST(recorded_times_change_nothing) {
    subject self;
    two_writers(8, false, &self);
    /* As if the thief had run its strand long after the other had ended. */
    for (uint32_t i = self.run.plan.first[1]; i < self.run.plan.first[2]; i++) {
        self.run.plan.start[self.run.plan.order[i]] += 1000000000;
    }
    sorted_misses again;
    sorting_options options = {&small, &self.names, &(globals){0}, NULL};
    ck_assert(misses_sort(&self.graph, &self.run.plan, &options, &again, &(problem){""}));
    ck_assert_uint_eq(again.total.contended[MISS_FALSE_SHARING], 18);
    sorted_misses_free(&again);
    subject_free(&self);
}
END_TEST

START_TEST(objects_are_named) {
    global_variable table = {1 << 20, 64, "table"};
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    put(builder, root, 0xa, ACCESS_ALLOCATE, 0, 1024);
    put(builder, root, 0xb, ACCESS_ALLOCATE, 512, 1024); /* so the first has been freed */
    const uint64_t addresses[] = {512, 576, 640, 1535, 0, 64, 1536};
    for (size_t i = 0; i < sizeof addresses / sizeof *addresses; i++) {
        put(builder, root, 1, ACCESS_READ, addresses[i], 1);
    }
    put(builder, root, 1, ACCESS_ON_STACK, 1 << 30, 1);
    put(builder, root, 1, ACCESS_ON_STACK, 1 << 29, 1);
    put(builder, root, 1, ACCESS_READ, table.address + 63, 1);
    subject self;
    sort_built(builder, two_workers, small, &(globals){&table, 1}, &self);
    const char *labels[] = {"heap from 0xb", "other memory", "task stacks", "table"};
    ck_assert_uint_eq(self.sorted.objects.count, 4);
    for (size_t i = 0; i < 4; i++) {
        ck_assert_str_eq(self.sorted.objects.rows[i].label, labels[i]);
        ck_assert_uint_eq(self.sorted.objects.rows[i].misses.all, 4 - i);
    }
    subject_free(&self);
}
END_TEST

START_TEST(a_librarys_accesses_count_for_the_users_latest_line) {
    enum { USER = 1, LIBRARY };
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    put(builder, root, USER, ACCESS_READ, 0, 1);
    put(builder, root, LIBRARY, ACCESS_READ, 64, 1);
    put(builder, dag_build_fork(builder, root), LIBRARY, ACCESS_READ, 128, 1);
    subject self;
    sort_built(builder, (simulation_settings){1, WSF_FUTURE_FIRST, 1, 1}, small, &(globals){0},
               &self);
    sorted_misses_free(&self.sorted);
    self.names.sites[LIBRARY].in_library = true;
    sorting_options options = {&small, &self.names, &(globals){0}, NULL};
    ck_assert(misses_sort(&self.graph, &self.run.plan, &options, &self.sorted, &(problem){""}));
    const miss_row *lines = self.sorted.lines.rows;
    ck_assert(lines[0].site == USER && lines[0].misses.all == 2);
    ck_assert(lines[1].site == LIBRARY && lines[1].misses.all == 1);
    subject_free(&self);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("coherent model");
    TCase *all = test_case(suite, "coherence");
    tcase_add_loop_test(all, every_count_equals_the_plain_models, 0, 8);
    tcase_add_loop_test(all, sharing_is_true_or_false_by_the_bytes, 0, 5);
    tcase_add_test(all, strands_that_the_dag_orders_do_not_contend);
    tcase_add_test(all, recorded_times_change_nothing);
    tcase_add_test(all, objects_are_named);
    tcase_add_test(all, a_librarys_accesses_count_for_the_users_latest_line);
    return suite;
}
