#include "benchmarks/driver/options.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "benchmarks/driver/support.h"

/* A size option's code is its index. */
enum {
    OPTION_USE = MAX_SIZE_OPTIONS,
    OPTION_OUTPUT,
    OPTION_WARM_UP,
    OPTION_NO_CHECK,
    OPTION_HELP,
    OPTION_COUNT
};

static int file_count(const problem *task) {
    int count = 0;
    while (count < MAX_FILES && task->files[count].name) {
        count++;
    }
    return count;
}

static void print_help(const program *chosen) {
    const problem *task = chosen->problem;
    int files = file_count(task);
    printf("Usage: %s [OPTION]...", task->name);
    for (int i = 0; i < files; i++) {
        printf(" %s%s%s", i == 0 ? "[" : "", task->files[i].name, i == files - 1 ? "]" : "");
    }
    printf("\n%s\nPrints the answer and the seconds that it took, input and check left out.\n\n",
           task->summary);
    for (int i = 0; i < files; i++) {
        printf("  %-16s default %s\n", task->files[i].name, task->files[i].path);
    }
    for (int i = 0; i < MAX_SIZE_OPTIONS && task->options[i].name; i++) {
        const size_option *size = &task->options[i];
        printf("  --%s %-*s %s (default %ld)\n", size->name, 13 - (int)strlen(size->name), "N",
               size->help, *size->value);
    }
    printf("  --use VERSION    one of these (default %s):\n", chosen->versions[0].name);
    for (int i = 0; i < MAX_VERSIONS && chosen->versions[i].name; i++) {
        printf("      %-12s %s\n", chosen->versions[i].name, chosen->versions[i].help);
    }
    printf("      serial       the same algorithm with plain calls\n");
    if (task->write_output) {
        printf("  --output FILE    write the result to FILE\n");
    }
    if (task->repeatable) {
        printf("  --warm-up        run twice and time the second run\n");
    }
    printf("  --no-check       do not check the answer\n"
           "  --help           show this text\n");
}

static const version *find_version(const program *chosen, const char *name) {
    for (int i = 0; i < MAX_VERSIONS && chosen->versions[i].name; i++) {
        if (strcmp(chosen->versions[i].name, name) == 0) {
            return &chosen->versions[i];
        }
    }
    if (strcmp(name, "serial") != 0) {
        fail_usage("there is no version \"%s\"", name);
    }
    return NULL;
}

static void list_options(const problem *task, struct option *list) {
    for (int i = 0; i < MAX_SIZE_OPTIONS && task->options[i].name; i++) {
        *list++ = (struct option){task->options[i].name, required_argument, NULL, i};
    }
    if (task->write_output) {
        *list++ = (struct option){"output", required_argument, NULL, OPTION_OUTPUT};
    }
    if (task->repeatable) {
        *list++ = (struct option){"warm-up", no_argument, NULL, OPTION_WARM_UP};
    }
    *list++ = (struct option){"use", required_argument, NULL, OPTION_USE};
    *list++ = (struct option){"no-check", no_argument, NULL, OPTION_NO_CHECK};
    *list = (struct option){"help", no_argument, NULL, OPTION_HELP};
}

static void choose_files(const problem *task, char **named, int count, const char **paths) {
    int wanted = file_count(task);
    if (count > wanted) {
        fail_usage("unexpected argument \"%s\"", named[wanted]);
    }
    if (count != 0 && count < wanted) {
        fail_usage("%s is missing", task->files[count].name);
    }
    for (int i = 0; i < wanted; i++) {
        const file_operand *file = &task->files[i];
        paths[i] = count ? named[i] : file->path;
        if (!count && access(file->path, F_OK) != 0) {
            fail_absent("%s is absent; name a file, or install Debian's %s", file->path,
                        file->package);
        }
    }
}

request read_options(int argc, char **argv, const program *chosen) {
    const problem *task = chosen->problem;
    request asked = {.version = &chosen->versions[0], .check = true};
    struct option list[OPTION_COUNT + 1] = {{0}};
    list_options(task, list);
    for (int code; (code = next_option(argc, argv, list)) != -1;) {
        if (code == OPTION_HELP) {
            print_help(chosen);
            exit(EXIT_SUCCESS);
        } else if (code == OPTION_USE) {
            asked.version = find_version(chosen, optarg);
        } else if (code == OPTION_OUTPUT) {
            asked.output = optarg;
        } else if (code == OPTION_WARM_UP) {
            asked.warm_up = true;
        } else if (code == OPTION_NO_CHECK) {
            asked.check = false;
        } else {
            const size_option *size = &task->options[code];
            *size->value = whole_number(size->name, optarg, size->least, size->most);
        }
    }
    choose_files(task, argv + optind, argc - optind, asked.paths);
    return asked;
}
