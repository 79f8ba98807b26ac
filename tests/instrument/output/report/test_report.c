/* Charts, timelines and projections, without a browser. */
#include "instrument/analysis/scaling/projection.h"
#include "instrument/output/format/chart.h"
#include "instrument/output/run/sections.h"
#include "tests/support/dags/dags.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

static const char *drawn(chart_axis y, const chart_point *points, size_t count) {
    FILE *out = fopen(scratch_path("chart.svg"), "w");
    chart_series series = {"a<b", 0, false, points, count};
    chart_write(out, &(chart){"title", {"workers", 2}, y, &series, 1});
    fclose(out);
    const char *svg = file_text(scratch_path("chart.svg"));
    ck_assert_msg(!strstr(svg, "nan") && !strstr(svg, "inf") && !strstr(svg, "a<b"), "%s", svg);
    return svg;
}

START_TEST(points_lie_on_their_ticks) {
    const char *svg = drawn((chart_axis){"misses", 0}, (chart_point[]){{1, -100}, {4, 200}}, 2);
    assert_contains(svg, "d=\"M62.0 226.0L364.0 36.0\"");
    assert_contains(svg, "y=\"230.0\" text-anchor=\"end\">-100<");
    assert_contains(svg, "y=\"40.0\" text-anchor=\"end\">200<");
    assert_contains(svg, "x=\"213.0\" y=\"243.0\" text-anchor=\"middle\">2<");
}
END_TEST

START_TEST(odd_data_still_make_a_chart) {
    chart_axis y = {"misses", _i ? 10 : 0};
    drawn(y, NULL, 0);
    drawn(y, (chart_point[]){{1, 0}}, 1);
    drawn(y, (chart_point[]){{1, NAN}, {2, -5}, {4, 1e15}, {0, INFINITY}}, 4);
}
END_TEST

static const uint32_t worker_counts[] = {1, 3, 65, WSF_MAX_WORKERS};

START_TEST(slices_add_up_to_the_analysis) {
    program *code = program_generate((program_options){.seed = (uint64_t)_i + 1, .forks = 500});
    dag graph = dag_from_program(code, 100000);
    simulation run;
    analysis figures;
    worker_activity activity;
    problem why;
    simulation_settings settings = {worker_counts[_i], WSF_FUTURE_FIRST, 1, 500};
    ck_assert(simulation_run(&graph, &settings, &run, &why));
    ck_assert(
        analysis_run(&graph, &run.plan, &(analysis_options){.keep_marks = true}, &figures, &why));
    ck_assert(activity_build(&graph, &run.plan, figures.marks, &activity, &why));
    ck_assert_uint_le(activity.row_count, ACTIVITY_ROWS);

    uint64_t workers = 0, steals = 0, deviations = 0;
    double busy_ns = 0;
    for (const activity_row *row = activity.rows; row < activity.rows + activity.row_count; row++) {
        workers += row->workers;
        for (size_t slice = 0; slice < ACTIVITY_SLICES; slice++) {
            steals += row->steals_in[slice];
            deviations += row->deviations_in[slice];
            busy_ns +=
                row->busy[slice] * row->workers * (double)activity.length_ns / ACTIVITY_SLICES;
        }
    }
    ck_assert_uint_eq(workers, worker_counts[_i]);
    ck_assert_uint_eq(steals, figures.steals);
    ck_assert_uint_eq(deviations, figures.deviations.total);
    ck_assert_double_eq_tol(busy_ns, (double)figures.nanoseconds.work, 1);
    ck_assert_double_eq_tol(activity.speedup, (double)run.work_ns / (double)run.time_ns, 0.01);

    projection simulated;
    cache_geometry geometry = cache_geometry_paper(8);
    ck_assert(
        projection_make(&graph, settings.policy, settings.workers, &geometry, &simulated, &why));
    ck_assert_ptr_nonnull(projection_at(&simulated, settings.workers));

    activity_free(&activity);
    analysis_free(&figures);
    schedule_free(&run.plan);
    dag_free(&graph);
    program_free(code);
}
END_TEST

/* A page has two at most, and little else. */
START_TEST(the_fullest_timeline_is_under_a_megabyte) {
    static activity_row rows[ACTIVITY_ROWS];
    for (size_t row = 0; row < ACTIVITY_ROWS; row++) {
        rows[row].workers = WSF_MAX_WORKERS / ACTIVITY_ROWS;
        for (size_t slice = 0; slice < ACTIVITY_SLICES; slice++) {
            rows[row].busy[slice] = (double)(slice % 2);
            rows[row].steals_in[slice] = rows[row].deviations_in[slice] = UINT32_MAX;
        }
    }
    FILE *out = tmpfile();
    section_timeline(out, "", &(worker_activity){ACTIVITY_ROWS, rows, true, 1000, 1}, 1000);
    ck_assert_int_gt(ftell(out), 100000);
    ck_assert_int_lt(ftell(out), 1000000);
    fclose(out);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("report");
    TCase *tests = test_case(suite, "report");
    tcase_add_test(tests, points_lie_on_their_ticks);
    tcase_add_loop_test(tests, odd_data_still_make_a_chart, 0, 2);
    tcase_add_loop_test(tests, slices_add_up_to_the_analysis, 0,
                        sizeof worker_counts / sizeof worker_counts[0]);
    tcase_add_test(tests, the_fullest_timeline_is_under_a_megabyte);
    return suite;
}
