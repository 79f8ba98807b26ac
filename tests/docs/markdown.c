#include "tests/docs/markdown.h"

#include "tests/support/process.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

const glob_t *page_paths(void) {
    static glob_t paths;
    if (paths.gl_pathc == 0) {
        glob(SOURCE_DIR "/{README,docs/*,docs/*/*}.md", GLOB_BRACE, NULL, &paths);
    }
    return &paths;
}

static const char *after_line(const char *line) {
    const char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

static char *kept_copy(const char *text, size_t length) {
    return memcpy(kept_zeroed(length), text, length);
}

const page *page_read(const char *path) {
    const char *text = file_text(path);
    page *read = kept_zeroed(sizeof *read);
    read->path = path;
    read->prose = kept_zeroed(strlen(text));

    char *prose_end = read->prose;
    code_block *open = NULL;
    const char *previous = "";
    int number = 1;
    for (const char *line = text; *line; previous = line, line = after_line(line), number++) {
        const char *start = line + strspn(line, " ");
        if (strncmp(start, "```", 3) != 0) {
            if (!open) {
                prose_end = mempcpy(prose_end, line, (size_t)(after_line(line) - line));
            }
        } else if (open) {
            open->text = kept_copy(open->text, (size_t)(line - open->text));
            open = NULL;
        } else {
            ck_assert_int_lt(read->block_count, MAX_CODE_BLOCKS);
            char *from = kept_zeroed(strcspn(previous, "\n"));
            open = &read->blocks[read->block_count++];
            open->from = sscanf(previous, "<!-- from %[^ \n] -->", from) == 1 ? from : NULL;
            open->info = kept_copy(start + 3, strcspn(start + 3, "\n"));
            open->text = after_line(line);
            open->line = number + 1;
        }
    }
    ck_assert_msg(!open, "%s has a code block that never ends", path);
    return read;
}

const char *page_neighbour(const page *from, const char *name) {
    size_t folder = (size_t)(strrchr(from->path, '/') + 1 - from->path);
    char *path = kept_zeroed(folder + strlen(name));
    memcpy(mempcpy(path, from->path, folder), name, strlen(name) + 1);
    return path;
}

char *next_link(const char **cursor) {
    bool in_code = false;
    for (const char *at = *cursor; *at; at++) {
        in_code ^= *at == '`';
        if (!in_code && strncmp(at, "](", 2) == 0) {
            size_t length = strcspn(at + 2, " )");
            *cursor = at + 2 + length;
            return kept_copy(at + 2, length);
        }
    }
    return NULL;
}

static bool heading_has_anchor(const char *heading, const char *anchor) {
    for (; *heading && *heading != '\n'; heading++) {
        int letter = *heading == ' ' ? '-' : tolower((unsigned char)*heading);
        if ((isalnum(letter) || letter == '-' || letter == '_') && *anchor++ != letter) {
            return false;
        }
    }
    return !*anchor;
}

bool page_has_anchor(const page *in, const char *anchor) {
    for (const char *line = in->prose; *line; line = after_line(line)) {
        if (*line == '#' && heading_has_anchor(line + strspn(line, "# "), anchor)) {
            return true;
        }
    }
    return false;
}
