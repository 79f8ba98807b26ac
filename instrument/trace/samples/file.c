#include "instrument/trace/samples/file.h"

#include <inttypes.h>
#include <linux/perf_event.h>
#include <stdio.h>
#include <stdlib.h>

sample_setting sample_setting_clock(uint64_t interval_ns, const char *path) {
    return (sample_setting){interval_ns, PERF_TYPE_SOFTWARE, PERF_COUNT_SW_CPU_CLOCK, interval_ns,
                            path};
}

bool sample_setting_is_clock(const sample_setting *self) {
    return self->type == PERF_TYPE_SOFTWARE && self->config == PERF_COUNT_SW_CPU_CLOCK;
}

sample_setting_text sample_setting_write(const sample_setting *self) {
    sample_setting_text value;
    snprintf(value.text, sizeof value.text, "%" PRIu64 " %" PRIu32 " %" PRIu64 " %" PRIu64 " %s",
             self->interval_ns, self->type, self->config, self->period, self->path);
    return value;
}

bool sample_setting_parse(const char *text, sample_setting *self) {
    uint64_t numbers[4];
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        char *end;
        numbers[i] = strtoull(text, &end, 10);
        if (end == text || *end != ' ') {
            return false;
        }
        text = end + 1;
    }
    *self = (sample_setting){numbers[0], (uint32_t)numbers[1], numbers[2], numbers[3], text};
    return self->interval_ns > 0 && self->period > 0 && text[0];
}
