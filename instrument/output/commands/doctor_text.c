#include "instrument/output/commands/doctor_text.h"

#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"
#include "instrument/inprocess/counters/defaults.h"
#include "instrument/output/format/table.h"

#include <string.h>

enum { LABEL_WIDTH = 22 };

/* Every section's values stand in the same column. */
static void begin(table *fields, FILE *out, const char *title) {
    fputs(title, out);
    *fields = (table){.out = out, .align = "lw", .indent = 2, .widths = {LABEL_WIDTH}};
}

static void field(table *fields, const char *label, const char *value) {
    table_text(fields, label);
    table_text(fields, value);
    table_end_row(fields);
}

static void write_pinning(table *fields, const host_placement *placement) {
    char text[WSF_MAX_WORKERS * 8] = "to CPUs";
    size_t used = strlen(text);
    bool any = false;
    for (int worker = 0; worker < placement->config.workers; worker++) {
        int cpu = placement->cpus[worker];
        any = any || cpu >= 0;
        used += (size_t)snprintf(text + used, sizeof text - used, "%s %s", worker ? "," : "",
                                 cpu >= 0 ? number_fixed(cpu, 0).text : "any");
    }
    field(fields, "pinning",
          any                                     ? text
          : placement->config.pin == WSF_PIN_NONE ? "off (WSF_PIN=none)"
                                                  : "none: it is refused here, or the workers "
                                                    "outnumber the CPUs");
}

void doctor_write_machine(FILE *out, const host *machine, const host_placement *placement,
                          const pmu_facts *pmus, const char *papi) {
    table fields;
    begin(&fields, out, "Machine\n");
    field(&fields, "CPU", host_summary(machine, true).text);
    field(&fields, "system", machine->system);
    table_print(&fields, "topology\t%d package%s, %d NUMA node%s, %d core%s, %d thread%s\n",
                machine->packages, text_plural((unsigned)machine->packages), machine->numa_nodes,
                text_plural((unsigned)machine->numa_nodes), machine->cores,
                text_plural((unsigned)machine->cores), machine->threads,
                text_plural((unsigned)machine->threads));
    table_close(&fields);

    fprintf(out, "\nRuntime %s", wsf_version());
    begin(&fields, out, "\n");
    table_print(&fields, "workers\t%d\n", placement->config.workers);
    field(&fields, "policy", wsf_policy_name(placement->config.policy));
    write_pinning(&fields, placement);
    field(&fields, "stack of a future", number_bytes(placement->config.stack_size).text);
    table_close(&fields);

    begin(&fields, out, "\nCounters\n");
    field(&fields, "PMU",
          pmus->count == 0   ? "none"
          : pmus->count == 1 ? "present"
                             : "present, one for each kind of core");
    field(&fields, "perf_event_paranoid",
          pmus->paranoid == PMU_PARANOID_UNKNOWN ? "unknown"
                                                 : number_fixed(pmus->paranoid, 0).text);
    field(&fields, "NMI watchdog", pmus->watchdog ? "on; it may hold a counter" : "off");
    field(&fields, "PAPI", papi);
    table_close(&fields);
}

static sentence provenance(const counter_event *event) {
    sentence text = {""};
    sentence_add(&text, "(%s%s%s)", event_source_name(event->source), event->note[0] ? "; " : "",
                 event->note);
    return text;
}

static void write_cause(table *fields, const problem *reason) {
    sentence cause = {""};
    sentence_add(&cause, "Cause: %s", reason->text);
    field(fields, NULL, cause.text);
}

/* Events that fail for one reason give it once, after the last of them. */
void doctor_write_trials(FILE *out, const char *title, const tried_events *tried) {
    table fields;
    fprintf(out, "\n%s", title);
    begin(&fields, out, "\n");
    for (size_t i = 0; i < tried->list.count; i++) {
        const counter_event *event = &tried->list.events[i];
        const event_trial *trial = &tried->trials[i];
        table_text(&fields, event->name);
        if (trial->outcome == TRIAL_COUNTS) {
            table_print(&fields, "works: %s on a test walk %s\n",
                        number_grouped((double)trial->count).text, provenance(event).text);
            continue;
        }
        table_print(&fields, "unavailable\n");
        if (i + 1 == tried->list.count || strcmp(trial->reason.text, trial[1].reason.text) != 0) {
            write_cause(&fields, &trial->reason);
        }
    }
    table_close(&fields);
}

void doctor_write_defaults(FILE *out, const tried_events *tried) {
    bool any = false;
    for (default_role role = 0; role < DEFAULT_EVENTS; role++) {
        any = any || tried->trials[role].outcome >= TRIAL_PARTIAL;
    }
    if (!any) {
        fputs("\n`wsf compare` has no hardware counts here. Time, steals, deviations and model\n"
              "misses need none.\n",
              out);
        return;
    }
    table fields;
    begin(&fields, out, "\nWhat `wsf compare` counts\n");
    for (default_role role = 0; role < DEFAULT_EVENTS; role++) {
        const counter_event *event = &tried->list.events[role];
        const event_trial *trial = &tried->trials[role];
        table_text(&fields, default_role_name(role));
        if (trial->outcome >= TRIAL_PARTIAL) {
            table_print(&fields, "%s %s\n", event->name, provenance(event).text);
            continue;
        }
        table_print(&fields, "n/a\n");
        /* The sections above give every other cause. */
        if (trial->outcome == TRIAL_CROWDED) {
            write_cause(&fields, &trial->reason);
        }
    }
    table_close(&fields);
}
