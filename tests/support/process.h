/* Starts programs for tests and gives them a folder to write in. */
#ifndef TESTS_SUPPORT_PROCESS_H
#define TESTS_SUPPORT_PROCESS_H

#include <check.h>
#include <string.h>

#define WSF_COMMAND BUILD_DIR "/bin/wsf"

/* The texts live until the test ends. */
typedef struct {
    int status; /* the exit status, or 128 plus the signal */
    const char *out;
    const char *err;
} outcome;

/* Runs a shell command in scratch_dir(), with no input. */
outcome shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Runs body() in a child process, which exits with 0 if body returns. */
outcome in_child(void (*body)(void));

/* Zeroed memory, with room for a terminator after it, that lives until the test ends. */
void *kept_zeroed(size_t length);

/* A folder of this test's own, removed when the test passes. */
const char *scratch_dir(void);

/* The path of `name` in scratch_dir(); lives until the test ends. */
const char *scratch_path(const char *name);

/* The whole file; lives until the test ends. */
const char *file_text(const char *path);

#define assert_contains(text, part)                                                                \
    ck_assert_msg(strstr(text, part), "\"%s\" is missing from: %.1500s", part, text)
#define assert_succeeded(result)                                                                   \
    ck_assert_msg((result).status == 0, "exit status %d: %.1500s", (result).status, (result).err)

#endif
