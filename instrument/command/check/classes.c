#include "instrument/command/check/classes.h"

#include "instrument/command/launch/scratch.h"
#include "instrument/output/wording/wording.h"
#include "instrument/trace/trace.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

static bool judge_dag(const char *program, const trace *loaded, class_verdict *verdict,
                      problem *why) {
    const dag *graph = &loaded->graph;
    structure *shape = &verdict->shape;
    if (!structure_classify(graph, structure_default_steps(graph), shape, why)) {
        return false;
    }
    if (shape->offenses[verdict->required].kind != OFFENSE_NONE) {
        verdict->met = false;
        verdict->command = loaded->command[0] ? strdup(loaded->command) : NULL;
        return (verdict->command || !loaded->command[0] || problem_set(why, "out of memory")) &&
               site_names_find(graph, &verdict->names, why);
    }
    if (shape->category == CLASS_UNDECIDED) {
        return problem_set(why, "cannot tell whether %s is " WORDING_UNDECIDED, program);
    }
    if (graph->unfinished_runs > 0) {
        return problem_set(why, CLASSES_EXITED_IN_RUN, program);
    }
    verdict->widest = shape->category > verdict->widest ? shape->category : verdict->widest;
    verdict->strands += graph->strand_count;
    verdict->processes++;
    return true;
}

static bool judge_trace(const char *program, const char *name, class_verdict *verdict,
                        problem *why) {
    trace loaded;
    if (!trace_read(scratch_file(name).text, TRACE_SKIP_TIMES | TRACE_SKIP_ACCESSES, &loaded,
                    why)) {
        return false;
    }
    bool judged = judge_dag(program, &loaded, verdict, why);
    trace_free(&loaded);
    return judged;
}

static int is_trace(const struct dirent *entry) {
    return strncmp(entry->d_name, CLASSES_TRACE_PREFIX, strlen(CLASSES_TRACE_PREFIX)) == 0;
}

bool classes_judge(const char *program, class_verdict *verdict, problem *why) {
    struct dirent **entries;
    int count = scandir(scratch_file(".").text, &entries, is_trace, versionsort);
    if (count < 0) {
        return problem_set(why, "cannot list the traces of %s: %m", program);
    }
    bool judged = verdict->met = true;
    for (int i = 0; i < count; i++) {
        judged =
            judged && (!verdict->met || judge_trace(program, entries[i]->d_name, verdict, why));
        free(entries[i]);
    }
    free(entries);
    return judged;
}

void classes_free(class_verdict *verdict) {
    free(verdict->command);
    site_names_free(&verdict->names);
}
