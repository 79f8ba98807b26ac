#include "instrument/trace/writer/step_writer.h"

_Static_assert(offsetof(step_writer, payload) ==
                   offsetof(step_writer, header) + sizeof(block_header),
               "the payload follows its header");

void step_writer_init(step_writer *writer, uint32_t runtime, uint32_t worker) {
    atomic_init(&writer->cursor, writer->payload);
    writer->thread = 0;
    writer->strand = 0;
    writer->header =
        (block_header){.kind = BLOCK_STEPS, .worker = (uint16_t)worker, .runtime = runtime};
}

void step_writer_emit(step_writer *writer, trace_sink *sink) {
    /* Acquire: pairs with step_writer_advance. */
    const uint8_t *end = atomic_load_explicit(&writer->cursor, memory_order_acquire);
    writer->header.length = (uint32_t)(end - writer->payload);
    if (writer->header.length) {
        sink_append(sink, &writer->header);
    }
}
