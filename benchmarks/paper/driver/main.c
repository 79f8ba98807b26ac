/* The program behind `make paper`: paper CONSTRUCTION FOLDER [SECTION]... */
#include "benchmarks/paper/driver/sections.h"
#include "instrument/base/io/text.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_SECTION = 3, EXIT_USAGE = 2 };

static const struct {
    const char *name;
    const char *title;
    section_runner *run;
} sections[] = {
    {"one-steal", "What one steal costs", section_one_steal},
    {"growth", "The lower bounds", section_growth},
    {"bounds", "The upper bounds", section_bounds},
    {"hardware", "In a real cache", section_hardware},
    {"drawings", "Traces of small constructions", section_drawings},
};

/* A bit for each section that is asked for; 0 if the command line is wrong. */
static unsigned chosen_sections(int argc, char **argv) {
    unsigned chosen = argc == FIRST_SECTION ? ~0U : 0;
    for (int word = FIRST_SECTION; word < argc; word++) {
        size_t i = 0;
        while (i < COUNT_OF(sections) && strcmp(argv[word], sections[i].name) != 0) {
            i++;
        }
        if (i == COUNT_OF(sections)) {
            return 0;
        }
        chosen |= 1U << i;
    }
    return chosen;
}

static bool run_sections(const laboratory *lab, unsigned chosen, problem *why) {
    text_write_wrapped(stdout,
                       "Herlihy and Liu, \"Well-Structured Futures and Cache Locality\". Every "
                       "count comes from a recording of the real runtime as it replays a forced "
                       "schedule, and has been checked against the simulator's.",
                       0);
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        if ((chosen >> i & 1) == 0) {
            continue;
        }
        printf("\n== %s ==\n\n", sections[i].title);
        if (!sections[i].run(lab, stdout, why)) {
            return false;
        }
    }
    return true;
}

int main(int argc, char **argv) {
    unsigned chosen = chosen_sections(argc, argv);
    if (chosen == 0) {
        fputs("usage: paper CONSTRUCTION FOLDER [SECTION]...\nsections:", stderr);
        for (size_t i = 0; i < COUNT_OF(sections); i++) {
            fprintf(stderr, " %s", sections[i].name);
        }
        fputc('\n', stderr);
        return EXIT_USAGE;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    laboratory lab = {.program = argv[1], .folder = argv[2]};
    problem why;
    bool done = launcher_open(&lab.launch, NULL, &why);
    if (done) {
        done = run_sections(&lab, chosen, &why);
        launcher_close(&lab.launch);
    }
    if (!done) {
        problem_print(&why);
    }
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
