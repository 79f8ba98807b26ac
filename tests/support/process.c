#include "tests/support/process.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct kept {
    struct kept *next;
    _Alignas(max_align_t) char text[];
} kept;

static kept *kept_texts;
static char scratch[PATH_MAX];
static pid_t scratch_owner;

void *kept_zeroed(size_t length) {
    kept *block = calloc(1, sizeof(kept) + length + 1);
    ck_assert_ptr_nonnull(block);
    block->next = kept_texts;
    kept_texts = block;
    return block->text;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_scratch(void) {
    if (getpid() == scratch_owner) {
        nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    }
}

const char *scratch_dir(void) {
    if (scratch_owner != getpid()) {
        const char *parent = getenv("TMPDIR");
        snprintf(scratch, sizeof scratch, "%s/wsf-test-XXXXXX", parent ? parent : "/tmp");
        ck_assert_ptr_nonnull(mkdtemp(scratch));
        scratch_owner = getpid();
        atexit(remove_scratch);
    }
    return scratch;
}

const char *scratch_path(const char *name) {
    size_t length = strlen(scratch_dir()) + 1 + strlen(name);
    char *path = kept_zeroed(length);
    snprintf(path, length + 1, "%s/%s", scratch_dir(), name);
    return path;
}

static const char *read_and_close(FILE *file) {
    fseek(file, 0, SEEK_END);
    size_t length = (size_t)ftell(file);
    rewind(file);
    char *text = kept_zeroed(length);
    ck_assert_uint_eq(fread(text, 1, length, file), length);
    fclose(file);
    return text;
}

const char *file_text(const char *path) {
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "cannot read %s", path);
    return read_and_close(file);
}

static outcome capture(void (*body)(void), const char *command) {
    const char *folder = scratch_dir();
    FILE *out = tmpfile();
    FILE *err = tmpfile();
    ck_assert(out && err);
    fflush(NULL);
    pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0) {
        if (chdir(folder) != 0 || dup2(open("/dev/null", O_RDONLY), STDIN_FILENO) < 0 ||
            dup2(fileno(out), STDOUT_FILENO) < 0 || dup2(fileno(err), STDERR_FILENO) < 0) {
            _exit(126);
        }
        if (body) {
            body();
            exit(EXIT_SUCCESS);
        }
        execl("/bin/sh", "sh", "-c", command, (char *)NULL);
        _exit(127);
    }
    int status = 0;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return (outcome){.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     .out = read_and_close(out),
                     .err = read_and_close(err)};
}

outcome shell(const char *format, ...) {
    char *command = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&command, format, arguments);
    va_end(arguments);
    ck_assert_int_ge(length, 0);
    outcome result = capture(NULL, command);
    free(command);
    return result;
}

outcome in_child(void (*body)(void)) {
    return capture(body, "");
}
