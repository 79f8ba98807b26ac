/* The workloads' answers, their checks and their command lines. */
#include <unistd.h>

#include "tests/benchmarks/workloads.h"
#include "tests/support/platform.h"

static void assert_starts_with(const char *text, const char *start, size_t length) {
    ck_assert_msg(strncmp(text, start, length) == 0, "\"%s\" should start \"%.*s\"", text,
                  (int)length, start);
}

/* Returns the serial twin's output. */
static const char *agree_with_serial(const char *command) {
    outcome serial = shell(WORKLOADS "%s --use serial", command);
    assert_succeeded(serial);
    for (int policy = 0; policy < COUNT(policies); policy++) {
        for (int workers = 1; workers <= 3; workers += 2) {
            outcome run = shell("WSF_POLICY=%s WSF_WORKERS=%d " WORKLOADS "%s", policies[policy],
                                workers, command);
            assert_succeeded(run);
            assert_starts_with(run.out, serial.out, strcspn(serial.out, "\n") + 1);
        }
    }
    return serial.out;
}

START_TEST(every_version_gives_the_answer) {
    write_inputs();
    const char *answer = small_runs[_i].answer;
    assert_starts_with(agree_with_serial(small_runs[_i].command), answer, strlen(answer));
}
END_TEST

static const char *const smallest_runs[][2] = {
    {"fib --size 0", "fib(0) = 0\n"},
    {"nqueens --size 1", ": 1 solutions"},
    {"nqueens --size 3", ": 0 solutions"},
    {"uts --size 0", "1 nodes, 1 leaves, depth 0\n"},
    {"matmul --size 0", "0 x 0"},
    {"matmul --size 3 --block 1", "3 x 3"},
    {"mergesort /dev/null", "0 lines"},
    {"priority --size 0", "0 tiles"},
    {"handoff --size 3", "1 primes"},
    {"handoff --size 122 --segment 2", "30 primes"},
    {"smith-waterman /dev/null a.fa", "score 0 for 0 x 300"},
    {"smith-waterman --use multi-touch a.fa /dev/null", "score 0 for 300 x 0"},
    {"smith-waterman --size 5 --tile 1 a.fa a.fa", "score 10 for 5 x 5"},
    {"pipeline /dev/null", "0 bytes"},
    {"quicksort --size 0", "0 keys"},
    {"treemerge --size 0", "0 keys"},
    {"stencil --size 1 --updates 2", "2 sweeps of 1 "},
    {"triangle --size 0", "0 rows"},
    {"operations --size 9 --use promises", "9 operations"},
    {"operations --size 9 --use suspensions", "9 operations"},
    {"operations --size 9 --use runs", "9 operations"},
    {"operations --size 9 --use pieces", "9 operations"},
    {"operations --size 9 --use loops", "9 operations"},
    {"empty --size 3", "3 runs"},
};

START_TEST(the_smallest_sizes_work) {
    write_inputs();
    const char *output = agree_with_serial(smallest_runs[_i][0]);
    assert_contains(output, smallest_runs[_i][1]);
}
END_TEST

START_TEST(uts_gives_the_published_counts_of_t3) {
    outcome run = shell("WSF_POLICY=%s WSF_WORKERS=2 " WORKLOADS "uts", policies[_i]);
    assert_succeeded(run);
    assert_contains(run.out, "4112897 nodes, 3599034 leaves, depth 1572\n");
}
END_TEST

START_TEST(mergesort_agrees_with_sort) {
    write_inputs();
    outcome run = shell("printf '\\n\\303\\251\\nZ\\n\\n' >>words.txt &&" WORKLOADS
                        "mergesort --cutoff 2 --output sorted words.txt &&"
                        "LC_ALL=C sort words.txt | cmp - sorted");
    assert_succeeded(run);
}
END_TEST

static const char *const files_to_compress[] = {":",
                                                "printf x",
                                                "head -c 2048 words.txt",
                                                "cat words.txt words.txt words.txt",
                                                "printf '\\357\\273\\277a\\r\\n\\0b'",
                                                "gzip <words.txt"};

START_TEST(gzip_restores_the_pipelines_output) {
    write_inputs();
    outcome run = shell("%s >input &&" WORKLOADS "pipeline --block 1 --output packed.gz input &&"
                        "gzip -d packed.gz && cmp packed input",
                        files_to_compress[_i]);
    assert_succeeded(run);
}
END_TEST

