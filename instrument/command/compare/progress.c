#include "instrument/command/compare/progress.h"

#include "instrument/base/io/text.h"

#include <stdio.h>
#include <unistd.h>

enum { LINE_WIDTH = 62 };

static void show(const char *line) {
    if (isatty(STDERR_FILENO)) {
        fprintf(stderr, "\r%*s\r%s", LINE_WIDTH, "", line);
    }
}

void progress_show(const char *activity, size_t step, size_t steps, wsf_policy policy,
                   int workers) {
    char position[48] = "";
    if (steps > 1) {
        snprintf(position, sizeof position, " %zu of %zu", step + 1, steps);
    }
    char line[2 * LINE_WIDTH];
    snprintf(line, sizeof line, "%s%s: %s on %d worker%s ", activity, position,
             wsf_policy_name(policy), workers, text_plural((unsigned)workers));
    show(line);
}

void progress_end(void) {
    show("");
}
