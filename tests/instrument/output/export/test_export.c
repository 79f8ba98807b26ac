#include "instrument/output/export/export.h"
#include "tests/instrument/analysis/scripted.h"
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <jansson.h>
#include <stdlib.h>

#define AWKWARD "=a\"b\\N&amp;<i>,\xff"
#define AWKWARD_REPAIRED "=a\"b\\N&amp;<i>,\xef\xbf\xbd"

/* Writes the file "out". The command and every site are named AWKWARD. */
static const char *exported(export_writer *write, const char *text, const char *script) {
    trace run = scripted_trace(text, 2, WSF_FUTURE_FIRST, script);
    analysis figures = analysis_of(&run, (analysis_options){.keep_marks = true});
    site_name awkward[32];
    ck_assert_uint_le(run.graph.site_count, 32);
    for (uint32_t site = 0; site < run.graph.site_count; site++) {
        awkward[site] = (site_name){.label = AWKWARD, .file = "+f.c", .line = 7};
    }
    awkward[0].file = NULL;
    site_names names = {.count = run.graph.site_count, .sites = awkward};
    FILE *out = fopen(scratch_path("out"), "w");
    ck_assert_ptr_nonnull(out);
    problem why;
    ck_assert(
        write(out, &(export_run){&run.graph, &run.plan, &names, figures.marks, AWKWARD}, &why));
    ck_assert_int_eq(fclose(out), 0);
    analysis_free(&figures);
    trace_free(&run);
    return file_text(scratch_path("out"));
}

START_TEST(csv_has_a_row_for_each_strand) {
    const char *site = "\"'=a\"\"b\\N&amp;<i>,\xef\xbf\xbd\",'+f.c,7";
    char expected[1024];
    snprintf(expected, sizeof expected,
             "strand,thread,index,worker,start_ns,duration_ns,stolen_from,deviation,event,target,"
             "site,file,line,source\n"
             "0,0,0,0,,5,,,fork,3,%s,simulated\n"
             "3,1,0,0,,1234,,,end,,,,,simulated\n"
             "2,0,2,0,,0,,touch,end,,,,,simulated\n"
             "1,0,1,1,,0,0,stolen,touch,3,%s,simulated\n",
             site, site);
    ck_assert_str_eq(exported(export_csv, "~5 a(~1234) !a", SCRIPT_ONE_STEAL), expected);
}
END_TEST

static bool has_text(const json_t *event, const char *key, const char *text) {
    const char *value = json_string_value(json_object_get(event, key));
    return value && strcmp(value, text) == 0;
}

/* As Perfetto reads a time: it cuts off what the product lacks of a whole nanosecond. */
static long nanoseconds(const json_t *event, const char *key) {
    return (long)(1000 * json_number_value(json_object_get(event, key)));
}

/* The one slice that a viewer would bind the event to. */
static json_int_t enclosing_strand(const json_t *events, const json_t *event) {
    json_int_t strand = -1;
    size_t index;
    json_t *slice;
    json_array_foreach(events, index, slice) {
        long since = nanoseconds(event, "ts") - nanoseconds(slice, "ts");
        if (has_text(slice, "ph", "X") && since >= 0 && since < nanoseconds(slice, "dur") &&
            json_equal(json_object_get(slice, "tid"), json_object_get(event, "tid"))) {
            ck_assert_int_eq(strand, -1);
            strand = json_integer_value(json_object_get(json_object_get(slice, "args"), "strand"));
        }
    }
    ck_assert_int_ge(strand, 0);
    return strand;
}

/* "steal 0>1 touch 3>2 *1 *2 ": the arrows, and the deviations. */
static const char *arrows_of(const json_t *document) {
    static char text[8192];
    size_t used = 0;
    const json_t *events = json_object_get(document, "traceEvents");
    size_t index;
    json_t *event;
    json_array_foreach(events, index, event) {
        if (has_text(event, "ph", "s")) {
            const json_t *arrival = json_array_get(events, index + 1);
            ck_assert(json_equal(json_object_get(event, "id"), json_object_get(arrival, "id")));
            ck_assert_int_lt(nanoseconds(event, "ts"), nanoseconds(arrival, "ts"));
            used += snprintf(text + used, sizeof text - used, "%s %lld>%lld ",
                             json_string_value(json_object_get(event, "name")),
                             enclosing_strand(events, event), enclosing_strand(events, arrival));
        } else if (has_text(event, "ph", "X")) {
            ck_assert(enclosing_strand(events, event) >=
                      0); /* and so no other slice overlaps its start */
        } else if (has_text(event, "ph", "i")) {
            ck_assert(has_text(event, "s", "p")); /* on a worker's track it would take the flows */
            used += snprintf(text + used, sizeof text - used, "*%lld ",
                             enclosing_strand(events, event));
        }
        ck_assert_uint_lt(used, sizeof text);
    }
    return text;
}

