/* Messages to the user: one line on standard error that names the cause and the cure. */
#ifndef RUNTIME_OS_FAIL_H
#define RUNTIME_OS_FAIL_H

/* Prints "wsf: " and the line. */
void wsf_complain(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

/* Prints the line and ends the process. If several threads fail at once, only one speaks. */
_Noreturn void wsf_fail(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

/* The two halves of wsf_fail, for a report of several lines. */
void wsf_fail_begin(void);
_Noreturn void wsf_fail_end(void);

_Noreturn void wsf_fail_out_of_memory(const char *what) __attribute__((cold));

#endif
