/* DAGs for the instrument's tests: from a line of text, or from a random program.
 *
 * Invariant: a fault in the text, or a lack of memory, fails the test. Free with dag_free. */
#ifndef TESTS_SUPPORT_DAGS_H
#define TESTS_SUPPORT_DAGS_H

#include "instrument/dag/dag.h"
#include "tests/support/program.h"

/* The text is the root's code. Spaces mean nothing.
 *
 *   a(CODE)  fork future a         !a  touch it       ?a  get it
 *   +P       fulfill promise P     !P  touch it       ?P  get it
 *   [CODE]   a nested run          ;   the next outermost run
 *   @3       access block 3        ~5  take 5 ns
 *
 * A letter names the latest fork of it. The address of a call's site is its column, from 1. */
dag dag_from_text(const char *text);

/* With the program's accesses. Strands take seeded times of up to `longest_ns`, unless that is 0.
 * Each thread has one site, for all its calls. */
dag dag_from_program(const program *code, uint32_t longest_ns);

#endif