START_TEST(perfetto_has_arrows_for_steals_and_touches) {
    json_t *document = json_loads(exported(export_perfetto, "a() !a", SCRIPT_ONE_STEAL), 0, NULL);
    ck_assert_ptr_nonnull(document);
    ck_assert_str_eq(arrows_of(document), "touch 3>2 *2 steal 0>1 *1 ");
    ck_assert(has_text(json_object_get(document, "otherData"), "command", AWKWARD_REPAIRED));
    ck_assert(has_text(json_object_get(document, "otherData"), "source", "simulated"));
    json_decref(document);
}
END_TEST

START_TEST(perfetto_binds_every_arrow_of_a_real_run) {
    outcome ran =
        shell("WSF_TRACE=run.wsf WSF_WORKERS=3 " BUILD_DIR "/tests/random/program_fixture "
              "--forks 40 --nested --force-steal >log && LC_ALL=de_DE.UTF-8 " WSF_COMMAND
              " export --format perfetto run.wsf");
    assert_succeeded(ran);
    json_t *document = json_loads(ran.out, 0, NULL);
    ck_assert_ptr_nonnull(document);
    assert_contains(arrows_of(document), "steal ");
    json_decref(document);
}
END_TEST

static double x_of(const char *layout, strand_id strand) {
    char node[32];
    snprintf(node, sizeof node, "node s%u ", strand);
    const char *found = strstr(layout, node);
    ck_assert_ptr_nonnull(found);
    return strtod(found + strlen(node), NULL);
}

START_TEST(graphviz_draws_threads_straight_and_futures_left) {
    exported(export_dot, CHAIN_3_2, SCRIPT_ONE_STEAL);
    outcome drawn = shell("dot -Tplain out");
    assert_succeeded(drawn);
    ck_assert_str_eq(drawn.err, "");
    dag graph = dag_from_text(CHAIN_3_2);
    for (strand_id strand = 0; strand < graph.strand_count; strand++) {
        if (graph.event[strand] != WSF_EVENT_END) {
            ck_assert_double_eq(x_of(drawn.out, strand), x_of(drawn.out, strand + 1));
        }
        if (graph.event[strand] == WSF_EVENT_FORK) {
            ck_assert_double_lt(x_of(drawn.out, graph.target[strand]), x_of(drawn.out, strand));
        }
    }
    dag_free(&graph);
}
END_TEST

START_TEST(graphviz_shows_names_as_they_are) {
    exported(export_dot, "a() [b()] !a c()", SCRIPT_ONE_STEAL);
    outcome drawn = shell("dot -Tsvg out");
    assert_succeeded(drawn);
    ck_assert_str_eq(drawn.err, "");
    assert_contains(drawn.out, ">=a&quot;b\\N&amp;amp;&lt;i&gt;,\xef\xbf\xbd</text>");
    assert_contains(drawn.out, "fork in =a&quot;b\\N&amp;amp;&lt;i&gt;,\xef\xbf\xbd\"");
    assert_contains(drawn.out, ">super</text>");
    assert_contains(drawn.out, "class=\"node deviation\"");
}
END_TEST

static const struct {
    const char *arguments;
    int status;
    const char *message;
} refusals[] = {
    {"--format dot -o old", 1, "--max-strands "},
    {"--format csv --max-strands 10 -o old", 1, "the limit for csv is 10;"},
    {"--format csv -o /dev/full", 1, "/dev/full"},
    {"--format csv >/dev/full", 1, "standard output"},
    {"--format csv -o ./run.wsf", 2, "would replace the trace"},
    {"--format svg", 2, "perfetto"},
    {"-o old", 2, "--format is missing"},
};

START_TEST(a_refusal_loses_nothing) {
    outcome ran = shell("echo kept >old && WSF_TRACE=run.wsf " BUILD_DIR
                        "/tests/random/program_fixture --forks 1500");
    assert_succeeded(ran);
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) {
        outcome refused = shell(WSF_COMMAND " export run.wsf %s", refusals[i].arguments);
        ck_assert_int_eq(refused.status, refusals[i].status);
        assert_contains(refused.err, refusals[i].message);
        ck_assert_str_eq(file_text(scratch_path("old")), "kept\n");
    }
    ran = shell(WSF_COMMAND " export run.wsf --format dot --max-strands 99999 -o old");
    assert_succeeded(ran);
    assert_contains(file_text(scratch_path("old")), "digraph");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("export");
    TCase *tests = test_case(suite, "formats");
    tcase_add_test(tests, csv_has_a_row_for_each_strand);
    tcase_add_test(tests, perfetto_has_arrows_for_steals_and_touches);
    tcase_add_test(tests, perfetto_binds_every_arrow_of_a_real_run);
    tcase_add_test(tests, a_refusal_loses_nothing);
    if (platform_has_program("dot")) {
        tcase_add_test(tests, graphviz_draws_threads_straight_and_futures_left);
        tcase_add_test(tests, graphviz_shows_names_as_they_are);
    } else {
        test_skip("graphviz", "dot is not installed");
    }
    return suite;
}
