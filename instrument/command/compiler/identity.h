/* Which compiler a command is, by the macros that it defines: its name proves nothing. */
#ifndef INSTRUMENT_COMMAND_COMPILER_IDENTITY_H
#define INSTRUMENT_COMMAND_COMPILER_IDENTITY_H

#include "instrument/base/problem.h"

typedef struct {
    bool clang;
    long gcc_version; /* the major one; 0 for clang */
} compiler_identity;

/* Runs the compiler, without a shell. Fails if it is neither gcc nor clang. */
bool compiler_identify(const char *command, compiler_identity *identity, problem *why);

#endif
