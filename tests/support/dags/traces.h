/* What the tests of traces and their fuzzer share. Only trace_expected needs Check. */
#ifndef TESTS_SUPPORT_DAGS_TRACES_H
#define TESTS_SUPPORT_DAGS_TRACES_H

#include "instrument/trace/trace.h"

/* Gives every whole block of a file in memory its right checksum. */
void trace_reseal(uint8_t *bytes, size_t size);

/* The first invariant of dag.h or schedule.h that is broken, or null. Cycles are not looked for. */
const char *trace_fault(const dag *graph, const schedule *plan);

/* A strand's lines as text, such as "3 4 9", in a buffer that the next call reuses. */
const char *strand_lines(const dag *graph, strand_id strand);

/* A hash of a strand's lines, which does not depend on how they are handed out. */
uint64_t strand_digest(const dag *graph, strand_id strand);

/* Reads a trace that must be sound, or fails the test. */
#define trace_expected(path, loaded)                                                               \
    do {                                                                                           \
        problem why_;                                                                              \
        ck_assert_msg(trace_read(path, TRACE_EVERYTHING, loaded, &why_), "%s", why_.text);         \
        ck_assert_pstr_eq(trace_fault(&(loaded)->graph, &(loaded)->plan), NULL);                   \
    } while (0)

#endif
