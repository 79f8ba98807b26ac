/* Runs one seeded random program on the process-wide runtime, checks it against the reference
 * scheduler, and prints what it counted itself as one line of JSON. */
#include "tests/support/programs/interpreter.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: program_fixture [--seed N] [--forks N] [--touch-all] [--nested]\n"
    "    [--shape any|fork-join|single-touch|local-touch] [--blocks N] [--spin N] [--naps N]\n"
    "    [--force-steal] [--log FILE] [--print]\n"
    "--log writes a line for each strand: thread, index, worker, 1 if it deviates.\n"
    "--print shows the program and does not run it. See tests/support/programs/program.h for the "
    "rest.\n";

typedef struct {
    program_options program;
    bool force_steal, print;
    const char *log;
} request;

static _Noreturn void refuse(void) {
    fputs(usage, stderr);
    exit(2);
}

static uint64_t number(const char *text) {
    char *end = NULL;
    uint64_t value = strtoull(text, &end, 10);
    if (end == text || *end) {
        refuse();
    }
    return value;
}

static program_shape shape_named(const char *name) {
    for (program_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (strcmp(name, program_shape_name(shape)) == 0) {
            return shape;
        }
    }
    refuse();
}

static request parse(int argc, char **argv) {
    static const struct option options[] = {
        {"seed", 1, NULL, 's'},      {"forks", 1, NULL, 'f'},  {"shape", 1, NULL, 'h'},
        {"touch-all", 0, NULL, 't'}, {"nested", 0, NULL, 'n'}, {"blocks", 1, NULL, 'b'},
        {"spin", 1, NULL, 'w'},      {"naps", 1, NULL, 'z'},   {"force-steal", 0, NULL, 'x'},
        {"log", 1, NULL, 'l'},       {"print", 0, NULL, 'p'},  {0}};
    request asked = {.program = {.seed = 1, .forks = 100}};
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        switch (option) {
        case 's':
            asked.program.seed = number(optarg);
            break;
        case 'f':
            asked.program.forks = (uint32_t)number(optarg);
            break;
        case 'h':
            asked.program.shape = shape_named(optarg);
            break;
        case 't':
            asked.program.touch_all = true;
            break;
        case 'n':
            asked.program.nested = true;
            break;
        case 'b':
            asked.program.blocks = (uint32_t)number(optarg);
            break;
        case 'w':
            asked.program.spin = (uint32_t)number(optarg);
            break;
        case 'z':
            asked.program.naps = (uint32_t)number(optarg);
            break;
        case 'x':
            asked.force_steal = true;
            break;
        case 'l':
            asked.log = optarg;
            break;
        case 'p':
            asked.print = true;
            break;
        default:
            refuse();
        }
    }
    if (optind < argc) {
        refuse();
    }
    return asked;
}

static bool write_log(const char *path, const execution *log, const program *code,
                      const reference *expected) {
    FILE *out = fopen(path, "w");
    if (!out) {
        return false;
    }
    for (uint32_t thread = 0; thread < code->future_count; thread++) {
        for (uint32_t k = 0; k < code->futures[thread].strand_count; k++) {
            uint32_t strand = code->futures[thread].first_strand + k;
            fprintf(out, "%u %u %d %d\n", thread, k, log->strands[strand].worker,
                    execution_deviates(log, expected, strand));
        }
    }
    return fclose(out) == 0;
}

static int run(const program *code, const request *asked) {
    wsf_config config = WSF_CONFIG_INIT;
    wsf_stats stats = WSF_STATS_INIT;
    if (wsf_runtime_config(NULL, &config) != WSF_OK) {
        return EXIT_FAILURE;
    }
    reference *expected = reference_run(code, config.policy);
    execution *log = interpret(code, NULL, asked->force_steal);
    const char *fault = execution_fault(log, code, expected);
    if (!fault && asked->log && !write_log(asked->log, log, code, expected)) {
        fault = "cannot write the log";
    }
    if (fault) {
        fprintf(stderr, "program_fixture: %s\n", fault);
    } else {
        wsf_runtime_stats(NULL, &stats);
        printf("{\"policy\": \"%s\", \"workers\": %d, \"strands\": %u, \"forks\": %u, "
               "\"touches\": %u, \"steals\": %" PRIu64 ", \"deviations\": %u}\n",
               wsf_policy_name(config.policy), config.workers, code->strand_count,
               code->op_counts[OP_FORK], code->op_counts[OP_TOUCH] + code->op_counts[OP_GET],
               stats.steals, execution_deviations(log, code, expected));
    }
    execution_free(log);
    reference_free(expected);
    return fault ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    request asked = parse(argc, argv);
    program *code = program_generate(asked.program);
    int status = EXIT_SUCCESS;
    if (asked.print) {
        program_print(code, stdout);
    } else {
        status = run(code, &asked);
    }
    program_free(code);
    return status;
}
