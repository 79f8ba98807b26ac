#include "instrument/analysis/comparison/conditions.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"

#include <math.h>

/* Counts of forks within this factor of one another pass for the same work. */
#define SAME_WORK 1.1

/* A worker that is woken waits a little for an idle CPU too. So waiting must be long, and must be a
 * large share unless other processes were seen to run. */
#define LEAST_WAIT_SECONDS 0.0005
#define UNEXPLAINED_WAIT_SHARE 0.25

static double forks_of(const configuration *setting) {
    return sample_median(setting->forks);
}

/* A program that cuts its work into so many pieces for each worker does no other work for that. */
static bool forks_follow_the_workers(const comparison *result) {
    double alone = forks_of(result->configurations);
    for (size_t i = 0; i < result->count; i++) {
        const configuration *setting = &result->configurations[i];
        double forks = forks_of(setting);
        if (forks != forks_of(setting - i % POLICIES) || sample_spread(setting->forks) > 0 ||
            forks < alone || forks + 1 > 2 * setting->workers * (alone + 1)) {
            return false;
        }
    }
    return true;
}

static void say_forks(sentence *words, const configuration *setting) {
    sentence_add(words, "%s on %d worker%s made %s", policy_name(setting->policy), setting->workers,
                 text_plural((unsigned)setting->workers), number_grouped(forks_of(setting)).text);
}

/* What future-first would save on the most workers, if it did as little as the leanest policy. */
static double share_of_extra_work(const configuration *widest) {
    double share = NAN;
    for (const configuration *other = widest + 1; other < widest + POLICIES; other++) {
        double saved = 1 - sample_median(other->seconds) / sample_median(widest->seconds);
        if (forks_of(widest) > SAME_WORK * forks_of(other) && saved > 0) {
            share = fmax(share, saved);
        }
    }
    return share;
}

static bool find_different_work(const comparison *result, finding *found) {
    const configuration *least = result->configurations;
    const configuration *most = least;
    for (const configuration *next = least; next < result->configurations + result->count; next++) {
        least = forks_of(next) < forks_of(least) ? next : least;
        most = forks_of(next) > forks_of(most) ? next : most;
    }
    if (!(forks_of(most) > SAME_WORK * forks_of(least)) || forks_follow_the_workers(result)) {
        return false;
    }
    *found = (finding){.kind = FINDING_DIFFERENT_WORK,
                       .source = "runtime",
                       .share = share_of_extra_work(comparison_widest(result)),
                       .what = {"The configurations did not do the same work, so their times "
                                "compare amounts of work, and not the schedulers or the caches."},
                       .evidence = {"Counting forks, "},
                       .cure = {"If the order of a search decides how much is pruned, put the "
                                "promising branch where your policy goes first: "
                                "in the future under future-first, after the fork under "
                                "parent-first. Otherwise give every run the same input and seed."}};
    say_forks(&found->evidence, most);
    sentence_add(&found->evidence, ", and ");
    say_forks(&found->evidence, least);
    sentence_add(&found->evidence, ".");
    return true;
}

static bool find_narrow_mask(const comparison *result, finding *found) {
    const configuration *widest = comparison_widest(result);
    bool narrowed = widest->cpus > 0 && widest->cpus < result->cpus;
    int cpus = narrowed ? widest->cpus : result->cpus;
    if (cpus >= widest->workers) {
        return false;
    }
    sentence_add(&found->what, "%d workers share %d CPU%s, so their times say little.",
                 widest->workers, cpus, text_plural((unsigned)cpus));
    if (narrowed) {
        sentence_add(&found->evidence,
                     "This command may use %d CPUs, but the program, or a library or script, "
                     "narrowed its affinity mask before wsf started.",
                     result->cpus);
        sentence_add(&found->cure, result->openmp_binds
                                       ? "OpenMP binds the main thread as it loads: unset "
                                         "OMP_PROC_BIND, OMP_PLACES and GOMP_CPU_AFFINITY."
                                       : "Look for taskset, numactl, sched_setaffinity, or an MPI "
                                         "or OpenMP library that binds threads.");
    } else if (result->machine.threads > cpus) {
        sentence_add(&found->evidence, "The affinity mask allows %d of the machine's %d CPUs.",
                     cpus, result->machine.threads);
        sentence_add(&found->cure,
                     "Widen it (taskset, or the container's cpuset), or ask for fewer --workers.");
    } else {
        sentence_add(&found->evidence, "The machine has no more.");
        sentence_add(&found->cure,
                     "Ask for fewer --workers; `wsf simulate` predicts larger machines.");
    }
    found->share = fmin(found->share, 1 - (double)cpus / widest->workers);
    return true;
}

