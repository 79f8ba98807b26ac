#include "benchmarks/input/fasta.h"

#include <ctype.h>
#include <string.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/input/lines.h"

static void append_letters(sequence *to, const char *line, const char *path, size_t number) {
    for (const unsigned char *at = (const unsigned char *)line; *at; at++) {
        if (isalpha(*at) || *at == '*') {
            to->letters[to->length++] = (char)toupper(*at);
        } else if (isgraph(*at)) {
            fail("%s:%zu: '%c' is not a letter of a sequence; remove it", path, number, *at);
        } else if (!isspace(*at)) {
            fail("%s:%zu: byte 0x%02x is not a letter of a sequence; remove it", path, number, *at);
        }
    }
}

sequence read_fasta(const char *path, size_t record, const char *option) {
    text_lines text = read_lines(path);
    size_t room = 0;
    for (size_t i = 0; i < text.count; i++) {
        room += strlen(text.lines[i]);
    }
    sequence found = {allocate(room, 1), 0};
    size_t records = 0;
    for (size_t number = 1; number <= text.count; number++) {
        const char *line = text.lines[number - 1];
        line += strspn(line, " \t");
        if (*line == '\0' || *line == ';') {
            continue;
        }
        if (*line == '>') {
            if (++records > 1 && record == 0) {
                fail("%s:%zu: a second record; choose one with --%s N", path, number, option);
            }
        } else if (records == 0) {
            fail("%s:%zu: not FASTA, which starts with a line like \">name\"", path, number);
        } else if (record == 0 || record == records) {
            append_letters(&found, line, path, number);
        }
    }
    if (record > records) {
        fail("%s has %zu record(s), so --%s cannot be %zu", path, records, option, record);
    }
    free_lines(&text);
    return found;
}
