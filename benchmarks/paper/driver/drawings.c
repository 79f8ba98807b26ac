/* Constructions that are small enough to draw, each under its worst schedule. */
#include "benchmarks/paper/driver/sections.h"

static const construction subjects[] = {
    {"chain", WSF_FUTURE_FIRST, .size = {[SIZE_K] = 4, [SIZE_C] = 2}},
    {"chain-row", WSF_FUTURE_FIRST, {[SIZE_K] = 3, [SIZE_C] = 2}, .force = FORCE_ROWS},
    {"chain-tree",
     WSF_FUTURE_FIRST,
     {[SIZE_K] = 2, [SIZE_N] = 2, [SIZE_C] = 2},
     .force = FORCE_ROWS},
    {"relay", WSF_PARENT_FIRST, .size = {[SIZE_K] = 4, [SIZE_N] = 3, [SIZE_C] = 2}},
    {"relay-tree", WSF_PARENT_FIRST, .size = {[SIZE_D] = 1, [SIZE_N] = 2, [SIZE_C] = 2}},
    {"unstructured", WSF_FUTURE_FIRST, .size = {[SIZE_K] = 2, [SIZE_C] = 2}},
};

bool section_drawings(const laboratory *lab, FILE *out, problem *why) {
    for (size_t i = 0; i < COUNT_OF(subjects); i++) {
        scratch_name path = laboratory_file(lab, subjects[i].name, "wsf");
        trial_figures real;
        if (!trial_run_checked(lab, &subjects[i], path.text, &real, why)) {
            return false;
        }
        fprintf(out, "%-24s %-12s  %s\n", construction_name(&subjects[i]).text,
                wsf_policy_name(subjects[i].policy), path.text);
    }
    return true;
}
