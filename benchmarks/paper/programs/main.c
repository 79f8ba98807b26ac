/* Runs one of the paper's programs: `construction chain k=8 C=4`. */
#include "benchmarks/paper/programs/blocks.h"
#include "benchmarks/paper/programs/programs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { EXIT_USAGE = 2 };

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
    size_t least, most;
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

void *allocate(size_t count, size_t bytes) {
    void *memory = calloc(count, bytes);
    if (memory == NULL) {
        fputs("construction: out of memory; choose smaller sizes\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

void *nop(void *unused) {
    return unused;
}

static void print_usage(FILE *out) {
    fputs("usage: construction PROGRAM [NAME=VALUE]...\n\nprograms, and the names they use:\n",
          out);
    for (size_t i = 0; i < COUNT(programs); i++) {
        fprintf(out, "  %-13s %s\n", programs[i].name, programs[i].uses);
    }
    fputs("\nnames:\n", out);
    for (size_t i = 0; i < COUNT(parameters); i++) {
        fprintf(out, "  %-13s %s (default %zu)\n", parameters[i].name, parameters[i].meaning,
                *parameters[i].value);
    }
}

static bool set_parameter(const char *argument) {
    for (size_t i = 0; i < COUNT(parameters); i++) {
        size_t length = strlen(parameters[i].name);
        if (strncmp(argument, parameters[i].name, length) != 0 || argument[length] != '=') {
            continue;
        }
        const char *digits = &argument[length + 1];
        char *end = NULL;
        unsigned long long value = strtoull(digits, &end, 10);
        if (end == digits || *end != '\0' || value < parameters[i].least ||
            value > parameters[i].most) {
            fprintf(stderr, "construction: %s: give a whole number from %zu to %zu\n", argument,
                    parameters[i].least, parameters[i].most);
            return false;
        }
        *parameters[i].value = (size_t)value;
        return true;
    }
    fprintf(stderr, "construction: %s is no NAME=VALUE that --help lists\n", argument);
    return false;
}

static int run(wsf_fn root) {
    if (!blocks_create(size.lines + 1, size.block_lines)) {
        fputs("construction: out of memory; choose a smaller C or block\n", stderr);
        return EXIT_FAILURE;
    }
    int error = wsf_run(root, NULL, NULL);
    blocks_destroy();
    if (error != WSF_OK) {
        fprintf(stderr, "construction: %s\n", wsf_strerror(error));
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    if (argc < 2 || strcmp(argv[1], "--help") == 0) {
        print_usage(argc < 2 ? stderr : stdout);
        return argc < 2 ? EXIT_USAGE : EXIT_SUCCESS;
    }
    for (int i = 2; i < argc; i++) {
        if (!set_parameter(argv[i])) {
            return EXIT_USAGE;
        }
    }
    for (size_t i = 0; i < COUNT(programs); i++) {
        if (strcmp(argv[1], programs[i].name) == 0) {
            return run(programs[i].root);
        }
    }
    fprintf(stderr, "construction: there is no program \"%s\"; --help lists them\n", argv[1]);
    return EXIT_USAGE;
}
