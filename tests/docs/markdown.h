/* Reads the manual's pages for the tests: their code blocks, links and headings.
 *
 * Invariant: what is returned lives until the process ends. */
#ifndef TESTS_DOCS_MARKDOWN_H
#define TESTS_DOCS_MARKDOWN_H

#include <glob.h>
#include <stdbool.h>

typedef struct {
    const char *info; /* what follows the opening fence: "c", "c fragment" */
    const char *from; /* the file named by a comment "<!-- from FILE -->" just above, or null */
    const char *text;
    int line; /* of the text's first line */
} code_block;

enum { MAX_CODE_BLOCKS = 128 };

typedef struct {
    const char *path;
    char *prose; /* the page without its code blocks */
    code_block blocks[MAX_CODE_BLOCKS];
    int block_count;
} page;

/* README.md and every page under docs/. */
const glob_t *page_paths(void);

const page *page_read(const char *path);

/* The path of `name`, which is relative to the page. */
const char *page_neighbour(const page *from, const char *name);

/* The target of the first link after *cursor, which is moved past it; null if there is none. */
char *next_link(const char **cursor);

/* Whether a heading of the page has this anchor, as GitHub makes them. */
bool page_has_anchor(const page *in, const char *anchor);

#endif
