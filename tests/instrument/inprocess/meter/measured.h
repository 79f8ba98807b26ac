/* Runs this folder's fixtures under WSF_REPORT.
 *
 * Invariant: reports add up in one file, "report", for as long as a test lasts. */
#ifndef TESTS_INSTRUMENT_INPROCESS_METER_MEASURED_H
#define TESTS_INSTRUMENT_INPROCESS_METER_MEASURED_H

#include "instrument/inprocess/counters/trial.h"
#include "instrument/inprocess/meter/measurement.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define METER_BUILD BUILD_DIR "/tests/instrument/inprocess/meter"
#define COUNTED METER_BUILD "/counted_fixture"
#define MEASURED "WSF_REPORT=report WSF_WORKERS=2 "

static inline measurement report_of(outcome run) {
    assert_succeeded(run);
    measurement result;
    problem why;
    ck_assert_msg(measurement_read(scratch_path("report"), &result, &why), "%s", why.text);
    return result;
}

/* For test_suite(): whether the events all count here. If not, it reports the test skipped. */
static inline bool counts_here(const char *names, const char *test) {
    event_list list;
    event_trial trials[EVENTS_MAX];
    pmu_facts pmus = pmu_read("");
    problem why;
    event_list_parse(names, &list, &why);
    trial_brief(&list, &pmus, trials);
    for (size_t i = 0; i < list.count; i++) {
        if (trials[i].outcome != TRIAL_COUNTS) {
            test_skip(test, trials[i].reason.text);
            return false;
        }
    }
    return true;
}

#endif
