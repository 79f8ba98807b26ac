/* What the commands of `wsf` share: their entry points and exit statuses.
 *
 * Invariant: results go to standard output and all else to standard error. A command's argv[0] is
 * its own name. main() reports a standard output that could not be written. */
#ifndef INSTRUMENT_COMMAND_OPTIONS_COMMAND_H
#define INSTRUMENT_COMMAND_OPTIONS_COMMAND_H

#include "instrument/base/problem.h"

enum {
    STATUS_OK = 0,
    STATUS_FAILED = 1, /* the measured program failed, or a file could not be read or written */
    STATUS_USAGE = 2,  /* the command line is wrong */
    STATUS_UNMET = 3   /* `wsf check`: the program has a race, or not the required structure */
};

/* Prints the problem and returns STATUS_FAILED. */
int command_failed(const problem *why);

/* One for each line of the table in main.c. */
int command_analyze(int argc, char **argv);
int command_cc(int argc, char **argv);
int command_check(int argc, char **argv);
int command_compare(int argc, char **argv);
int command_doctor(int argc, char **argv);
int command_export(int argc, char **argv);
int command_simulate(int argc, char **argv);

#endif
