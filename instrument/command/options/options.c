#include "instrument/command/options/options.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* getopt_long returns a long option as FIRST_LONG plus its index. */
enum { HELP_COLUMN = 26, MOST_OPTIONS = 32, FIRST_LONG = 256, OPERAND = 1 };

static void print_option(const option_spec *spec) {
    int column = printf("  %s%s%s %s", spec->alias ? spec->alias : "", spec->alias ? ", " : "",
                        spec->name, spec->value ? spec->value : "");
    if (column >= HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    for (const char *line = spec->help; *line; column = 0) {
        int length = (int)strcspn(line, "\n");
        printf("%*s%.*s\n", HELP_COLUMN - column, "", length, line);
        line += length + (line[length] == '\n');
    }
}

static void print_help(const command_usage *usage) {
    printf("Usage: wsf %s %s\n\n%s\n\nOptions:\n", usage->name, usage->synopsis,
           usage->description);
    for (const option_spec *spec = usage->options; spec->name; spec++) {
        print_option(spec);
    }
    print_option(&(option_spec){.name = "--help", .alias = "-h", .help = "show this help"});
}

int options_mistake(const command_usage *usage, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("wsf: ", stderr);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "; see `wsf %s --help`\n", usage->name);
    va_end(arguments);
    return STATUS_USAGE;
}

/* `word` is the argument in which getopt_long found the option `code`, with its value in optarg. */
static int read_option(const command_usage *usage, const char *word, int code) {
    int wanted = code == ':' || code == '?' ? optopt : code;
    const option_spec *spec = usage->options;
    while (spec->name && wanted != FIRST_LONG + (spec - usage->options) &&
           !(spec->alias && wanted == spec->alias[1])) {
        spec++;
    }
    /* An abbreviation is refused: a later option could make it ambiguous. */
    size_t length = strcspn(word, "=");
    if (!spec->name || (wanted >= FIRST_LONG && length != strlen(spec->name))) {
        return options_mistake(usage, "%s has no option %.*s", usage->name, (int)length, word);
    }
    if (code == '?') {
        return options_mistake(usage, "%s takes no value", spec->name);
    }
    const char *value = optarg == word + length ? optarg + (*optarg == '=') : optarg; /* -o=FILE */
    if (code == ':' || (value && !word[length] && strncmp(value, "--", 2) == 0)) {
        return options_mistake(usage, "%s needs a value: %s %s", spec->name, spec->name,
                               spec->value);
    }
    problem accepted;
    if (spec->read(spec, value, &accepted)) {
        return STATUS_OK;
    }
    if (strstr(accepted.text, spec->name)) {
        return options_mistake(usage, "%s", accepted.text);
    }
    return options_mistake(usage, "%s cannot be '%s': it accepts %s", spec->name,
                           value ? value : "", accepted.text);
}

static int check_operands(const command_usage *usage, char **operands) {
    if (usage->operands == OPERANDS_NONE) {
        return operands[0] ? options_mistake(usage, "unexpected argument '%s'", operands[0])
                           : STATUS_OK;
    }
    if (usage->operands == OPERANDS_PROGRAM) {
        return operands[0] ? STATUS_OK
                           : options_mistake(usage, "name the program to run: wsf %s -- ./program",
                                             usage->name);
    }
    if (!operands[0]) {
        return options_mistake(usage, "name a trace, recorded with WSF_TRACE=FILE ./program");
    }
    return operands[1] ? options_mistake(usage, "%s takes one trace, but '%s' is a second",
                                         usage->name, operands[1])
                       : STATUS_OK;
}

bool options_read(const command_usage *usage, int argc, char **argv, char ***operands,
                  int *status) {
    struct option longs[MOST_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    char shorts[2 * MOST_OPTIONS + 4] = "-:h";
    shorts[0] = usage->operands == OPERANDS_PROGRAM ? '+' : '-';
    for (int i = 0; i < MOST_OPTIONS && usage->options[i].name; i++) {
        const option_spec *spec = &usage->options[i];
        longs[i + 1] = (struct option){spec->name + 2, spec->value != NULL, NULL, FIRST_LONG + i};
        if (spec->alias) {
            snprintf(strchr(shorts, '\0'), 3, "%c%s", spec->alias[1], spec->value ? ":" : "");
        }
    }
    /* Operands are gathered at the front of argv, over words that have been read. */
    char **gathered = argv + 1;
    *status = STATUS_OK;
    for (int code = 0; *status == STATUS_OK && code != -1;) {
        const char *word = argv[optind];
        code = getopt_long(argc, argv, shorts, longs, NULL);
        if (code == 'h') {
            print_help(usage);
            return false;
        }
        if (code == OPERAND) {
            *gathered++ = optarg;
        } else if (code != -1) {
            *status = read_option(usage, word, code);
        }
    }
    while (optind < argc) {
        *gathered++ = argv[optind++];
    }
    *gathered = NULL;
    if (*status == STATUS_OK) {
        *status = check_operands(usage, argv + 1);
    }
    if (operands) {
        *operands = argv + 1;
    }
    return *status == STATUS_OK;
}