/* A match scores 2, a mismatch -3 and a gap -5. */
static const char *const alignments[][3] = {
    {"AAAA", "CCCC", "score 0 "},
    {"TTTACGTACGTTT", "CCACGTACGCC", "score 14 "},
    {"ACGTCATGCA", "ACGTCTTGCA", "score 15 "},
    {"ACGTCATGCA", "ACGTCGATGCA", "score 15 "},
    {"ACGTCAGGTGCATC", "ACGTCATGCATC", "score 14 "},
};

START_TEST(smith_waterman_gives_scores_worked_out_by_hand) {
    outcome made = shell("printf '>a\\n%s' >a.fa; printf '>b\\n%s' >b.fa", alignments[_i][0],
                         alignments[_i][1]);
    assert_succeeded(made);
    const char *output = agree_with_serial("smith-waterman --tile 3 a.fa b.fa");
    assert_contains(output, alignments[_i][2]);
}
END_TEST

START_TEST(smith_waterman_reads_the_packaged_genomes) {
    const char *output = agree_with_serial("smith-waterman --size 1500");
    assert_contains(output, " for 1500 x 1500 letters");
}
END_TEST

static const char *const wrong_runs[] = {"empty",
                                         "fib",
                                         "nqueens",
                                         "uts",
                                         "uts --size 9",
                                         "stencil --size 99 --updates 99",
                                         "triangle --size 9",
                                         "matmul --size 20",
                                         "mergesort words.txt",
                                         "mergesort --use unsorted words.txt",
                                         "smith-waterman --tile 50 a.fa b.fa",
                                         "pipeline --block 1 words.txt"};

START_TEST(a_wrong_answer_fails_the_check) {
    write_inputs();
    outcome run = shell(BUILD_DIR "/tests/benchmarks/wrong_fixture %s", wrong_runs[_i]);
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "the answer is wrong");
}
END_TEST

START_TEST(help_lists_the_versions) {
    outcome run = shell(WORKLOADS "%s --help", small_runs[_i].command);
    assert_succeeded(run);
    assert_contains(run.out, "Usage: ");
    assert_contains(run.out, " serial ");
}
END_TEST

static const char *const bad_command_lines[][2] = {
    {"fib --size 61", "--size takes a whole number from 0 to 60, not \"61\""},
    {"fib --size 3x", "not \"3x\""},
    {"fib --size", "--size needs a value"},
    {"fib --colour", "unknown option --colour"},
    {"fib -n5", "unknown option -n"},
    {"fib 30", "unexpected argument \"30\""},
    {"fib --use fast", "no version \"fast\""},
    {"smith-waterman a.fa", "B is missing"},
    {"uts --chance 125000", "may never end"},
};

START_TEST(a_bad_command_line_is_explained) {
    outcome run = shell(WORKLOADS "%s", bad_command_lines[_i][0]);
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, bad_command_lines[_i][1]);
}
END_TEST

START_TEST(an_output_that_cannot_be_written_is_reported) {
    outcome run = shell(WORKLOADS "pipeline --output /dev/full /dev/null");
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "cannot write /dev/full: No space left");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("workload answers");
    TCase *answers = test_case(suite, "answers");
    tcase_add_loop_test(answers, every_version_gives_the_answer, 0, COUNT(small_runs));
    tcase_add_loop_test(answers, the_smallest_sizes_work, 0, COUNT(smallest_runs));
    tcase_add_test(answers, mergesort_agrees_with_sort);
    tcase_add_loop_test(answers, gzip_restores_the_pipelines_output, 0, COUNT(files_to_compress));
    tcase_add_loop_test(answers, smith_waterman_gives_scores_worked_out_by_hand, 0,
                        COUNT(alignments));
    tcase_add_loop_test(answers, a_wrong_answer_fails_the_check, 0, COUNT(wrong_runs));
    if (platform_under(UNDER_TSAN)) {
        test_skip("uts_gives_the_published_counts_of_t3", "too slow under TSan");
    } else {
        tcase_add_loop_test(answers, uts_gives_the_published_counts_of_t3, 0, COUNT(policies));
    }
    if (access("/usr/share/doc/minimap2/test/MT-human.fa.gz", R_OK) == 0) {
        tcase_add_test(answers, smith_waterman_reads_the_packaged_genomes);
    } else {
        test_skip("smith_waterman_reads_the_packaged_genomes", "minimap2's examples are absent");
    }

    TCase *usage = test_case(suite, "usage");
    tcase_add_loop_test(usage, help_lists_the_versions, 0, COUNT(small_runs));
    tcase_add_loop_test(usage, a_bad_command_line_is_explained, 0, COUNT(bad_command_lines));
    tcase_add_test(usage, an_output_that_cannot_be_written_is_reported);
    return suite;
}
