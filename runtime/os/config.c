#include "runtime/os/config.h"

#include "runtime/os/fail.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"
#define KIB UINT64_C(1024)

/* A word that a variable accepts. The first of a list stands for 1, and a null name ends it. */
typedef struct {
    const char *name;
    int meaning;
} keyword;

/* Every policy, in the order of wsf_policy, with what its forks push. Any other is refused. */
static const keyword policies[] = {
    {"future-first", WSF_FORK_PUSHES_CONTINUATION}, {"parent-first", WSF_FORK_PUSHES_FUTURE}, {0}};
enum { POLICIES = sizeof policies / sizeof *policies - 1 };

typedef struct {
    const char *variable;
    const char *field;
    const char *accepted;
    uint64_t least, most, fallback;
    const keyword *words; /* if any, they are what is accepted */
    bool units;
} setting;

static const setting workers = {.variable = "WSF_WORKERS",
                                .field = "workers",
                                .accepted = "a whole number from 1 to 1024",
                                .least = 1,
                                .most = WSF_MAX_WORKERS};
static const setting policy = {.variable = "WSF_POLICY",
                               .field = "policy",
                               .most = POLICIES,
                               .fallback = WSF_FUTURE_FIRST,
                               .words = policies};
static const setting pin = {.variable = "WSF_PIN",
                            .field = "pin",
                            .most = WSF_PIN_NONE,
                            .fallback = WSF_PIN_CORES,
                            .words = (const keyword[]){{"cores", 0}, {"none", 0}, {0}}};
static const setting stack_size = {.variable = "WSF_STACK_SIZE",
                                   .field = "stack_size",
                                   .accepted = "a size from 16K to 64G, in bytes or with K, M or G",
                                   .least = 16 * KIB,
                                   .most = 64 * KIB * KIB * KIB,
                                   .fallback = KIB * KIB,
                                   .units = true};
static const setting seed = {.variable = "WSF_SEED",
                             .field = "seed",
                             .accepted = "a whole number from 0 to 18446744073709551615",
                             .most = UINT64_MAX,
                             .fallback = 1};
static const setting deadlock_ms = {.variable = "WSF_DEADLOCK_MS",
                                    .accepted = "milliseconds up to 1000000000, or 0 for never",
                                    .most = 1000000000,
                                    .fallback = WSF_ONLY_WARN};
static const setting warm_stacks = {
    .variable = "WSF_WARM_STACKS", .accepted = "a whole number from 0 to 1024", .most = 1024};
static const setting loop_pieces = {.variable = "WSF_LOOP_PIECES",
                                    .accepted = "a whole number from 1 up, or max",
                                    .least = 1,
                                    .most = UINT64_MAX};
static const setting victims = {.variable = "WSF_VICTIMS",
                                .most = 2,
                                .fallback = 1,
                                .words = (const keyword[]){{"uniform", 0}, {"near", 0}, {0}}};
static const setting stack_guard = {.variable = "WSF_STACK_GUARD",
                                    .most = 2,
                                    .fallback = 1,
                                    .words = (const keyword[]){{"auto", 0}, {"mprotect", 0}, {0}}};

const char *wsf_version(void) {
    return WSF_VERSION;
}

const char *wsf_policy_name(wsf_policy which) {
    return which >= 1 && (int)which <= POLICIES ? policies[which - 1].name : NULL;
}

static const char *skip_blanks(const char *text) {
    return text + strspn(text, BLANKS);
}

const char *wsf_config_variable(const char *name) {
    const char *value = getenv(name);
    return value && *skip_blanks(value) ? value : NULL;
}

