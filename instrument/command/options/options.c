#include "instrument/command/options/options.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 26 };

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

static bool is_named(const char *name, const char *word, size_t length) {
    return name && strlen(name) == length && strncmp(name, word, length) == 0;
}

/* Reads the option at **next, and leaves *next at the last word that it used. */
static int read_option(const command_usage *usage, char ***next) {
    const char *word = **next;
    size_t length = strcspn(word, "=");
    const option_spec *spec = usage->options;
    while (spec->name && !is_named(spec->name, word, length) &&
           !is_named(spec->alias, word, length)) {
        spec++;
    }
    if (!spec->name) {
        return options_mistake(usage, "%s has no option %.*s", usage->name, (int)length, word);
    }
    const char *value = word[length] ? word + length + 1 : NULL;
    if (value && !spec->value) {
        return options_mistake(usage, "%s takes no value", spec->name);
    }
    if (!value && spec->value) {
        value = *++*next;
        if (!value || strncmp(value, "--", 2) == 0) {
            return options_mistake(usage, "%s needs a value: %s %s", spec->name, spec->name,
                                   spec->value);
        }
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
    /* Operands are gathered at the front of argv, over words that have been read. */
    char **gathered = argv + 1;
    bool options_ended = false;
    *status = STATUS_OK;
    for (char **next = argv + 1; next < argv + argc && *status == STATUS_OK; next++) {
        char *word = *next;
        if (options_ended || word[0] != '-' || !word[1]) {
            *gathered++ = word;
            options_ended = options_ended || usage->operands == OPERANDS_PROGRAM;
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            print_help(usage);
            return false;
        } else {
            *status = read_option(usage, &next);
        }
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
