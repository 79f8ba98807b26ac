/* Text and FASTA files as people have them. Each entry is a command that prints the file. */
#include "tests/benchmarks/workloads.h"

#define PLAIN_TEXT "printf 'pear\\n\\nfig \\303\\251\\napple\\n'"
#define WITH_MARK "{ printf '\\357\\273\\277'; " PLAIN_TEXT "; }"

static const char *const text_forms[] = {
    PLAIN_TEXT,
    WITH_MARK,
    PLAIN_TEXT " | sed 's/$/\\r/'",
    PLAIN_TEXT " | sed 's/$/\\r\\r/'",
    PLAIN_TEXT " | tr '\\n' '\\r'",
    PLAIN_TEXT " | head -c -1",
    PLAIN_TEXT " | gzip",
    WITH_MARK " | sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16LE",
    WITH_MARK " | iconv -f UTF-8 -t UTF-16BE",
    WITH_MARK " | iconv -f UTF-8 -t UTF-32LE",
};

START_TEST(every_form_of_a_text_sorts_alike) {
    outcome run = shell("%s | " WORKLOADS "mergesort --output sorted /dev/stdin", text_forms[_i]);
    assert_succeeded(run);
    ck_assert_str_eq(file_text(scratch_path("sorted")), "\napple\nfig \303\251\npear\n");
}
END_TEST

static const char *const fasta_forms[] = {
    "printf '>a gene\\nGATTACAGGC\\n'",
    "printf '>a\\ngatTACAggc'",
    "printf '\\357\\273\\277>a\\r\\nGATT\\r\\nACAG\\r\\nGC\\r\\n'",
    "printf '\\n;note\\n>a\\n\\nGATTA\\n  \\nCAGGC\\n\\n'",
    "printf ' >a\\n GATTA CAGGC\\t\\n'",
    "printf '>\\nGATTACAGGC\\n' | gzip",
};

START_TEST(every_form_of_a_sequence_aligns_alike) {
    outcome run =
        shell("%s >a.fa; printf '>b\\nGATTACAGGC\\n' >b.fa;" WORKLOADS "smith-waterman a.fa b.fa",
              fasta_forms[_i]);
    assert_succeeded(run);
    assert_contains(run.out, "score 20 for 10 x 10 letters");
}
END_TEST

START_TEST(records_are_chosen_by_number) {
    outcome run = shell("printf '>1\\nCC\\n>2\\nGATT\\nA\\n>3\\nATT\\n' >all.fa;" WORKLOADS
                        "smith-waterman --record-a 2 --record-b 3 all.fa all.fa");
    assert_succeeded(run);
    assert_contains(run.out, "score 6 for 5 x 3 letters");
}
END_TEST

static const struct {
    const char *file;
    const char *command;
    const char *message;
} refusals[] = {
    {"printf 'a\\r\\nb\\r\\nc\\0'", "mergesort in", "in:3: a zero byte"},
    {"printf '\\377\\376a\\0\\n\\0\\0\\330b\\0'", "mergesort in", "in:2: not valid UTF-16LE"},
    {"seq 1000 | gzip | head -c 500", "mergesort in", "in: unexpected end of file"},
    {":", "mergesort missing", "cannot read missing: No such file"},
    {":", "mergesort .", "Is a directory"},
    {":", "pipeline missing", "cannot read missing: No such file"},
    {":", "pipeline .", "cannot read .: Is a directory"},
    {"printf '\\nACGT\\n'", "smith-waterman in in", "in:2: not FASTA"},
    {"printf '>a\\nAC\\n\\nG7T\\n'", "smith-waterman in in", "in:4: '7' is not a letter"},
    {"printf '>a\\nA\\303\\251\\n'", "smith-waterman in in", "in:2: byte 0xc3"},
    {"printf '>a\\nAC\\n>b\\nGT\\n'", "smith-waterman in in",
     "in:3: a second record; choose one with --record-a"},
    {"printf '>a\\nAC\\n'", "smith-waterman --record-b 2 in in", "in has 1 record(s)"},
};

START_TEST(anything_else_is_refused_by_file_and_line) {
    outcome run = shell("%s >in;" WORKLOADS "%s", refusals[_i].file, refusals[_i].command);
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, "");
    assert_contains(run.err, refusals[_i].message);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("workload inputs");
    TCase *forms = test_case(suite, "forms");
    tcase_add_loop_test(forms, every_form_of_a_text_sorts_alike, 0, COUNT(text_forms));
    tcase_add_loop_test(forms, every_form_of_a_sequence_aligns_alike, 0, COUNT(fasta_forms));
    tcase_add_test(forms, records_are_chosen_by_number);
    tcase_add_loop_test(forms, anything_else_is_refused_by_file_and_line, 0, COUNT(refusals));
    return suite;
}
