#include "instrument/trace/format/summary.h"

#include "instrument/base/policy.h"
#include "instrument/trace/format/faults.h"
#include "instrument/trace/format/varint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Writes into `bytes`, or only counts while that is null. */
typedef struct {
    uint8_t *bytes;
    size_t length;
} encoder;

static void put_bytes(encoder *out, const void *bytes, size_t count) {
    if (out->bytes) {
        memcpy(out->bytes + out->length, bytes, count);
    }
    out->length += count;
}

static void put_number(encoder *out, uint64_t value) {
    uint8_t coded[VARINT_MAX_BYTES];
    put_bytes(out, coded, (size_t)(varint_put(coded, value) - coded));
}

static void put_text(encoder *out, const char *text) {
    text = text ? text : "";
    put_number(out, strlen(text));
    put_bytes(out, text, strlen(text));
}

static void encode(const trace_summary *summary, encoder *out) {
    put_number(out, summary->flags);
    put_number(out, summary->ticks);
    put_number(out, summary->nanoseconds);
    put_text(out, summary->command);
    put_number(out, summary->runtime_count);
    for (uint32_t i = 0; i < summary->runtime_count; i++) {
        put_number(out, summary->runtimes[i].workers);
        put_number(out, summary->runtimes[i].policy);
    }
    put_number(out, summary->module_count);
    for (uint32_t i = 0; i < summary->module_count; i++) {
        put_text(out, summary->modules[i].path);
        put_text(out, summary->modules[i].build_id);
        put_number(out, summary->modules[i].bias);
    }
    put_number(out, summary->site_count ? summary->site_count - 1 : 0);
    for (uint32_t i = 1; i < summary->site_count; i++) {
        put_number(out, (uint32_t)(summary->sites[i].module + 1)); /* DAG_NONE becomes 0 */
        put_number(out, summary->sites[i].address);
    }
}

void summary_write(const trace_summary *summary, trace_sink *sink) {
    encoder out = {0};
    encode(summary, &out);
    block_header *block =
        out.length <= SUMMARY_MAX_PAYLOAD ? malloc(sizeof *block + out.length) : NULL;
    if (!block) {
        sink_fail(sink, ENOMEM);
        return;
    }
    *block = (block_header){.kind = BLOCK_SUMMARY, .length = (uint32_t)out.length};
    out = (encoder){(uint8_t *)(block + 1), 0};
    encode(summary, &out);
    sink_append(sink, block);
    free(block);
}

/* A count of items that each take at least `item_bytes` of what is left. */
static uint32_t get_count(varint_reader *in, uint32_t item_bytes) {
    uint64_t count = varint_get(in);
    in->faulty |= count > (uint64_t)(in->end - in->at) / item_bytes;
    return in->faulty ? 0 : (uint32_t)count;
}

static bool get_text(varint_reader *in, char **text) {
    uint32_t length = get_count(in, 1);
    *text = strndup((const char *)in->at, length);
    in->at += length;
    return *text != NULL;
}

static bool get_runtimes(varint_reader *in, trace_summary *summary) {
    summary->runtime_count = get_count(in, 2);
    summary->runtimes = calloc(summary->runtime_count + 1, sizeof *summary->runtimes);
    for (uint32_t i = 0; summary->runtimes && i < summary->runtime_count; i++) {
        schedule_runtime *runtime = &summary->runtimes[i];
        runtime->workers = varint_get_up_to(in, WSF_MAX_WORKERS);
        runtime->policy = (wsf_policy)varint_get_up_to(in, POLICIES);
        in->faulty |= !runtime->workers || runtime->policy == WSF_POLICY_DEFAULT;
    }
    return summary->runtimes != NULL;
}

static bool get_modules(varint_reader *in, uint32_t version, trace_summary *summary) {
    uint32_t count = get_count(in, 2);
    summary->modules = calloc(count + 1, sizeof *summary->modules);
    bool room = summary->modules != NULL;
    while (room && summary->module_count < count) {
        dag_module *module = &summary->modules[summary->module_count++];
        room = get_text(in, &module->path) && get_text(in, &module->build_id);
        module->bias = version > 1 ? varint_get(in) : 0;
    }
    return room;
}

static bool get_sites(varint_reader *in, trace_summary *summary) {
    summary->site_count = get_count(in, 2) + 1;
    summary->sites = calloc(summary->site_count, sizeof *summary->sites);
    if (!summary->sites) {
        return false;
    }
    summary->sites[0].module = DAG_NONE;
    for (uint32_t i = 1; i < summary->site_count; i++) {
        summary->sites[i].module = varint_get_up_to(in, summary->module_count) - 1;
        summary->sites[i].address = varint_get(in);
    }
    return true;
}

bool summary_read(const uint8_t *payload, uint32_t length, uint32_t version, trace_summary *summary,
                  problem *why) {
    varint_reader in = {payload, payload + length, false};
    *summary = (trace_summary){0};
    summary->flags = varint_get_up_to(&in, version > 1 ? SUMMARY_EVERY_FLAG : SUMMARY_OUTSIDE - 1);
    summary->ticks = varint_get(&in);
    summary->nanoseconds = varint_get(&in);
    if (!get_text(&in, &summary->command) || !get_runtimes(&in, summary) ||
        !get_modules(&in, version, summary) || !get_sites(&in, summary)) {
        return trace_no_memory(why);
    }
    if (in.faulty || in.at != in.end ||
        summary->nanoseconds / MAX_NANOSECONDS_PER_TICK >= summary->ticks) {
        return trace_impossible(why, "its summary cannot be decoded");
    }
    return true;
}

void summary_free(trace_summary *summary) {
    dag holder = {.sites = summary->sites,
                  .module_count = summary->module_count,
                  .modules = summary->modules};
    dag_free(&holder);
    free(summary->command);
    free(summary->runtimes);
    *summary = (trace_summary){0};
}
