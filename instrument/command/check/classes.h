/* Judges the traces that a checked program's processes left in the temporary folder. */
#ifndef INSTRUMENT_COMMAND_CHECK_CLASSES_H
#define INSTRUMENT_COMMAND_CHECK_CLASSES_H

#include "instrument/output/check/render.h"

#define CLASSES_TRACE_PREFIX "trace"
#define CLASSES_EXITED_IN_RUN                                                                      \
    "%s exited during a wsf_run, which could not be checked; let every run return first"

/* The verdict has `required` set, and is otherwise zeroed. False if there is no answer. Free it
 * either way. */
bool classes_judge(const char *program, class_verdict *verdict, problem *why);

void classes_free(class_verdict *verdict);

#endif
