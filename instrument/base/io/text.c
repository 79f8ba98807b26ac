#include "instrument/base/io/text.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char replacement[] = "\xEF\xBF\xBD";

/* 0 if no well-formed sequence starts here. */
static size_t sequence_length(const unsigned char *bytes) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return 1;
    }
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) {
        return 0;
    }
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

size_t text_next(const char **text, const char **character) {
    size_t length = sequence_length((const unsigned char *)*text);
    *character = length ? *text : replacement;
    *text += length ? length : 1;
    return length ? length : sizeof replacement - 1;
}

static bool is_control(const char *character) {
    const unsigned char *bytes = (const unsigned char *)character;
    return (bytes[0] < ' ' && bytes[0] != '\n' && bytes[0] != '\t') || bytes[0] == 0x7F ||
           (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

/* `escape` returns what stands for a character, or null to keep it. */
static void write_escaped(FILE *out, const char *text, const char *(*escape)(const char *)) {
    while (*text) {
        const char *character = NULL;
        size_t length = text_next(&text, &character);
        const char *escaped = escape(character);
        fwrite(escaped ? escaped : character, 1, escaped ? strlen(escaped) : length, out);
    }
}

static const char *escape_markup(const char *character) {
    switch (*character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    case '\'':
        return "&#39;";
    default:
        return is_control(character) ? replacement : NULL;
    }
}

static const char *escape_csv(const char *character) {
    return *character == '"' ? "\"\"" : NULL;
}

static const char *escape_plain(const char *character) {
    return is_control(character) ? "?" : NULL;
}

static const char *escape_markdown(const char *character) {
    return *character == '|' ? "\\|" : *character == '\n' ? " " : escape_plain(character);
}

void text_write_markdown(FILE *out, const char *text) {
    write_escaped(out, text, escape_markdown);
}

void text_write_markup(FILE *out, const char *text) {
    write_escaped(out, text, escape_markup);
}

void text_write_csv(FILE *out, const char *text) {
    const char *quote = strpbrk(text, ",;\"\t\r\n") ? "\"" : "";
    char first = text[strspn(text, " ")];
    fputs(quote, out);
    if (first && strchr("=+-@\t\r\n", first)) {
        fputc('\'', out);
    }
    write_escaped(out, text, escape_csv);
    fputs(quote, out);
}

void text_write_plain(FILE *out, const char *text) {
    write_escaped(out, text, escape_plain);
}

void text_write_flowing(FILE *out, const char *text, size_t indent) {
    for (size_t column = indent; *text; text += strspn(text, " \n")) {
        char word[TEXT_WIDTH * 4];
        int length = (int)strcspn(text, " \n");
        snprintf(word, sizeof word, "%.*s", length, text);
        if (column > indent && column + 1 + strlen(word) > TEXT_WIDTH) {
            fprintf(out, "\n%*s", (int)indent, "");
            column = indent;
        } else if (column > indent) {
            fputc(' ', out);
            column++;
        }
        text_write_plain(out, word);
        column += strlen(word);
        text += strlen(word);
    }
}

void text_write_wrapped(FILE *out, const char *text, size_t indent) {
    text_write_flowing(out, text, indent);
    fputc('\n', out);
}

#define QUOTED_QUOTE "'\\''"

/* Returns the new end. */
static char *add_shell_word(char *end, const char *word) {
    static const char safe[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
    if (word[0] && !word[strspn(word, safe)]) {
        return stpcpy(end, word);
    }
    *end++ = '\'';
    for (; *word; word++) {
        if (*word == '\'') {
            end = stpcpy(end, QUOTED_QUOTE);
        } else {
            *end++ = *word;
        }
    }
    return stpcpy(end, "'");
}

char *text_command_line(char *const *arguments) {
    size_t room = 1;
    for (size_t i = 0; arguments[i]; i++) {
        room += strlen(arguments[i]) * strlen(QUOTED_QUOTE) + strlen(" ''");
    }
    char *line = calloc(room, 1);
    char *end = line;
    for (size_t i = 0; line && arguments[i]; i++) {
        end = add_shell_word(stpcpy(end, i ? " " : ""), arguments[i]);
    }
    return line;
}

const char *text_plural(unsigned long long count) {
    return count == 1 ? "" : "s";
}
