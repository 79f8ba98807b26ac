/* Runs one of the paper's programs: `construction chain --k=8 --C=4`. */
#include "benchmarks/paper/programs/blocks.h"
#include "benchmarks/paper/programs/programs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

sizes size = {.k = 8, .n = 8, .d = 3, .lines = 4, .block_lines = 1, .seed = 1};

static const struct {
    const char *name;
    wsf_fn root;
    const char *uses;
} programs[] = {
    {"chain", chain, "k C"},
    {"chain-row", chain_row, "k C"},
    {"chain-tree", chain_tree, "k n C"},
    {"relay", relay, "k n C"},
    {"relay-tree", relay_tree, "d n C"},
    {"unstructured", unstructured, "k C"},
    {"single-touch", random_single_touch, "n C seed untouched"},
    {"local-touch", random_local_touch, "n C seed untouched"},
};

static const struct {
    const char *name;
    size_t *value;
    long least, most;
    const char *meaning;
} parameters[] = {
    {"k", &size.k, 1, 1 << 20, "links of a chain, hand-overs of a relay, or promises"},
    {"n", &size.n, 1, 1 << 24, "rows of a chain-tree, or futures of a trap or a random program"},
    {"d", &size.d, 0, 20, "depth of a relay-tree"},
    {"C", &size.lines, 1, 1 << 20, "blocks that the cache holds"},
    {"block", &size.block_lines, 1, 1 << 20, "64-byte lines in a block, for every program"},
    {"seed", &size.seed, 0, UINT32_MAX, "chooses the random program"},
    {"untouched", &size.untouched, 0, 100, "percentage of handles released, not touched"},
};

void *nop(void *unused) {
    return unused;
}

static void print_help(void) {
    puts("Usage: construction PROGRAM [--NAME=VALUE]...\nThe dashes may be left out.\n\n"
         "Programs, and the names they use:");
    for (size_t i = 0; i < COUNT(programs); i++) {
        printf("  %-13s %s\n", programs[i].name, programs[i].uses);
    }
    puts("\nNames:");
    for (size_t i = 0; i < COUNT(parameters); i++) {
        printf("  %-13s %s (default %zu)\n", parameters[i].name, parameters[i].meaning,
               *parameters[i].value);
    }
}

/* A parameter's code is its index. */
static void read_parameters(int argc, char **argv) {
    enum { HELP = COUNT(parameters), LONGEST_WORD = 64 };
    struct option list[HELP + 2] = {[HELP] = {"help", no_argument, NULL, HELP}};
    for (int i = 0; i < HELP; i++) {
        list[i] = (struct option){parameters[i].name, required_argument, NULL, i};
    }
    char(*dashed)[LONGEST_WORD] = allocate((size_t)argc, sizeof *dashed);
    for (int i = 1; i < argc; i++) {
        if (argv[i][0] != '-' && strchr(argv[i], '=')) {
            snprintf(dashed[i], sizeof *dashed, "--%s", argv[i]);
            argv[i] = dashed[i];
        }
    }
    for (int code; (code = next_option(argc, argv, list)) != -1;) {
        if (code == HELP) {
            print_help();
            exit(EXIT_SUCCESS);
        }
        *parameters[code].value = (size_t)whole_number(
            parameters[code].name, optarg, parameters[code].least, parameters[code].most);
    }
    free(dashed);
}

static int run(wsf_fn root) {
    if (!blocks_create(size.lines + 1, size.block_lines)) {
        fail("out of memory; choose a smaller C or block");
    }
    int error = wsf_run(root, NULL, NULL);
    blocks_destroy();
    if (error != WSF_OK) {
        fail("%s", wsf_strerror(error));
    }
    return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    read_parameters(argc, argv);
    if (argc - optind != 1) {
        fail_usage("name one program");
    }
    for (size_t i = 0; i < COUNT(programs); i++) {
        if (strcmp(argv[optind], programs[i].name) == 0) {
            return run(programs[i].root);
        }
    }
    fail_usage("there is no program \"%s\"", argv[optind]);
}
