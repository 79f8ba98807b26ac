/* Reads a command's options from a table, which also makes its --help.
 *
 * Invariant: values are as tolerant as the WSF_* variables (letter case, spaces around them, '_'
 * for '-'), and a refusal names the option and what it accepts. */
#ifndef INSTRUMENT_COMMAND_OPTIONS_OPTIONS_H
#define INSTRUMENT_COMMAND_OPTIONS_OPTIONS_H

#include "instrument/command/options/command.h"

#include <stddef.h>
#include <stdint.h>
#include <wsf.h>

typedef struct option_spec option_spec;

/* Stores `text` in spec->target, or fails with what is accepted: "a number from 1 to 9". A
 * text that names the option is taken for the whole message. */
typedef bool option_reader(const option_spec *spec, const char *text, problem *accepted);

struct option_spec {
    const char *name;  /* "--runs"; given as `--runs 3` or `--runs=3` */
    const char *value; /* "N"; null for a flag */
    const char *help;  /* may have several lines, of up to 54 characters */
    option_reader *read;
    void *target;               /* keeps its value if the option is not given */
    uint64_t least, most;       /* for numbers; a `most` of 0 means no limit */
    const char *const *choices; /* for option_choice; null-terminated */
    const char *alias;          /* "-o", or null */
};

typedef struct {
    size_t count;
    int values[WSF_MAX_WORKERS]; /* ascending, without repeats */
} worker_list;

/* The readers, each with the type of its target. */
option_reader option_flag;        /* bool */
option_reader option_text;        /* const char * */
option_reader option_number;      /* uint64_t */
option_reader option_seconds;     /* double: "2.5", or "none" for INFINITY */
option_reader option_choice;      /* int: the index in `choices` */
option_reader option_events;      /* const char *: a valid WSF_EVENTS */
option_reader option_policy;      /* wsf_policy */
option_reader option_workers;     /* int */
option_reader option_worker_list; /* worker_list: "1,2,4", "1-8" or "2,4,...,1024" */

typedef struct {
    const char *name;           /* "analyze" */
    const char *synopsis;       /* "[OPTION]... TRACE" */
    const char *description;    /* lines of up to 80 characters, without a last newline */
    const option_spec *options; /* ends with {0} */
    enum {
        OPERANDS_NONE,
        OPERANDS_TRACE,  /* exactly one, anywhere among the options */
        OPERANDS_PROGRAM /* a program and its arguments, which end the options */
    } operands;
} command_usage;

/* True if the command should go on; *operands (which may be null) is then a null-terminated list.
 * Otherwise the help or the mistake has been printed, and the command returns *status. */
bool options_read(const command_usage *usage, int argc, char **argv, char ***operands, int *status);

/* Prints a mistake that the table cannot catch, and returns STATUS_USAGE. */
int options_mistake(const command_usage *usage, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