static bool find_waiting(const comparison *result, finding *found) {
    const configuration *worst = NULL;
    double share = FINDING_LEAST_SHARE;
    for (size_t i = 0; i < result->count; i++) {
        const configuration *setting = &result->configurations[i];
        double waiting = sample_median(setting->waiting);
        if (waiting >= share && waiting * sample_median(setting->seconds) >= LEAST_WAIT_SECONDS) {
            worst = setting;
            share = waiting;
        }
    }
    bool rivals = result->load.others >= FINDING_LEAST_SHARE;
    if (!worst || (!rivals && share < UNEXPLAINED_WAIT_SHARE)) {
        return false;
    }
    sentence_add(&found->what,
                 "%s took CPUs from the workers, so the times, the verdict and the other findings "
                 "are in doubt.",
                 rivals ? "Other processes" : "Something");
    sentence_add(&found->evidence,
                 "Under %s on %d worker%s, workers waited for a CPU %.0f%% of the time",
                 policy_name(worst->policy), worst->workers, text_plural((unsigned)worst->workers),
                 100 * fmin(share, 1));
    if (rivals) {
        sentence_add(&found->evidence, ", while others used %.1f of the %d CPUs.",
                     result->load.others, result->cpus);
        sentence_add(
            &found->cure,
            "Stop them (see `top`), or keep to free CPUs with `taskset`, and compare again.");
    } else {
        sentence_add(&found->evidence, ", though no other process was seen to run.");
        sentence_add(&found->cure, "Look for a CPU quota, the program's own threads, or a second "
                                   "wsf runtime on the same CPUs.");
    }
    return true;
}

/* For a kernel that keeps no account of waiting. */
static bool find_rivals(const comparison *result, finding *found) {
    const configuration *widest = comparison_widest(result);
    double lacking = (widest->workers + result->load.others - result->cpus) / widest->workers;
    if (!isnan(sample_median(widest->waiting)) || !(lacking >= UNEXPLAINED_WAIT_SHARE)) {
        return false;
    }
    sentence_add(&found->what,
                 "Other processes competed with the workers, so the times are in doubt.");
    sentence_add(&found->evidence, "They used %.1f of the %d CPUs.", result->load.others,
                 result->cpus);
    sentence_add(&found->cure, "Stop them (see `top`), and compare again.");
    return true;
}

static bool find_hypervisor(const comparison *result, finding *found) {
    const machine_load *load = &result->load;
    double share = load->stolen / (load->stolen + load->own + load->others);
    if (!(share >= FINDING_LEAST_SHARE)) {
        return false;
    }
    found->share = share;
    sentence_add(
        &found->what,
        "The hypervisor gave this machine's CPUs to other guests, so the times are in doubt.");
    sentence_add(&found->evidence, "Steal time was %.0f%% of the time that the CPUs were wanted.",
                 100 * share);
    sentence_add(&found->cure, "Compare again later, or on a machine with dedicated cores.");
    return true;
}

static bool find_busy_machine(const comparison *result, finding *found) {
    double waiting = sample_median(comparison_widest(result)->waiting);
    *found = (finding){
        .kind = FINDING_BUSY_MACHINE, .source = "kernel", .share = waiting > 1 ? 1 : waiting};
    return find_narrow_mask(result, found) || find_waiting(result, found) ||
           find_rivals(result, found) || find_hypervisor(result, found);
}

bool conditions_find(const comparison *result, finding_list *list, problem *why) {
    finding found;
    return (!find_different_work(result, &found) || findings_add(list, &found, why)) &&
           (!find_busy_machine(result, &found) || findings_add(list, &found, why));
}
