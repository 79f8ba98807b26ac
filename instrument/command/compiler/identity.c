#include "instrument/command/compiler/identity.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CLANG_MACRO "#define __clang__ "
#define GCC_MACRO "#define __GNUC__ "

/* 0 or an errno value. */
static int list_macros(const char *command, int output, pid_t *child) {
    char *arguments[] = {(char *)command, "-dM", "-E", "-x", "c", "/dev/null", NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (!error) {
        error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
        error = error ? error : posix_spawnp(child, command, &actions, NULL, arguments, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    return error;
}

static compiler_identity read_macros(int input) {
    compiler_identity identity = {0};
    FILE *macros = fdopen(input, "r");
    if (!macros) {
        close(input);
        return identity;
    }
    for (char line[256]; fgets(line, sizeof line, macros);) {
        identity.clang |= strncmp(line, CLANG_MACRO, strlen(CLANG_MACRO)) == 0;
        if (strncmp(line, GCC_MACRO, strlen(GCC_MACRO)) == 0) {
            identity.gcc_version = strtol(line + strlen(GCC_MACRO), NULL, 10);
        }
    }
    fclose(macros);
    identity.gcc_version = identity.clang ? 0 : identity.gcc_version;
    return identity;
}

bool compiler_identify(const char *command, compiler_identity *identity, problem *why) {
    int ends[2];
    pid_t child = 0;
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return problem_set(why, "cannot run %s: %s", command, strerror(errno));
    }
    int error = list_macros(command, ends[1], &child);
    close(ends[1]);
    *identity = read_macros(ends[0]);
    if (error) {
        return problem_set(why, "cannot run %s: %s; install it, or name another: wsf cc clang ...",
                           command, strerror(error));
    }
    waitpid(child, NULL, 0);
    return identity->clang || identity->gcc_version ||
           problem_set(why, "%s is neither gcc nor clang; name one of them: wsf cc gcc ...",
                       command);
}
