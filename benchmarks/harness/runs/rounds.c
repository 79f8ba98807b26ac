#include "benchmarks/harness/runs/rounds.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "benchmarks/driver/support.h"

enum { FEWEST_SAMPLES = 3 };

/* So that quick trials get many samples even when slow ones have used up the budget. */
static const double least_share_seconds = 0.25;

static void show_progress(int round, int rounds, const trial *next) {
    if (isatty(STDERR_FILENO)) {
        fputs("\r\033[K", stderr);
        if (next) {
            fprintf(stderr, "round %d of %d: %s, %s", round, rounds, next->key.load->title,
                    runner_title(next->key.who));
        }
    }
}

static const char *known_answer(const trial_set *set, const workload *load) {
    for (size_t i = 0; i < set->count; i++) {
        const trial *other = &set->trials[i];
        if (other->answer[0] && same_problem(other->key.load, load)) {
            return other->answer;
        }
    }
    return NULL;
}

/* A problem's first run checks its answer and warms the file cache, and is not a sample. All the
 * others are held to that answer. */
static void first_round(trial_set *set, const run_settings *settings, int rounds) {
    for (trial *next = set->trials; next < set->trials + set->count; next++) {
        show_progress(1, rounds, next);
        const char *answer = known_answer(set, next->key.load);
        if (answer) {
            memcpy(next->answer, answer, sizeof next->answer);
        } else {
            execute(settings, next, true);
        }
        if (next->status == TRIAL_OK) {
            execute(settings, next, false);
        }
    }
}

static int samples_within(const trial *what, double share_seconds, int rounds) {
    if (what->status != TRIAL_OK) {
        return 0;
    }
    double affordable = share_seconds / what->samples[PROCESS_SECONDS][0];
    return (int)fmin(fmax(affordable, FEWEST_SAMPLES), rounds);
}

/* The most time that each trial can have, if those that need less leave the rest to the others. */
static double fair_share(const trial_set *set, int rounds, double seconds_left) {
    double low = 0;
    double high = fmax(seconds_left, 0);
    while (high - low > 0.001) {
        double share = (low + high) / 2;
        double total = 0;
        for (const trial *next = set->trials; next < set->trials + set->count; next++) {
            total += fmax(samples_within(next, share, rounds) - 1, 0) *
                     next->samples[PROCESS_SECONDS][0];
        }
        *(total <= seconds_left ? &low : &high) = share;
    }
    return fmax(low, least_share_seconds);
}

void take_samples(trial_set *set, const run_settings *settings, int rounds, double budget_seconds) {
    double began = seconds_now();
    first_round(set, settings, rounds);
    double share = fair_share(set, rounds, budget_seconds - (seconds_now() - began));
    for (int round = 1; round < rounds; round++) {
        for (size_t i = 0; i < set->count; i++) {
            /* Back and forth, so that no trial always follows the same one. */
            trial *next = &set->trials[round % 2 ? set->count - 1 - i : i];
            int due = 1 + (samples_within(next, share, rounds) - 1) * round / (rounds - 1);
            if (next->status == TRIAL_OK && next->count < due) {
                show_progress(round + 1, rounds, next);
                execute(settings, next, false);
            }
        }
    }
    show_progress(0, 0, NULL);
}
