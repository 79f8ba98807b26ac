/* The main() that every workload and peer shares: options, input, timing, check and output.
 *
 * A problem says what to compute and how to check it; a version is one way to compute it. Only the
 * version's run is timed. A program prints its answer on one line and "seconds: S" on the next,
 * and every version of a problem prints the same answer. Nothing here depends on a runtime. */
#ifndef BENCHMARKS_DRIVER_DRIVER_H
#define BENCHMARKS_DRIVER_DRIVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum { MAX_FILES = 2, MAX_SIZE_OPTIONS = 6, MAX_VERSIONS = 5 };

typedef struct {
    const char *name; /* the option without its dashes */
    long *value;      /* holds the default until the options are read */
    long least;
    long most;
    const char *help;
} size_option;

/* An input file. Either all of a problem's files are named on the command line, or none. */
typedef struct {
    const char *name;    /* as shown by --help */
    const char *path;    /* the default */
    const char *package; /* the Debian package that holds the default */
} file_operand;

/* `job` is whatever `prepare` returns: the input, and room for the result. It lasts until exit. */
typedef struct {
    const char *name;
    const char *summary;
    size_option options[MAX_SIZE_OPTIONS];
    file_operand files[MAX_FILES];
    bool repeatable; /* a job can be run twice, so there is a --warm-up */
    void *(*prepare)(const char *const *paths);
    void (*serial)(void *job);
    bool (*check)(const void *job);
    void (*print_answer)(const void *job);
    void (*write_output)(const void *job, FILE *output); /* null if there is no --output */
} problem;

typedef struct {
    const char *name;
    void (*run)(void *job);
    const char *help;
} version;

typedef struct {
    const problem *problem;
    version versions[MAX_VERSIONS]; /* the first is the default; "serial" is added to them */
} program;

/* `start` brings the runtime's threads up before the clock starts, and is called twice.
 * Returns the exit status. */
int drive(int argc, char **argv, const program *chosen, void (*start)(void));

/* For an executable that holds several programs: the first argument names the problem. */
int drive_one_of(int argc, char **argv, const program *programs, size_t count, void (*start)(void));

#endif
