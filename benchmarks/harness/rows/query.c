#include "benchmarks/harness/rows/query.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "benchmarks/driver/support.h"

const target no_target = {NO_TARGET, 0};
const target no_slower = {AT_MOST_BEYOND_NOISE, 1};

bool is_listed(const char *list, const char *name) {
    size_t length = strlen(name);
    for (const char *at = list; at; at = strchr(at, ',')) {
        at += *at == ',';
        if (strncmp(at, name, length) == 0 && (at[length] == ',' || at[length] == '\0')) {
            return true;
        }
    }
    return list == NULL;
}

const entry *next_entry(const context *in, const entry *load, unsigned traits) {
    for (load = load ? load + 1 : catalogue; load->is.program; load++) {
        if ((load->traits & traits) == traits &&
            is_listed(in->chosen->workloads, load->is.program)) {
            return load;
        }
    }
    return NULL;
}

const trial *run(const context *in, const entry *load, runner who, int workers, run_mode mode) {
    bool limited_already = mode == RUN_ON_TWO_CPUS && in->chosen->cpus <= 2;
    return trial_for(in->trials,
                     (configuration){&load->is, who, workers, limited_already ? RUN_PLAIN : mode});
}

quantity time_of(const context *in, const entry *load, runner who, int workers) {
    return measured(run(in, load, who, workers, RUN_PLAIN), SECONDS);
}

void report(const context *in, quantity value, target goal, const char *label, ...) {
    if (in->figures->count == MAX_FIGURES) {
        fail("too many figures; raise MAX_FIGURES");
    }
    figure *added = &in->figures->figures[in->figures->count++];
    *added = (figure){.row = in->row, .measured = value, .goal = goal};
    va_list arguments;
    va_start(arguments, label);
    vsnprintf(added->label, sizeof added->label, label, arguments);
    va_end(arguments);
}

fastest fastest_peer(const context *in, const entry *load, runner first, runner last, int workers) {
    fastest best = {{NAN, NAN, "", "no peer ran"}, "a peer"};
    for (runner who = first; who <= last; who++) {
        if (has_peer(load, who)) {
            quantity time = time_of(in, load, who, workers);
            if (!isnan(time.value) && !(best.time.value <= time.value)) {
                best = (fastest){time, runner_title(who)};
            }
        }
    }
    return best;
}
