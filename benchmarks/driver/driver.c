#include "benchmarks/driver/driver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "benchmarks/driver/options.h"
#include "benchmarks/driver/support.h"

/* Static, so that leak checkers see that the job is in use until exit. */
static void *volatile job;

static void write_output(const problem *task, const char *path) {
    FILE *output = fopen(path, "wb");
    if (output) {
        task->write_output(job, output);
    }
    if (!output || ferror(output) || fclose(output) != 0) {
        fail("cannot write %s: %s", path, strerror(errno));
    }
}

int drive(int argc, char **argv, const program *chosen, void (*start)(void)) {
    const problem *task = chosen->problem;
    request asked = read_options(argc, argv, chosen);
    void (*run)(void *) = asked.version ? asked.version->run : task->serial;
    /* Once before the input is read, so that a slow start does not let it leave the caches, and
     * once after, for runtimes whose threads would otherwise have gone to sleep. */
    if (asked.version) {
        start();
    }
    job = task->prepare(asked.paths);
    if (asked.version) {
        start();
    }
    if (asked.warm_up) {
        run(job);
    }

    double began = seconds_now();
    run(job);
    double seconds = seconds_now() - began;

    task->print_answer(job);
    printf("seconds: %.6f\n", seconds);
    if (fflush(stdout) != 0) {
        fail("cannot write the answer: %s", strerror(errno));
    }
    if (asked.check && !task->check(job)) {
        fail("the answer is wrong");
    }
    if (asked.output) {
        write_output(task, asked.output);
    }
    return EXIT_SUCCESS;
}

int drive_one_of(int argc, char **argv, const program *programs, size_t count,
                 void (*start)(void)) {
    const char *name = argc > 1 ? argv[1] : "";
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, programs[i].problem->name) == 0) {
            return drive(argc - 1, argv + 1, &programs[i], start);
        }
    }
    if (strcmp(name, "--help") != 0) {
        fail_usage("the first argument must name a workload");
    }
    printf("Usage: %s WORKLOAD [OPTION]...\nEach workload has its own --help:\n", argv[0]);
    for (size_t i = 0; i < count; i++) {
        printf("  %s\n", programs[i].problem->name);
    }
    return EXIT_SUCCESS;
}
