/* What a single steal costs each construction, under each policy. */
#include "benchmarks/paper/driver/sections.h"
#include "instrument/base/io/text.h"
#include "instrument/output/format/table.h"
#include "instrument/output/wording/wording.h"

#include <inttypes.h>

static const construction subjects[] = {
    {"chain", .size = {[SIZE_K] = 8, [SIZE_C] = 4}},
    {"chain", .size = {[SIZE_K] = 256, [SIZE_C] = 64}},
    {"relay", .size = {[SIZE_K] = 4, [SIZE_N] = 8, [SIZE_C] = 4}},
    {"relay", .size = {[SIZE_K] = 8, [SIZE_N] = 256, [SIZE_C] = 64}},
    {"relay-tree", .size = {[SIZE_D] = 3, [SIZE_N] = 64, [SIZE_C] = 16}},
    {"relay-tree", .size = {[SIZE_D] = 7, [SIZE_N] = 64, [SIZE_C] = 16}},
    {"unstructured", .size = {[SIZE_K] = 64, [SIZE_C] = 16}},
};

bool section_one_steal(const laboratory *lab, FILE *out, problem *why) {
    text_write_wrapped(out,
                       "Worker 1 steals what the root's first fork pushed, and runs until it has "
                       "nothing of its own; worker 0 does the rest. Misses are the model's, on one "
                       "worker and on two.",
                       0);
    fputc('\n', out);
    table sheet = {out, TABLE_TEXT, "lllr", .headings = 1};
    table_print(&sheet,
                "program\tpolicy\tstructure\tstrands\ttouches\tdeviations\tmisses, 1\tmisses, 2\n");
    for (size_t i = 0; i < POLICIES * COUNT_OF(subjects); i++) {
        construction subject = subjects[i / POLICIES];
        subject.policy = policy_at(i % POLICIES);
        trial_figures real;
        if (!trial_run_checked(lab, &subject, NULL, &real, why)) {
            return false;
        }
        table_print(&sheet,
                    "%s\t%s\t%s\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\n",
                    construction_name(&subject).text, wsf_policy_name(subject.policy),
                    wording_classes[real.category], real.strands, real.touches, real.deviations,
                    real.sequential_misses, real.misses);
    }
    table_close(&sheet);
    return true;
}
