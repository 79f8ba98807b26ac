/* The process's command line as it was before main, for a trace: getopt and strtok edit it in
 * place.
 *
 * Invariant: it is read only if WSF_TRACE is set when the library is loaded. */
#ifndef RUNTIME_TOOLS_COMMAND_LINE_H
#define RUNTIME_TOOLS_COMMAND_LINE_H

/* Hands it to the loaded observer, if there is one to hand and the observer takes it. */
void wsf_command_line_tell(void *observer_object);

#endif
