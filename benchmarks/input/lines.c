#include "benchmarks/input/lines.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/input/file.h"

typedef struct {
    const char *encoding;
    const char *bytes;
    size_t size;
} byte_order_mark;

/* UTF-32LE's mark starts with UTF-16LE's, so it comes first. */
static const byte_order_mark wide_marks[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4},
    {"UTF-32BE", "\0\0\xfe\xff", 4},
    {"UTF-16LE", "\xff\xfe", 2},
    {"UTF-16BE", "\xfe\xff", 2},
};

/* The bytes of the line end at `at`; 0 if there is none. A CRLF that was converted twice is one. */
static size_t line_end(const char *at) {
    if (*at != '\r') {
        return *at == '\n';
    }
    if (at[1] == '\r' && at[2] == '\n') {
        return 3;
    }
    return at[1] == '\n' ? 2 : 1;
}

/* Counts up to the first zero byte. */
static size_t count_line_ends(const char *at) {
    size_t count = 0;
    for (; *(at += strcspn(at, "\r\n")); at += line_end(at)) {
        count++;
    }
    return count;
}

static contents to_utf8(contents wide, const char *encoding, const char *path) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1) {
        fail("%s:1: this system cannot convert %s; save the file as UTF-8", path, encoding);
    }
    size_t room = 2 * wide.size;
    contents narrow = {allocate(room + 1, 1), 0};
    char *from = wide.bytes;
    char *to = narrow.bytes;
    size_t status = iconv(converter, &from, &wide.size, &to, &room);
    *to = '\0';
    if (status == (size_t)-1) {
        fail("%s:%zu: not valid %s; save the file as UTF-8", path,
             count_line_ends(narrow.bytes) + 1, encoding);
    }
    narrow.size = (size_t)(to - narrow.bytes);
    iconv_close(converter);
    free(wide.bytes);
    return narrow;
}

static contents read_text(const char *path) {
    contents file = read_file_unpacked(path);
    for (size_t i = 0; i < sizeof wide_marks / sizeof *wide_marks; i++) {
        const byte_order_mark *mark = &wide_marks[i];
        if (file.size >= mark->size && memcmp(file.bytes, mark->bytes, mark->size) == 0) {
            return to_utf8(file, mark->encoding, path);
        }
    }
    return file;
}

text_lines read_lines(const char *path) {
    contents file = read_text(path);
    size_t ends = count_line_ends(file.bytes);
    if (strlen(file.bytes) != file.size) {
        fail("%s:%zu: a zero byte, so this is not text; if it is UTF-16, save it as UTF-8", path,
             ends + 1);
    }
    text_lines text = {file.bytes, allocate(ends + 1, sizeof *text.lines), 0};
    char *at = file.bytes;
    while (strncmp(at, "\xef\xbb\xbf", 3) == 0) {
        at += 3;
    }
    while (*at) {
        text.lines[text.count++] = at;
        char *end = at + strcspn(at, "\r\n");
        at = end + line_end(end);
        *end = '\0';
    }
    return text;
}

void free_lines(text_lines *text) {
    free(text->lines);
    free(text->storage);
}
