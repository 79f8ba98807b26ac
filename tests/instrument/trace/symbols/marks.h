/* Where sites_fixture.c is, and the lines that its comments mark. */
#ifndef TESTS_INSTRUMENT_TRACE_SYMBOLS_MARKS_H
#define TESTS_INSTRUMENT_TRACE_SYMBOLS_MARKS_H

#include "tests/support/process.h"

#define SITES_SOURCE SOURCE_DIR "/tests/instrument/trace/symbols/sites_fixture.c"
#define SITES_FIXTURE BUILD_DIR "/tests/instrument/trace/symbols/sites_fixture"

static inline unsigned marked_line_of(const char *path, const char *comment) {
    const char *source = file_text(path);
    const char *mark = strstr(source, comment);
    ck_assert_ptr_nonnull(mark);
    unsigned line = 1;
    for (; source < mark; source++) {
        line += *source == '\n';
    }
    return line;
}

static inline unsigned marked_line(const char *comment) {
    return marked_line_of(SITES_SOURCE, comment);
}

#endif
