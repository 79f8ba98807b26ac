/* Decides whether a strand descends from a fork, in any DAG.
 *
 * No method is known to do that in linear time for every touch. This one searches backwards,
 * nearest touch first, which is quick because a handle is seldom touched far from where it was
 * received.
 *
 * Invariant: an answer is exact, or PATH_UNKNOWN once all the searches together are out of steps.
 */
#ifndef INSTRUMENT_ANALYSIS_GRAPH_PATHS_H
#define INSTRUMENT_ANALYSIS_GRAPH_PATHS_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

typedef struct path_search path_search;

typedef enum { PATH_NONE, PATH_FOUND, PATH_UNKNOWN } path_answer;

/* Null if memory runs out. */
path_search *path_search_open(const dag *graph, uint64_t steps, problem *why);

/* Is there a path to `strand` from the fork of a future thread, or from that fork's right child? */
path_answer path_from_fork(path_search *self, thread_id future, strand_id strand);
path_answer path_from_right_child(path_search *self, thread_id future, strand_id strand);

void path_search_close(path_search *self);

#endif
