#include "tests/support/programs/program.h"

#include <stdlib.h>

program_options program_varied(uint64_t seed, uint32_t most_forks) {
    uint64_t random = seed;
    program_options options = {.seed = seed, .forks = 1 + random_below(&random, most_forks)};
    uint32_t shape = random_below(&random, 2 * SHAPE_COUNT);
    options.shape = shape < SHAPE_COUNT ? (program_shape)shape : SHAPE_ANY;
    options.touch_all = random_below(&random, 3) == 0;
    options.nested = random_below(&random, 2) == 0;
    return options;
}

void program_free(program *code) {
    for (uint32_t i = 0; i < code->future_count; i++) {
        free(code->futures[i].ops);
    }
    free(code->futures);
    free(code);
}

void program_print(const program *code, FILE *out) {
    static const char *const kinds[] = {"plain",   "typed",   "large", "scoped",
                                        "grouped", "promise", "root"};
    static const char *const ops[OP_COUNT] = {"fork",   "touch",   "get",     "fulfill",
                                              "run",    "sync on", "promise", "release",
                                              "access", "spin",    "nap"};
    for (uint32_t i = 0; i < code->future_count; i++) {
        const program_future *thread = &code->futures[i];
        if (thread->kind == FUTURE_PROMISE) {
            continue;
        }
        fprintf(out, "%u (%s, from strand %u):", i, kinds[thread->kind], thread->first_strand);
        for (uint32_t k = 0; k < thread->op_count; k++) {
            fprintf(out, " %s %u;", ops[thread->ops[k].kind], thread->ops[k].operand);
        }
        fputc('\n', out);
    }
}

const char *program_shape_name(program_shape shape) {
    static const char *const names[SHAPE_COUNT] = {"any", "fork-join", "single-touch",
                                                   "local-touch"};
    return names[shape];
}
