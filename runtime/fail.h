/* Messages to the user: one line on standard error that names the cause and the cure. */
#ifndef RUNTIME_FAIL_H
#define RUNTIME_FAIL_H

#include <stddef.h>

/* Prints "wsf: " and the line. */
void wsf_complain(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

/* Prints the line and ends the process. If several threads fail at once, only one speaks. */
_Noreturn void wsf_fail(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

/* The two halves of wsf_fail, for a report of several lines. */
void wsf_fail_begin(void);
_Noreturn void wsf_fail_end(void);

_Noreturn void wsf_fail_out_of_memory(const char *what) __attribute__((cold));

typedef struct {
    char text[256];
} wsf_place;

/* Where a call was made, given its return address: "sort.c:41", or else "program+0x1234". */
wsf_place wsf_place_of_call(const void *site);

/* Where a function begins, in the same form. */
wsf_place wsf_place_of_function(void *(*function)(void *));

#endif
