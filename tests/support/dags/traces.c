#include "tests/support/dags/traces.h"

#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/format/format.h"
#include "tests/support/basics/allocate.h"
#include "tests/support/basics/random.h"

#include <inttypes.h>
#include <string.h>

void trace_reseal(uint8_t *bytes, size_t size) {
    block_header header;
    for (size_t at = sizeof(file_header); at + sizeof header <= size;) {
        memcpy(&header, bytes + at, sizeof header);
        if (header.length > size - at - sizeof header) {
            return;
        }
        header.checksum = block_checksum(bytes + at, header.length, at);
        memcpy(bytes + at, &header, sizeof header);
        at += sizeof header + header.length;
    }
}

static const char *strand_fault(const dag *graph, strand_id s) {
    thread_id thread = graph->thread[s];
    strand_id target = graph->target[s];
    unsigned event = graph->event[s];
    if (thread >= graph->thread_count || s < dag_first_strand(graph, thread) ||
        s > dag_last_strand(graph, thread)) {
        return "a strand is outside its thread";
    }
    if (event == WSF_EVENT_NONE || event > WSF_EVENT_END || graph->site[s] >= graph->site_count ||
        (event == WSF_EVENT_END) != (s == dag_last_strand(graph, thread))) {
        return "a strand's event or site is wrong";
    }
    if (!dag_event_spawns(event) && !dag_event_waits(event)) {
        return target == DAG_NONE ? NULL : "an end or a fulfill has a target";
    }
    if (target >= graph->strand_count) {
        return "a target is no strand";
    }
    if (dag_event_waits(event)) {
        return graph->event[target] == WSF_EVENT_END || graph->event[target] == WSF_EVENT_FULFILL
                   ? NULL
                   : "a touch's target gives no value";
    }
    const dag_thread *child = &graph->threads[graph->thread[target]];
    bool same_run = child->run == graph->threads[thread].run;
    return child->first == target && child->parent == s && same_run == (event == WSF_EVENT_FORK)
               ? NULL
               : "a fork and its thread disagree";
}

static const char *thread_fault(const dag *graph, const schedule *plan, thread_id t) {
    const dag_thread *thread = &graph->threads[t];
    if (thread->run >= graph->run_count || t < graph->runs[thread->run].root ||
        t >= graph->runs[thread->run].end ||
        graph->runs[thread->run].runtime >= plan->runtime_count) {
        return "a thread is outside its run";
    }
    if (thread->parent == DAG_NONE) {
        return graph->runs[thread->run].root == t ? NULL : "a thread has no parent";
    }
    return thread->parent < thread->first && graph->target[thread->parent] == thread->first
               ? NULL
               : "a thread's parent does not fork it";
}

static const char *order_fault(const dag *graph, const schedule *plan) {
    if (plan->first[0] != 0 || plan->first[plan->workers] != graph->strand_count) {
        return "the schedule does not cover the strands";
    }
    bool *seen = allocate_zeroed(graph->strand_count, sizeof *seen);
    const char *fault = NULL;
    for (uint32_t w = 0; w < plan->workers; w++) {
        for (uint32_t i = plan->first[w]; !fault && i < plan->first[w + 1]; i++) {
            strand_id s = plan->order[i];
            if (s >= graph->strand_count || seen[s] || plan->stolen_from[s] > plan->workers ||
                schedule_victim(plan, s) == (int)w) {
                fault = "a strand is scheduled twice, or stolen from nobody";
            } else {
                seen[s] = true;
            }
        }
    }
    free(seen);
    return fault;
}

const char *trace_fault(const dag *graph, const schedule *plan) {
    const char *fault = order_fault(graph, plan);
    for (strand_id s = 0; !fault && s < graph->strand_count; s++) {
        fault = strand_fault(graph, s);
    }
    for (thread_id t = 0; !fault && t < graph->thread_count; t++) {
        fault = thread_fault(graph, plan, t);
    }
    return fault;
}

static void read_lines(const dag *graph, strand_id strand, access_sink sink, void *context) {
    problem why;
    if (!accesses_visit(graph->accesses, strand, sink, context, &why)) {
        problem_print(&why);
        abort();
    }
}

#define LINES_TEXT_BYTES 4096

static void append_lines(void *context, const memory_access *accesses, size_t count) {
    char *text = context;
    for (size_t i = 0; i < count; i++) {
        size_t used = strlen(text);
        snprintf(text + used, LINES_TEXT_BYTES - used, "%s%" PRIu64, used ? " " : "",
                 accesses[i].address >> ACCESS_LINE_SHIFT);
    }
}

const char *strand_lines(const dag *graph, strand_id strand) {
    static char text[LINES_TEXT_BYTES];
    text[0] = '\0';
    read_lines(graph, strand, append_lines, text);
    return text;
}

static void absorb_lines(void *context, const memory_access *accesses, size_t count) {
    uint64_t *digest = context;
    for (size_t i = 0; i < count; i++) {
        *digest = random_mix(*digest + accesses[i].address + 1);
        *digest = random_mix(*digest + ((uint64_t)accesses[i].site << 32 | accesses[i].shape));
    }
}

uint64_t strand_digest(const dag *graph, strand_id strand) {
    uint64_t digest = 0;
    read_lines(graph, strand, absorb_lines, &digest);
    return digest;
}
