#include "benchmarks/problems/smith-waterman.h"

#include <stdlib.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/input/fasta.h"

enum { MATCH = 2, MISMATCH = -3, GAP = -5, MAX_LETTERS = INT32_MAX / MATCH };

/* Cells left unused after each tile's share of `column_ends`. Neighbouring tiles run at the same
 * time, and without a gap each one's prefetcher keeps taking the other's cache lines. */
enum { SPACING = 256 };

/* What each tile of a row leaves for the next. */
typedef struct {
    int32_t corner; /* the cell above and to the left of the next tile */
    int32_t best;
} row_state;

static long length_limit = MAX_LETTERS;
static long tile_side = 256;
static long down_record;
static long across_record;

static sequence down;
static sequence across;
static int32_t *column_ends; /* the last cell filled in each column */
static int32_t *row_ends;    /* and in each row */
static row_state *row_states;
static alignment_job the_job;

static inline int32_t larger(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline int32_t cell(bool same, int32_t diagonal, int32_t above, int32_t left) {
    int32_t paired = diagonal + MISMATCH + same * (MATCH - MISMATCH);
    return larger(larger(larger(paired, above + GAP), 0), left + GAP);
}

static int32_t *column_end(size_t letter) {
    return column_ends + letter + letter / (size_t)tile_side * SPACING;
}

void fill_tile(size_t row, size_t column) {
    size_t side = (size_t)tile_side;
    size_t height = smaller(side, down.length - row * side);
    size_t width = smaller(side, across.length - column * side);
    const char *row_letters = down.letters + row * side;
    const char *column_letters = across.letters + column * side;
    int32_t *lefts = row_ends + row * side;
    int32_t *aboves = column_end(column * side);
    int32_t corner = row_states[row].corner;
    int32_t best = row_states[row].best;
    int32_t next_corner = aboves[width - 1];
    for (size_t i = 0; i < height; i++) {
        char letter = row_letters[i];
        int32_t diagonal = corner;
        int32_t left = corner = lefts[i];
        for (size_t j = 0; j < width; j++) {
            int32_t above = aboves[j];
            aboves[j] = left = cell(letter == column_letters[j], diagonal, above, left);
            best = larger(best, left);
            diagonal = above;
        }
        lefts[i] = left;
    }
    row_states[row] = (row_state){next_corner, best};
}

static void serial(void *argument) {
    const alignment_job *job = argument;
    for (size_t row = 0; row < job->rows; row++) {
        for (size_t column = 0; column < job->columns; column++) {
            fill_tile(row, column);
        }
    }
}

static void *prepare(const char *const *paths) {
    size_t side = (size_t)tile_side;
    down = read_fasta(paths[0], (size_t)down_record, "record-a");
    across = read_fasta(paths[1], (size_t)across_record, "record-b");
    down.length = smaller(down.length, (size_t)length_limit);
    across.length = smaller(across.length, (size_t)length_limit);
    if (down.length && across.length) {
        the_job.rows = (down.length + side - 1) / side;
        the_job.columns = (across.length + side - 1) / side;
    }
    column_ends =
        allocate_cleared(across.length + (across.length / side) * SPACING, sizeof *column_ends);
    row_ends = allocate_cleared(down.length, sizeof *row_ends);
    row_states = allocate_cleared(the_job.rows, sizeof *row_states);
    return &the_job;
}

static int32_t best_score(const alignment_job *job) {
    int32_t best = 0;
    for (size_t row = 0; row < job->rows; row++) {
        best = larger(best, row_states[row].best);
    }
    return best;
}

/* Fills the table again without tiles, and compares the score and the last row and column. */
static bool check(const void *job) {
    int32_t *cells = allocate_cleared(across.length + 1, sizeof *cells);
    int32_t best = 0;
    bool right = true;
    for (size_t i = 0; i < down.length; i++) {
        int32_t diagonal = 0;
        int32_t left = 0;
        for (size_t j = 0; j < across.length; j++) {
            int32_t above = cells[j];
            cells[j] = left = cell(down.letters[i] == across.letters[j], diagonal, above, left);
            best = larger(best, left);
            diagonal = above;
        }
        right = right && left == row_ends[i];
    }
    for (size_t j = 0; j < across.length; j++) {
        right = right && cells[j] == *column_end(j);
    }
    free(cells);
    return right && best == best_score(job);
}

static void print_answer(const void *job) {
    printf("score %d for %zu x %zu letters\n", best_score(job), down.length, across.length);
}

const problem smith_waterman_problem = {
    .name = "smith-waterman",
    .summary = "Scores the best local alignment of two FASTA sequences: match 2, mismatch -3, "
               "gap -5.\nThe defaults are the human and orangutan mitochondrial genomes.",
    .options = {{"size", &length_limit, 0, MAX_LETTERS, "use at most this many letters of each"},
                {"tile", &tile_side, 1, MAX_LETTERS, "the side of a tile"},
                {"record-a", &down_record, 0, INT32_MAX, "which record of A; 0 for its only one"},
                {"record-b", &across_record, 0, INT32_MAX, "the same for B"}},
    .files = {{"A", "/usr/share/doc/minimap2/test/MT-human.fa.gz", "minimap2"},
              {"B", "/usr/share/doc/minimap2/test/MT-orang.fa.gz", "minimap2"}},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
