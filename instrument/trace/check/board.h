/* The board is a file that `wsf check` shares, as memory, with the processes that it checks. It
 * takes the limits to them, and brings back progress and races as they come, so that a program that
 * crashes loses none.
 *
 * Invariant: an entry is claimed by raising a count and is valid once `ready`. The counts may pass
 * the arrays' sizes. Atomics are relaxed unless they say otherwise: the command draws conclusions
 * only after the program has ended. */
#ifndef INSTRUMENT_TRACE_CHECK_BOARD_H
#define INSTRUMENT_TRACE_CHECK_BOARD_H

#include "instrument/base/problem.h"

#include <limits.h>
#include <stdatomic.h>
#include <stdint.h>

#define BOARD_MODULES 256U
#define BOARD_RACES 16384U

/* An address as its module's file numbers it. */
typedef struct {
    uint64_t address;
    uint32_t module; /* from 1; 0 if none holds it */
} board_place;

typedef enum {
    RACED_UNKNOWN,
    RACED_GLOBAL,    /* at `place` */
    RACED_HEAP,      /* allocated by the call at `place` */
    RACED_LOCAL,     /* of the function that holds `place` */
    RACED_ARGUMENTS, /* a future's copy of them, or its result */
    RACED_KINDS
} board_object_kind;

typedef struct {
    uint32_t kind;
    board_place place;
    uint64_t bytes;  /* of a block */
    uint64_t offset; /* into a block, or below the top of a frame */
} board_object;

/* A pair of instructions that raced, as it was first seen. */
typedef struct {
    board_place code[2]; /* return addresses; the first ran first */
    uint32_t kind[2];    /* use_kind */
    board_place fork;
    board_object object;
    bool outside; /* one side is a thread that runs no task */
    bool ready;
    uint64_t count; /* of the second's accesses that raced with the first */
} board_race;

/* Why the checker ended a process. */
typedef enum {
    STOP_NONE,
    STOP_NOT_A_MODEL,
    STOP_FORKS,
    STOP_BUDGET,
    STOP_MEMORY,
    STOP_STRANDS,
    STOP_SPINNING, /* at `stop_place` */
    STOP_LOST_TRACK
} board_stop;

typedef struct {
    uint64_t size; /* of this struct, in place of a version */
    bool races;
    uint64_t most_forks;
    uint64_t most_bytes;

    _Atomic uint64_t forks;
    _Atomic uint64_t accesses;
    _Atomic uint32_t processes; /* that started a runtime */
    _Atomic uint32_t blind;     /* those of them whose tasks ran no instrumented code */
    _Atomic uint32_t open_runs;
    _Atomic uint32_t stop;
    board_place stop_place;

    _Atomic uint32_t module_count;
    _Atomic uint32_t race_count;
    char modules[BOARD_MODULES][PATH_MAX];
    board_race found[BOARD_RACES];
} check_board;

/* Each returns null if it fails. A new board is zeroed, but for its size. */
check_board *board_create(const char *path, problem *why);
check_board *board_open(const char *path, problem *why);

void board_close(check_board *board);

#endif
