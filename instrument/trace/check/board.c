#include "instrument/trace/check/board.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static check_board *map_and_close(int file, const char *path, problem *why) {
    void *board = mmap(NULL, sizeof(check_board), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (board == MAP_FAILED) {
        problem_describe(why, "cannot map %s: %m", path);
    }
    close(file);
    return board == MAP_FAILED ? NULL : board;
}

check_board *board_create(const char *path, problem *why) {
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    /* With its blocks, since a store to a hole on a full disk would be a crash. */
    int error = file < 0 ? errno : posix_fallocate(file, 0, sizeof(check_board));
    if (error) {
        problem_describe(why, "cannot create %s: %s; set TMPDIR to a folder with room", path,
                         strerror(error));
        if (file >= 0) {
            close(file);
        }
        return NULL;
    }
    check_board *board = map_and_close(file, path, why);
    if (board) {
        board->size = sizeof *board;
    }
    return board;
}

check_board *board_open(const char *path, problem *why) {
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0) {
        problem_describe(why, "cannot open %s: %m", path);
        return NULL;
    }
    uint64_t size = 0;
    struct stat status;
    if (fstat(file, &status) == 0 && (size_t)status.st_size == sizeof(check_board) &&
        read(file, &size, sizeof size) > 0 && size == sizeof(check_board)) {
        return map_and_close(file, path, why);
    }
    close(file);
    problem_describe(why, "%s was not made by this release of `wsf check`", path);
    return NULL;
}

void board_close(check_board *board) {
    munmap(board, sizeof *board);
}
