/* What the suites know of moved_fixture.c.
 *
 * Invariant: a line is found by the comment that ends it, so the fixture may be edited. */
#ifndef TESTS_INSTRUMENT_ANALYSIS_SAMPLED_MOVED_H
#define TESTS_INSTRUMENT_ANALYSIS_SAMPLED_MOVED_H

#include "tests/support/process.h"

#define MOVED BUILD_DIR "/tests/instrument/analysis/sampled/moved_fixture"

static inline unsigned moved_line(const char *comment) {
    const char *text = file_text(SOURCE_DIR "/tests/instrument/analysis/sampled/moved_fixture.c");
    const char *found = strstr(text, comment);
    ck_assert_ptr_nonnull(found);
    unsigned line = 1;
    for (; text < found; text++) {
        line += *text == '\n';
    }
    return line;
}

#endif
