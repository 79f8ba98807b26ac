/* DAGs and schedules for the instrument's tests: from a line of text, or from a random program.
 *
 * Invariant: a fault in the text, or a lack of memory, fails the test. */
#ifndef TESTS_SUPPORT_DAGS_DAGS_H
#define TESTS_SUPPORT_DAGS_DAGS_H

#include "instrument/trace/dag/schedule.h"
#include "tests/support/programs/program.h"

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

/* A simulated schedule without times. Each run's root starts on worker 0 once all are idle.
 *
 *   0  worker 0 ends a strand      0*  it goes on until it is idle      1<0  1 steals from 0 */
schedule schedule_from_script(const dag *graph, uint32_t workers, wsf_policy policy,
                              const char *script);

/* Worker 1 steals what the first fork pushed, and finishes all that it can before 0 goes on. */
#define SCRIPT_ONE_STEAL "0 1<0 1* 0*"

#endif
