/* Runs the random program of a seed on the real runtime, and prints the globals that race by brute
 * force. Only this file is built by `wsf cc`: the interpreter's wsf_access comes here. */
#include "tests/support/programs/closure.h"
#include "tests/support/programs/interpreter.h"

#include <stdlib.h>

/* A block of the program is one global, and a read of it or, one time in SHARES, a write. */
enum { GLOBALS = 12, SHARES = 4, BLOCK_BYTES = 64, MOST_FORKS = 20 };

/* A pair of lines is reported once, so each global is used on a line of its own. */
#define GLOBAL(number)                                                                             \
    volatile char global##number;                                                                  \
    static int use##number(bool writes) {                                                          \
        return writes ? global##number = 1 : global##number;                                       \
    }

GLOBAL(0)
GLOBAL(1)
GLOBAL(2)
GLOBAL(3)
GLOBAL(4)
GLOBAL(5)
GLOBAL(6)
GLOBAL(7)
GLOBAL(8)
GLOBAL(9)
GLOBAL(10)
GLOBAL(11)

static int (*const uses[GLOBALS])(bool) = {use0, use1, use2, use3, use4,  use5,
                                           use6, use7, use8, use9, use10, use11};
static const char *blocks;

void *__real_aligned_alloc(size_t alignment, size_t bytes);

void *__wrap_aligned_alloc(size_t alignment, size_t bytes) {
    void *block = __real_aligned_alloc(alignment, bytes);
    blocks = bytes == (size_t)(GLOBALS * SHARES + 1) * BLOCK_BYTES ? block : blocks;
    return block;
}

void __wrap_wsf_access(const char *address, size_t bytes) {
    (void)bytes;
    unsigned block = (unsigned)(address - blocks) / BLOCK_BYTES;
    uses[block % GLOBALS](block < GLOBALS);
}

int main(int argc, char **argv) {
    program_options options = program_varied(strtoull(argv[argc - 2], NULL, 10), MOST_FORKS);
    options.blocks = GLOBALS * SHARES;
    options.spin = options.naps = 0;
    program *code = program_generate(options);
    closure truth = closure_of(code);
    uint32_t *block_at = calloc(truth.place_count, sizeof *block_at); /* plus one */
    for (uint32_t task = 0; task < code->future_count; task++) {
        for (uint32_t i = 0; i < code->futures[task].op_count; i++) {
            program_op op = code->futures[task].ops[i];
            block_at[closure_place(&truth, task, i)] = op.kind == OP_ACCESS ? op.operand + 1 : 0;
        }
    }
    FILE *out = fopen(argv[argc - 1], "w");
    for (uint32_t write = 0; write < truth.place_count; write++) {
        uint32_t global = block_at[write] - 1;
        for (uint32_t other = 0; global < GLOBALS && other < truth.place_count; other++) {
            if (block_at[other] && (block_at[other] - 1) % GLOBALS == global &&
                closure_parallel(&truth, write, other)) {
                fprintf(out, "global%u\n", global);
            }
        }
    }
    free(block_at);
    return fclose(out) || interpret(code, NULL, false)->error;
}
