/* The analysis of a DAG and a schedule that are given as text; see tests/support/dags/dags.h. */
#ifndef TESTS_INSTRUMENT_ANALYSIS_SCRIPTED_H
#define TESTS_INSTRUMENT_ANALYSIS_SCRIPTED_H

#include "instrument/analysis/schedule/analysis.h"
#include "tests/support/dags/dags.h"

#include <check.h>

static inline trace scripted_trace(const char *text, uint32_t workers, wsf_policy policy,
                                   const char *script) {
    trace made = {.graph = dag_from_text(text)};
    made.plan = schedule_from_script(&made.graph, workers, policy, script);
    return made;
}

static inline analysis analysis_of(const trace *run, analysis_options options) {
    analysis figures;
    problem why;
    ck_assert_msg(analysis_run(&run->graph, &run->plan, &options, &figures, &why), "%s", why.text);
    return figures;
}

/* The paper's chain(3, 2). */
#define CHAIN_LINK(name, previous) "@3 " name "(@3 @1 @2 !" previous " @2 @2 @1) "
#define CHAIN_3_2 "a() " CHAIN_LINK("b", "a") CHAIN_LINK("c", "b") CHAIN_LINK("d", "c") "!d"

#endif
