#include "instrument/trace/reader/step_reader.h"

#include "instrument/trace/format/faults.h"
#include "instrument/trace/format/varint.h"

typedef struct {
    step_record step; /* the last one, against which the next is decoded */
    uint32_t worker;
    uint32_t workers;
    uint32_t last_site;
} decoder;

static void advance_clock(varint_reader *in, step_record *step) {
    uint64_t ticks = varint_get(in);
    in->faulty |= ticks > MAX_TICKS - step->now;
    step->now += ticks;
}

static void decode_next(varint_reader *in, decoder *state) {
    step_record *step = &state->step;
    switch (step->next) {
    case NEXT_NONE:
        break;
    case NEXT_SAME:
        in->faulty |= ++step->strand >= DAG_MAX_STRANDS;
        break;
    case NEXT_CHILD:
        in->faulty |= step->event != WSF_EVENT_FORK;
        step->thread = step->future;
        step->strand = 0;
        break;
    case NEXT_OTHER:
    case NEXT_STOLEN:
        step->thread = name_decode(varint_get(in), step->thread);
        step->strand = varint_get_up_to(in, DAG_MAX_STRANDS - 1);
        if (step->next == NEXT_STOLEN) {
            step->victim = varint_get_up_to(in, state->workers - 1);
            in->faulty |= step->victim == state->worker;
        }
        break;
    case NEXT_ROOT:
        step->thread = name_decode(varint_get(in), step->thread);
        step->strand = 0;
        step->epoch = varint_get(in);
        step->ticket = varint_get(in);
        break;
    default:
        in->faulty = true;
    }
}

static void decode_step(varint_reader *in, decoder *state, unsigned lead) {
    step_record *step = &state->step;
    bool was_running = step->next != NEXT_NONE;
    step->event = (wsf_event)(lead & LEAD_EVENT_MASK);
    step->next = lead >> LEAD_NEXT_SHIFT & LEAD_NEXT_MASK;
    step->timed = lead & LEAD_TIMED;
    in->faulty |= step->event > WSF_EVENT_END || was_running != (step->event != WSF_EVENT_NONE);
    step->site = 0;
    step->rank = 0;
    if (event_has_operand(step->event)) {
        step->site = varint_get_up_to(in, state->last_site);
        step->future = name_decode(varint_get(in), step->thread);
    }
    if (lead & LEAD_RANKED) {
        in->faulty |= !dag_event_waits(step->event);
        step->rank = varint_get_up_to(in, DAG_MAX_STRANDS);
    }
    decode_next(in, state);
    if (step->timed) {
        step->since = step->now;
        advance_clock(in, step);
    }
}

static bool decode_block(varint_reader in, decoder *state, step_visitor visit, void *context,
                         problem *why) {
    while (in.at < in.end && !in.faulty) {
        unsigned lead = *in.at++;
        if (lead == NOTE_ACCESSES) {
            in.faulty |= state->step.next == NEXT_NONE || state->step.accesses;
            state->step.accesses = varint_get(&in);
        } else if (lead == NOTE_PAUSE) {
            advance_clock(&in, &state->step);
        } else {
            decode_step(&in, state, lead);
            if (!in.faulty && !visit(context, &state->step, why)) {
                return false;
            }
            state->step.accesses = 0;
        }
    }
    return !in.faulty || trace_impossible(why, "a step cannot be decoded");
}

bool steps_read(trace_source *source, block_range blocks, step_visitor visit, void *context,
                problem *why) {
    const block_header *first = &blocks.begin->header;
    decoder state = {.worker = first->worker,
                     .workers = source->summary.runtimes[first->runtime].workers,
                     .last_site = source->summary.site_count - 1};
    for (const trace_block *block = blocks.begin; block < blocks.end; block++) {
        const uint8_t *payload = source_payload(source, block, why);
        if (!payload ||
            !decode_block((varint_reader){payload, payload + block->header.length, false}, &state,
                          visit, context, why)) {
            return false;
        }
    }
    return true;
}
