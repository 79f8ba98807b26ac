#include "instrument/base/io/excerpt.h"

#include <stdbool.h>
#include <stdio.h>
#include <sys/stat.h>

static bool is_later(struct timespec one, struct timespec other) {
    return one.tv_sec != other.tv_sec ? one.tv_sec > other.tv_sec : one.tv_nsec > other.tv_nsec;
}

/* False at the end of the file. */
static bool read_line(FILE *file, char text[EXCERPT_COLUMNS]) {
    size_t used = 0;
    int letter = 0;
    while ((letter = getc(file)) != EOF && letter != '\n') {
        if (letter != '\r' && used + 1 < EXCERPT_COLUMNS) {
            text[used++] = (char)(letter ? letter : ' ');
        }
    }
    text[used] = '\0';
    return letter != EOF || used > 0;
}

excerpt excerpt_read(const char *path, unsigned line, const char *built) {
    struct stat source;
    struct stat program;
    bool regular = stat(path, &source) == 0 && S_ISREG(source.st_mode);
    if (regular && built && stat(built, &program) == 0 &&
        is_later(source.st_mtim, program.st_mtim)) {
        return (excerpt){.absent = "the file has changed since the program was built"};
    }
    FILE *file = regular ? fopen(path, "re") : NULL;
    if (!file) {
        return (excerpt){.absent = "the file cannot be read here"};
    }
    excerpt self = {.first = line > EXCERPT_CONTEXT ? line - EXCERPT_CONTEXT : 1};
    for (unsigned number = 1; self.first + self.count <= line + EXCERPT_CONTEXT &&
                              read_line(file, self.lines[self.count]);
         number++) {
        self.count += number >= self.first;
    }
    fclose(file);
    return line > 0 && self.first + self.count > line
               ? self
               : (excerpt){.absent = "the file has no such line"};
}
