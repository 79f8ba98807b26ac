/* Makes a DAG without a trace, for tests.
 *
 * Each call appends to one thread, and calls for different threads may come in any order. A thread
 * ends after its last call. Nothing fails before dag_build_finish, which reports the first fault:
 * memory, a promise touched but never fulfilled or fulfilled twice. Cycles are not looked for. */
#ifndef TESTS_SUPPORT_DAGS_BUILDER_H
#define TESTS_SUPPORT_DAGS_BUILDER_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

typedef struct dag_builder dag_builder;

/* A promise, or a thread and the future that it computes. */
typedef uint32_t dag_handle;

/* Null if memory runs out; the other functions accept that. */
dag_builder *dag_build_begin(void);

/* The root of the next outermost run. */
dag_handle dag_build_root(dag_builder *builder);
dag_handle dag_build_promise(dag_builder *builder);

/* Each of these ends the current strand of `thread`. */
dag_handle dag_build_fork(dag_builder *builder, dag_handle thread);
dag_handle dag_build_run(dag_builder *builder, dag_handle thread);
void dag_build_touch(dag_builder *builder, dag_handle thread, dag_handle future);
void dag_build_get(dag_builder *builder, dag_handle thread, dag_handle future);
void dag_build_fulfill(dag_builder *builder, dag_handle thread, dag_handle promise);

/* These describe the current strand of `thread`: an access, time that it takes (the DAG has no
 * times unless one is given), and the site of the event that will end it (in no module). */
void dag_build_access(dag_builder *builder, dag_handle thread, uint64_t address, uint64_t bytes);
void dag_build_time(dag_builder *builder, dag_handle thread, uint64_t nanoseconds);
void dag_build_site(dag_builder *builder, dag_handle thread, uint64_t address);

/* An access or an allocation as a model build reports it, from the site at `code`. */
void dag_build_probe(dag_builder *builder, dag_handle thread, uint64_t code, uint64_t address,
                     uint32_t shape);

/* Call once. The DAG does not depend on the builder afterwards. */
bool dag_build_finish(dag_builder *builder, dag *graph, problem *why);

/* After dag_build_finish: the number of a thread's strand, counted from 0. */
strand_id dag_build_strand(const dag_builder *builder, dag_handle thread, uint32_t index);

void dag_build_free(dag_builder *builder);

#endif
