/* The readers that options.h declares. */
#include "instrument/base/io/number.h"
#include "instrument/base/policy.h"
#include "instrument/command/options/options.h"
#include "instrument/inprocess/counters/events.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool option_flag(const option_spec *spec, const char *text, problem *accepted) {
    (void)text, (void)accepted;
    *(bool *)spec->target = true;
    return true;
}

bool option_text(const option_spec *spec, const char *text, problem *accepted) {
    *(const char **)spec->target = text;
    return text[0] || problem_set(accepted, "a %s that is not empty", spec->value);
}

bool option_number(const option_spec *spec, const char *text, problem *accepted) {
    uint64_t value = 0;
    if (number_parse(text, &value) && value >= spec->least &&
        (!spec->most || value <= spec->most)) {
        *(uint64_t *)spec->target = value;
        return true;
    }
    return problem_set(accepted, "a whole number from %" PRIu64 " to %" PRIu64, spec->least,
                       spec->most ? spec->most : UINT64_MAX);
}

static const char *skip_spaces(const char *text) {
    return text + strspn(text, " \t\r\n");
}

static bool is_word(const char *text, const char *word) {
    for (text = skip_spaces(text); *word; text++, word++) {
        if ((*text == '_' ? '-' : tolower((unsigned char)*text)) != *word) {
            return false;
        }
    }
    return !*skip_spaces(text);
}

bool option_seconds(const option_spec *spec, const char *text, problem *accepted) {
    char *rest = NULL;
    double seconds = strtod(text, &rest);
    bool none = is_word(text, "none");
    *(double *)spec->target = none ? INFINITY : seconds;
    return none ||
           (seconds > 0 && isfinite(seconds) && (is_word(rest, "") || is_word(rest, "s"))) ||
           problem_set(accepted, "seconds above 0, such as 2.5, or none");
}

bool option_choice(const option_spec *spec, const char *text, problem *accepted) {
    for (int i = 0; spec->choices[i]; i++) {
        if (is_word(text, spec->choices[i])) {
            *(int *)spec->target = i;
            return true;
        }
    }
    problem_describe(accepted, "%s", spec->choices[0]);
    for (int i = 1; spec->choices[i]; i++) {
        problem_describe(accepted, "%s%s%s", accepted->text, spec->choices[i + 1] ? ", " : " or ",
                         spec->choices[i]);
    }
    return false;
}

bool option_policy(const option_spec *spec, const char *text, problem *accepted) {
    static const char *const names[] = {POLICY_NAMES, NULL};
    int index = 0;
    if (!option_choice(&(option_spec){.target = &index, .choices = names}, text, accepted)) {
        return false;
    }
    *(wsf_policy *)spec->target = policy_at((size_t)index);
    return true;
}

bool option_events(const option_spec *spec, const char *text, problem *accepted) {
    event_list list;
    *(const char **)spec->target = text;
    return event_list_parse(text, &list, accepted);
}

static bool parse_workers(const char *text, int *workers) {
    uint64_t value = 0;
    if (!number_parse(text, &value) || value < 1 || value > WSF_MAX_WORKERS) {
        return false;
    }
    *workers = (int)value;
    return true;
}

bool option_workers(const option_spec *spec, const char *text, problem *accepted) {
    return parse_workers(text, spec->target) ||
           problem_set(accepted, "a whole number from 1 to %d", WSF_MAX_WORKERS);
}

typedef struct {
    bool chosen[WSF_MAX_WORKERS + 1];
    int before[2]; /* the last counts read, the latest first */
    bool ellipsis; /* "..." waits for the count that ends it */
} list_reader;

static void choose(list_reader *list, int workers) {
    list->chosen[workers] = true;
    list->before[1] = list->before[0];
    list->before[0] = workers;
}

/* "2,4,..." doubles; "2,4,6,..." and "4,6,..." add. */
static bool continue_series(list_reader *list, int last) {
    int latest = list->before[0];
    int step = latest - list->before[1];
    if (!list->before[1] || step <= 0 || last <= latest) {
        return false;
    }
    bool doubles = latest == 2 * list->before[1];
    for (int next = latest; next < last; next += doubles ? next : step) {
        list->chosen[next] = true;
    }
    return true;
}

static bool read_item(list_reader *list, char *item) {
    if (is_word(item, "...")) {
        list->ellipsis = true;
        return true;
    }
    char *dash = strchr(item, '-');
    if (dash) {
        *dash = '\0';
    }
    int first = 0;
    int last = 0;
    if (!parse_workers(item, &first) || !parse_workers(dash ? dash + 1 : item, &last) ||
        last < first || (list->ellipsis && !continue_series(list, first))) {
        return false;
    }
    list->ellipsis = false;
    for (int workers = first; workers <= last; workers++) {
        choose(list, workers);
    }
    return true;
}

bool option_worker_list(const option_spec *spec, const char *text, problem *accepted) {
    list_reader list = {0};
    bool valid = true;
    do {
        char item[64];
        int length = (int)strcspn(text, ",");
        valid = snprintf(item, sizeof item, "%.*s", length, text) < (int)sizeof item &&
                read_item(&list, item);
        text += length;
    } while (valid && *text++ == ',');
    if (!valid || list.ellipsis) {
        return problem_set(accepted,
                           "worker counts from 1 to %d, such as 1,2,4 or 1-8 or 2,4,...,64",
                           WSF_MAX_WORKERS);
    }
    worker_list *workers = spec->target;
    workers->count = 0;
    for (int count = 1; count <= WSF_MAX_WORKERS; count++) {
        if (list.chosen[count]) {
            workers->values[workers->count++] = count;
        }
    }
    return true;
}
