/* The `wsf` command: finds the subcommand and runs it. */
#include "instrument/command/options/command.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <wsf.h>

typedef struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} command;

static const command commands[] = {
    /* Measuring */
    {"compare", command_compare, "say which policy wins, and what holds a program back"},
    {"doctor", command_doctor, "show the topology, the pinning and which counters work"},

    /* Traces */
    {"analyze", command_analyze, "explain a trace: deviations, misses, structure and blame"},
    {"export", command_export, "write a trace for Perfetto, Graphviz or a spreadsheet"},

    {"simulate", command_simulate, "run a trace's DAG on up to 1,024 simulated workers"},

    /* Programs */
    {"check", command_check, "find a program's races, or require a class of its futures"},
    {"cc", command_cc, "build a program whose loads and stores reach the cache model"},

    {NULL, NULL, NULL},
};

int command_failed(const problem *why) {
    problem_print(why);
    return STATUS_FAILED;
}

static void print_help(FILE *out) {
    fputs("Usage: wsf COMMAND [OPTION]...\n\n"
          "Measures and explains programs that use the wsf futures runtime.\n"
          "Start with: wsf compare -- ./program\n\nCommands:\n",
          out);
    for (const command *entry = commands; entry->name; entry++) {
        fprintf(out, "  %-10s%s\n", entry->name, entry->summary);
    }
    fputs("\n`wsf COMMAND --help` lists a command's options; `wsf --version` gives the version.\n",
          out);
}

static int run_command(int argc, char **argv) {
    for (const command *entry = commands; entry->name; entry++) {
        if (strcmp(argv[0], entry->name) == 0) {
            return entry->run(argc, argv);
        }
    }
    fprintf(stderr, "wsf: there is no command '%s'; `wsf --help` lists them\n", argv[0]);
    return STATUS_USAGE;
}

static int dispatch(int argc, char **argv) {
    if (argc < 2) {
        print_help(stderr);
        return STATUS_USAGE;
    }
    if (strcmp(argv[1], "help") == 0 && argc > 2) {
        return run_command(2, (char *[]){argv[2], "--help", NULL});
    }
    if (strcmp(argv[1], "help") == 0 || strcmp(argv[1], "--help") == 0 ||
        strcmp(argv[1], "-h") == 0) {
        print_help(stdout);
        return STATUS_OK;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("wsf " WSF_VERSION);
        return STATUS_OK;
    }
    return run_command(argc - 1, argv + 1);
}

int main(int argc, char **argv) {
    int status = dispatch(argc, argv);
    errno = 0;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status != STATUS_FAILED) {
        fprintf(stderr, "wsf: cannot write standard output: %s\n", strerror(errno ? errno : EIO));
        return STATUS_FAILED;
    }
    return status;
}
