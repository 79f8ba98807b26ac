/* The program behind `make bench`. A missed target is a result; a run that fails is an error. */
#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/harness/render.h"
#include "benchmarks/harness/runs/rounds.h"

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

typedef struct {
    selection chosen;
    run_settings run;
    int rounds;
    long budget_seconds;
    const char *json;
} settings;

static const settings defaults = {
    .chosen.workers = 2, .run.limit_seconds = 20, .rounds = 21, .budget_seconds = 230};

static void print_help(void) {
    printf("Usage: harness [OPTION]...\n"
           "Runs the workloads and the peers interleaved, and prints each figure beside its "
           "target.\n\n"
           "  --rows LIST       only these rows, with commas between\n"
           "  --workloads LIST  only these workloads, such as fib,uts\n"
           "  --workers N       workers in the parallel runs (default %d)\n"
           "  --rounds N        the most samples of each command (default %d)\n"
           "  --budget S        take fewer samples to end in about S seconds (default %ld)\n"
           "  --limit S         stop any one run after S seconds (default %u)\n"
           "  --json FILE       also write everything to FILE\n"
           "  --programs DIR    where the workloads are (default: beside this program)\n"
           "  --release DIR     where those of release 0.1.0 are, for the row of that name\n"
           "  --help            show this text\n\nRows:\n",
           defaults.chosen.workers, defaults.rounds, defaults.budget_seconds,
           defaults.run.limit_seconds);
    print_row_names(stdout);
}

static settings read_settings(int argc, char **argv) {
    enum {
        ROWS,
        WORKLOADS,
        WORKERS,
        ROUNDS,
        BUDGET,
        LIMIT,
        JSON,
        PROGRAMS,
        RELEASE,
        HELP,
        DAY = 86400
    };
    static const struct option list[] = {{"rows", required_argument, NULL, ROWS},
                                         {"workloads", required_argument, NULL, WORKLOADS},
                                         {"workers", required_argument, NULL, WORKERS},
                                         {"rounds", required_argument, NULL, ROUNDS},
                                         {"budget", required_argument, NULL, BUDGET},
                                         {"limit", required_argument, NULL, LIMIT},
                                         {"json", required_argument, NULL, JSON},
                                         {"programs", required_argument, NULL, PROGRAMS},
                                         {"release", required_argument, NULL, RELEASE},
                                         {"help", no_argument, NULL, HELP},
                                         {0}};
    settings asked = defaults;
    for (int code; (code = next_option(argc, argv, list)) != -1;) {
        switch (code) {
        case ROWS:
            asked.chosen.rows = optarg;
            break;
        case WORKLOADS:
            asked.chosen.workloads = optarg;
            break;
        case WORKERS:
            asked.chosen.workers = (int)whole_number("workers", optarg, 2, 1024);
            break;
        case ROUNDS:
            asked.rounds = (int)whole_number("rounds", optarg, 1, MAX_ROUNDS);
            break;
        case BUDGET:
            asked.budget_seconds = whole_number("budget", optarg, 1, DAY);
            break;
        case LIMIT:
            asked.run.limit_seconds = (unsigned)whole_number("limit", optarg, 1, DAY);
            break;
        case JSON:
            asked.json = optarg;
            break;
        case PROGRAMS:
            asked.run.programs = optarg;
            break;
        case RELEASE:
            asked.run.released = optarg;
            asked.chosen.has_release = true;
            break;
        default:
            print_help();
            exit(EXIT_SUCCESS);
        }
    }
    if (optind < argc) {
        fail_usage("unexpected argument \"%s\"", argv[optind]);
    }
    return asked;
}

static const char *own_folder(void) {
    static char path[4096];
    if (readlink("/proc/self/exe", path, sizeof path - 1) < 0) {
        fail("cannot find the workloads (%s); name their folder with --programs", strerror(errno));
    }
    return dirname(path);
}

/* With its family and model, since a virtual machine gives many generations the same name. */
static const char *processor_name(const char *otherwise) {
    static char described[256];
    char name[201] = "";
    char family[9] = "";
    char model[9] = "";
    char line[256];
    FILE *info = fopen("/proc/cpuinfo", "r");
    while (info && !name[0] && fgets(line, sizeof line, info)) {
        sscanf(line, "cpu family : %8s", family);
        sscanf(line, "model : %8s", model);
        sscanf(line, "model name : %200[^\n]", name);
    }
    if (info) {
        fclose(info);
    }
    snprintf(described, sizeof described, family[0] ? "%s (family %s, model %s)" : "%s",
             name[0] ? name : otherwise, family, model);
    return described;
}

/* A peer may run out of time; wsf may not. */
static bool all_ran(const trial_set *trials) {
    for (const trial *next = trials->trials; next < trials->trials + trials->count; next++) {
        if (next->status == TRIAL_FAILED ||
            (next->status == TRIAL_TIMED_OUT && !is_peer(next->key.who))) {
            return false;
        }
    }
    return true;
}

int main(int argc, char **argv) {
    static trial_set trials;
    static figure_list figures;
    settings asked = read_settings(argc, argv);
    asked.chosen.cpus = allowed_cpus();
    if (!asked.run.programs) {
        asked.run.programs = own_folder();
    }
    work_out_rows(&asked.chosen, &trials, &figures);
    if (trials.count == 0) {
        fail_usage("none of those rows uses any of those workloads");
    }
    problem why;
    if (!launcher_open(&asked.run.launch, NULL, &why)) {
        fail("%s", why.text);
    }
    take_samples(&trials, &asked.run, asked.rounds, (double)asked.budget_seconds);
    launcher_close(&asked.run.launch);
    work_out_rows(&asked.chosen, &trials, &figures);

    struct utsname kernel;
    char system[TEXT_BYTES];
    uname(&kernel);
    snprintf(system, sizeof system, "%s %.*s", kernel.sysname, (int)strcspn(kernel.release, "-+"),
             kernel.release);
    results all = {.processor = processor_name(kernel.machine),
                   .system = system,
                   .compiler = COMPILER " " BUILD_FLAGS,
                   .chosen = &asked.chosen,
                   .trials = &trials,
                   .figures = &figures};
    print_tables(&all);
    fflush(stdout);
    if (asked.json && !write_json(&all, asked.json)) {
        fail("cannot write %s: %s", asked.json, strerror(errno));
    }
    if (!all_ran(&trials)) {
        fail("some runs failed; see \"Not measured\"");
    }
    return EXIT_SUCCESS;
}
