/* The command's one temporary folder and its one running child, and their end on a signal.
 *
 * Invariant: between scratch_open and scratch_close, a signal that ends the command (Ctrl-C, a
 * hang-up, a closed pipe, kill) first ends the child's whole process group and removes the folder.
 * The command then dies of that same signal, so that its own caller sees why. */
#ifndef INSTRUMENT_COMMAND_LAUNCH_SCRATCH_H
#define INSTRUMENT_COMMAND_LAUNCH_SCRATCH_H

#include "instrument/base/problem.h"

#include <limits.h>
#include <sys/resource.h>
#include <sys/types.h>

typedef struct {
    char text[PATH_MAX];
} scratch_name;

bool scratch_open(problem *why);
void scratch_close(void);

/* The absolute path of a file in the folder; `name` is at most 63 bytes. */
scratch_name scratch_file(const char *name);

/* As fork(), but the child leads a process group of its own and does not outlive the command. */
pid_t scratch_fork(void);

/* Ends that child, if need be, and whatever it left running, and returns its wait status. */
int scratch_reap(struct rusage *usage);

#endif
