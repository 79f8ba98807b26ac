/* The findings that rest on the time of the ordinary build: serial, too-fine, blocked and
 * slower-in-parallel.
 *
 * Invariant: no second of the wide run counts towards two of them. Lines are judged a function at a
 * time, and the function's costliest line is the site. */
#ifndef INSTRUMENT_ANALYSIS_FINDINGS_TIMING_H
#define INSTRUMENT_ANALYSIS_FINDINGS_TIMING_H

#include "instrument/analysis/findings/finding.h"
#include "instrument/analysis/profile/account.h"
#include "instrument/analysis/profile/explanation.h"

/* A shorter run is mostly the waking of workers, and has next to no samples. */
#define TIMING_LEAST_SECONDS 1e-3

typedef struct {
    const explanation *explained;
    const time_account *account; /* of the widest future-first configuration */
    double speedup;              /* likewise */
    int cores;                   /* workers beyond these share one */
    bool has_model;              /* a model build was given */
} timing_evidence;

/* Fails only if memory runs out. */
bool findings_from_time(const timing_evidence *evidence, finding_list *list, problem *why);

#endif
