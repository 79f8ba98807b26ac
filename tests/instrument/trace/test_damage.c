#include "instrument/analysis/cache/model.h"
#include "instrument/trace/format/summary.h"
#include "instrument/trace/writer/step_writer.h"
#include "tests/support/basics/random.h"
#include "tests/support/dags/traces.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define STORED SOURCE_DIR "/tests/instrument/trace/version-1.wsf"

static uint8_t original[8192];
static uint8_t bytes[sizeof original];
static size_t size;
static int descriptor;
static char path[32];
static problem why;

static void load_original(void) {
    FILE *file = fopen(STORED, "rb");
    ck_assert_ptr_nonnull(file);
    size = fread(original, 1, sizeof original, file);
    fclose(file);
    memcpy(bytes, original, size);
    descriptor = memfd_create("trace", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
}

/* Whether the first `count` of the bytes are taken for a trace, which must then be a sound one. */
static bool accepted(size_t count) {
    trace loaded;
    if (ftruncate(descriptor, (off_t)count) != 0 ||
        pwrite(descriptor, bytes, count, 0) != (ssize_t)count) {
        ck_abort_msg("cannot write the test's file");
    }
    if (!trace_read(path, TRACE_EVERYTHING, &loaded, &why)) {
        return false;
    }
    ck_assert_pstr_eq(trace_fault(&loaded.graph, &loaded.plan), NULL);
    cache_geometry geometry = cache_geometry_paper(4);
    cache_misses misses;
    bool counted =
        cache_model_schedule(&loaded.graph, &loaded.plan, &geometry, &misses, NULL, &why);
    trace_free(&loaded);
    return counted;
}

START_TEST(a_trace_cut_anywhere_is_refused) {
    ck_assert(accepted(size));
    for (size_t count = 1; count < size; count++) {
        if (accepted(count) || !strstr(why.text, "is cut short")) {
            ck_abort_msg("at %zu bytes: %s", count, why.text);
        }
    }
    ck_assert(!accepted(size + 1));
    assert_contains(why.text, "altered");
}
END_TEST

START_TEST(a_change_to_any_byte_is_refused) {
    for (size_t at = 0; at < size; at++) {
        bytes[at] ^= 1U << at % 8;
        if (accepted(size)) {
            ck_abort_msg("a change at byte %zu went unnoticed", at);
        }
        bytes[at] = original[at];
    }
    bytes[size - 1] ^= 1;
    ck_assert(!accepted(size));
    assert_contains(why.text, "has been altered");
}
END_TEST

START_TEST(changes_behind_good_checksums_give_a_refusal_or_a_sound_trace) {
    uint64_t state = 1;
    int impossible = 0;
    for (int round = 0; round < 3000; round++) {
        memcpy(bytes, original, size);
        for (int change = 0; change <= round % 3; change++) {
            bytes[random_below(&state, (uint32_t)size)] = (uint8_t)random_next(&state);
        }
        trace_reseal(bytes, size);
        impossible += !accepted(size) && strstr(why.text, "not a possible trace");
    }
    ck_assert_int_gt(impossible, 300);
}
END_TEST

START_TEST(a_newer_version_is_named) {
    bytes[offsetof(file_header, version)] = TRACE_VERSION + 1;
    ck_assert(!accepted(size));
    assert_contains(why.text, "use a newer wsf");
}
END_TEST

START_TEST(what_is_no_trace_is_called_so) {
    const char *cases[][2] = {
        {": >x", "empty"},
        {"echo '{\"strands\": 3, \"workers\": 2}' >x", "not a wsf trace"},
        {"tr -d '\\r' <" STORED " >x", "not a wsf trace"},
        {"mkdir x", "a folder"},
        {"mkfifo x", "a pipe"},
        {"true", "No such file"},
        {"cat " STORED " >x && truncate -s 33G x", "limit of 32 GiB"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        outcome made = shell("rm -rf x; %s", cases[i][0]);
        assert_succeeded(made);
        trace loaded;
        ck_assert(!trace_read(scratch_path("x"), TRACE_EVERYTHING, &loaded, &why));
        assert_contains(why.text, cases[i][1]);
        assert_contains(why.text, scratch_path("x"));
    }
}
END_TEST

/* Steps by hand: thread 1 is the root. GO(event, future, next thread, its strand). */
#define NAME(serial) ((wsf_name)(serial)*WSF_MAX_WORKERS)
#define GO(ending, named, next, index)                                                             \
    {                                                                                              \
        .event = WSF_EVENT_##ending, .future = NAME(named), .origin = WSF_ORIGIN_LOCAL,            \
        .thread = NAME(next), .strand = (index)                                                    \
    }
#define ROOT                                                                                       \
    { .origin = WSF_ORIGIN_ROOT, .thread = NAME(1) }
#define STOP                                                                                       \
    { .event = WSF_EVENT_END }

static const struct {
    const char *refusal;
    wsf_step steps[8];
} scripts[] = {
    {NULL, {ROOT, GO(FORK, 2, 2, 0), GO(END, 0, 1, 1), GO(TOUCH, 2, 1, 2), STOP}},
    {NULL, {ROOT, GO(FULFILL, 1ULL << 39, 1, 1), GO(GET, 1ULL << 39, 1, 2), STOP}},
    {"holds no run", {{0}}},
    {"cannot be decoded", {ROOT, STOP, STOP}},
    {"cannot be decoded", {ROOT, GO(FORK, 2, 1, 1ULL << 40), STOP}},
    {"cannot be decoded",
     {ROOT, {.event = WSF_EVENT_END, .origin = WSF_ORIGIN_STOLEN, .victim = 7}}},
    {"out of range", {ROOT, GO(FULFILL, 1ULL << 45, 1, 1), STOP}},
    {"lacks", {ROOT}},
    {"lacks", {ROOT, GO(FORK, 2, 1, 1), STOP}},
    {"lacks", {ROOT, GO(END, 0, 2, 0), STOP}},
    {"lacks", {ROOT, GO(FULFILL, 2, 1, 1000000000), STOP}},
    {"twice", {ROOT, GO(FULFILL, 2, 1, 1), GO(FULFILL, 2, 1, 2), STOP}},
    {"twice", {ROOT, GO(FORK, 1, 1, 1), STOP}},
    {"runs twice", {ROOT, GO(FULFILL, 2, 1, 0), GO(FULFILL, 3, 1, 2), STOP}},
    {"nothing gives", {ROOT, GO(TOUCH, 9, 1, 1), STOP}},
    {"nothing gives", {ROOT, GO(TOUCH, 1, 1, 1), STOP}},
    {"strands of its own", {ROOT, GO(FULFILL, 2, 2, 0), GO(END, 0, 1, 1), STOP}},
    {"no thread of any run", {ROOT, GO(END, 0, 2, 0), GO(FORK, 2, 2, 1), STOP}},
    {"depends on", {ROOT, GO(GET, 2, 1, 1), GO(FULFILL, 2, 1, 2), STOP}},
    {"depends on", {ROOT, GO(FORK, 2, 1, 1), GO(TOUCH, 2, 1, 2), GO(END, 0, 2, 0), STOP}},
};

static void write_script(const wsf_step *steps) {
    static step_writer writer;
    static trace_sink sink;
    ck_assert(sink_open(&sink, scratch_path("t"), TRACE_MAX_BYTES, &why));
    step_writer_init(&writer, 0, 0);
    for (; steps->event || steps->origin; steps++) {
        step_writer_add(&writer, steps, (step_extras){.ticks = STEP_UNTIMED});
    }
    step_writer_emit(&writer, &sink);
    schedule_runtime runtime = {2, WSF_FUTURE_FIRST};
    summary_write(&(trace_summary){.ticks = 1, .runtime_count = 1, .runtimes = &runtime}, &sink);
    ck_assert(sink_close(&sink, &why));
}

START_TEST(impossible_counts_and_edges_are_refused) {
    trace loaded;
    write_script(scripts[_i].steps);
    bool read = trace_read(scratch_path("t"), TRACE_EVERYTHING, &loaded, &why);
    ck_assert_msg(read == !scripts[_i].refusal, "%s", why.text);
    if (scripts[_i].refusal) {
        assert_contains(why.text, scripts[_i].refusal);
    }
    trace_free(&loaded);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("damaged traces");
    TCase *stored = test_case(suite, "bytes");
    tcase_add_checked_fixture(stored, load_original, NULL);
    tcase_add_test(stored, a_trace_cut_anywhere_is_refused);
    tcase_add_test(stored, a_change_to_any_byte_is_refused);
    tcase_add_test(stored, changes_behind_good_checksums_give_a_refusal_or_a_sound_trace);
    tcase_add_test(stored, a_newer_version_is_named);
    TCase *made = test_case(suite, "files");
    tcase_add_test(made, what_is_no_trace_is_called_so);
    tcase_add_loop_test(made, impossible_counts_and_edges_are_refused, 0,
                        sizeof scripts / sizeof *scripts);
    return suite;
}