/* Not tolower(), which depends on the locale. */
static int plain(char letter) {
    if (letter == '_') {
        return '-';
    }
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool spells(const char *text, const char *word) {
    text = skip_blanks(text);
    for (; *word; text++, word++) {
        if (plain(*text) != *word) {
            return false;
        }
    }
    return !*skip_blanks(text);
}

static bool parse_number(const char *text, bool units, uint64_t *value) {
    text = skip_blanks(text);
    if (*text < '0' || *text > '9') {
        return false;
    }
    char *end = NULL;
    errno = 0;
    *value = strtoull(text, &end, 10);
    if (errno) {
        return false;
    }
    const char *rest = skip_blanks(end);
    static const char letters[] = "kmg";
    const char *unit = units && *rest ? strchr(letters, plain(*rest)) : NULL;
    if (!unit) {
        return !*rest;
    }
    rest++;
    uint64_t scale = KIB << (10 * (unit - letters));
    return !__builtin_mul_overflow(*value, scale, value) &&
           (spells(rest, "") || spells(rest, "b") || spells(rest, "ib"));
}

static bool parse(const setting *which, const char *text, uint64_t *value) {
    if (!which->words) {
        return parse_number(text, which->units, value);
    }
    for (*value = 1; *value <= which->most && !spells(text, which->words[*value - 1].name);) {
        ++*value;
    }
    return *value <= which->most;
}

/* Says nothing more once *ok is false: the user gets one line. */
static uint64_t choose(const setting *which, uint64_t field, bool *ok) {
    const char *text = field ? NULL : wsf_config_variable(which->variable);
    if (!*ok || (!field && !text)) {
        return which->fallback;
    }
    uint64_t value = field;
    *ok = (field || parse(which, text, &value)) && value >= which->least && value <= which->most;
    char list[128] = "";
    for (const keyword *word = which->words; word && word->name; word++) {
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", used ? " or " : "", word->name);
    }
    const char *accepted = which->words ? list : which->accepted;
    if (!*ok && field) {
        wsf_complain("wsf_config.%s is %lld, which is not accepted; use %s", which->field,
                     (long long)field, accepted);
    } else if (!*ok) {
        wsf_complain("%s=\"%.80s\" is not accepted; use %s", which->variable, text, accepted);
    }
    return value;
}

enum { LARGEST_STRUCT = 4096 };

static bool plausible_size(size_t size) {
    return size >= sizeof(size_t) && size <= LARGEST_STRUCT;
}

/* A struct from an older header is short, and its missing fields count as unset. One from a newer
 * header is accepted as long as it sets nothing that this library does not know. */
static bool copy_in(const wsf_config *theirs, wsf_config *ours) {
    if (!plausible_size(theirs->size)) {
        wsf_complain("wsf_config.size is %zu; start from WSF_CONFIG_INIT", theirs->size);
        return false;
    }
    for (size_t i = sizeof *ours; i < theirs->size; i++) {
        if (((const unsigned char *)theirs)[i]) {
            wsf_complain("wsf_config sets a field that wsf " WSF_VERSION " does not have; use the "
                         "library that the program was built for");
            return false;
        }
    }
    memcpy(ours, theirs, theirs->size < sizeof *ours ? theirs->size : sizeof *ours);
    return true;
}

int wsf_config_resolve(const wsf_config *wanted, wsf_settings *settings) {
    wsf_config config = WSF_CONFIG_INIT;
    bool ok = !wanted || copy_in(wanted, &config);
    config.size = sizeof config;
    config.workers = (int)choose(&workers, (uint64_t)config.workers, &ok);
    config.policy = (wsf_policy)choose(&policy, config.policy, &ok);
    config.pin = (wsf_pin)choose(&pin, config.pin, &ok);
    config.stack_size = choose(&stack_size, config.stack_size, &ok);
    config.seed = choose(&seed, config.seed, &ok);
    settings->config = config;
    settings->shown_workers = 0;
    settings->fork_rule = (wsf_fork_rule)policies[ok ? config.policy - 1 : 0].meaning;
    settings->deadlock_ms = choose(&deadlock_ms, 0, &ok);
    const char *pieces = wsf_config_variable(loop_pieces.variable);
    settings->loop_pieces =
        pieces && spells(pieces, "max") ? loop_pieces.most : choose(&loop_pieces, 0, &ok);
    settings->warm_stacks = (unsigned)choose(&warm_stacks, 0, &ok);
    settings->near_victims = choose(&victims, 0, &ok) == 2;
    settings->mprotect_guards = choose(&stack_guard, 0, &ok) == 2;
    return ok ? WSF_OK : WSF_ECONFIG;
}

void wsf_config_make_serial(wsf_settings *settings) {
    settings->shown_workers = settings->config.workers;
    settings->config.workers = 1;
    settings->config.policy = WSF_FUTURE_FIRST;
    settings->fork_rule = WSF_FORK_PUSHES_CONTINUATION;
    settings->loop_pieces = loop_pieces.most;
}

int wsf_config_copy_out(void *theirs, const void *ours, size_t our_size) {
    size_t size = theirs ? *(const size_t *)theirs : 0;
    if (!plausible_size(size)) {
        return WSF_EINVAL;
    }
    memset(theirs, 0, size);
    memcpy(theirs, ours, size < our_size ? size : our_size);
    *(size_t *)theirs = size;
    return WSF_OK;
}
