/* `wsf cc`: becomes the compiler, with the arguments that bring a program's accesses to the model.
 * Its arguments are the compiler's, so it has no table of options. */
#include "instrument/command/compiler/invocation.h"
#include "instrument/command/options/command.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char help[] =
    "Usage: wsf cc [COMPILER] ARGUMENT...\n\n"
    "Compiles and links as gcc or clang does, so that the program's loads and stores\n"
    "reach the cache model whenever it is recorded. wsf's own flags are added. Use it\n"
    "for the link step too, as in: make CC='wsf cc' CXX='wsf cc c++'\n\n"
    "COMPILER is cc, c++, gcc, g++, clang or clang++, with any folder, target prefix\n"
    "or version. The default is cc, or c++ if an argument is a C++ source file.\n"
    "The program runs several times slower than an ordinary build: time that one.\n\n"
    "Options:\n"
    "  --help  show this text; every other argument goes to the compiler\n";

int command_cc(int argc, char **argv) {
    if (argc < 2) {
        fputs(help, stderr);
        return STATUS_USAGE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        fputs(help, stdout);
        return STATUS_OK;
    }
    invocation call;
    problem why;
    if (invocation_make(argv + 1, &call, &why)) {
        execvp(call.words[0], (char *const *)call.words);
        problem_describe(&why, "cannot run %s: %s", call.words[0], strerror(errno));
        free(call.words);
    }
    return command_failed(&why);
}
