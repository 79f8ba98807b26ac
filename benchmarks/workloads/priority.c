/* Single-touch, with futures touched in priority order: the tiles of a Mandelbrot picture are
 * forked row by row, and shown from the centre outwards. */
#include <inttypes.h>
#include <stdlib.h>

#include "benchmarks/workloads/workload.h"

static long tiles_a_side = 32;
static long tile_side = 64;
static long max_steps = 64;

/* ---- The picture ---- */

typedef uint16_t pixel;

typedef struct {
    size_t tiles;
    size_t *by_priority;
    pixel *pixels;   /* tile after tile */
    uint64_t digest; /* of the pixels, in the order shown */
} picture;

static size_t tile_pixels(void) {
    return (size_t)(tile_side * tile_side);
}

static pixel steps_to_escape(double real, double imaginary) {
    double x = 0;
    double y = 0;
    pixel steps = 0;
    for (; steps < max_steps && x * x + y * y <= 4; steps++) {
        double next_x = x * x - y * y + real;
        y = 2 * x * y + imaginary;
        x = next_x;
    }
    return steps;
}

static const pixel *render(const picture *whole, size_t tile) {
    long left = (long)tile % tiles_a_side * tile_side;
    long top = (long)tile / tiles_a_side * tile_side;
    double scale = 3.0 / (double)(tiles_a_side * tile_side);
    pixel *first = whole->pixels + tile * tile_pixels();
    pixel *next = first;
    for (long y = top; y < top + tile_side; y++) {
        for (long x = left; x < left + tile_side; x++) {
            *next++ = steps_to_escape((double)x * scale - 2.0, (double)y * scale - 1.5);
        }
    }
    return first;
}

static uint64_t show(uint64_t digest, const pixel *tile) {
    for (size_t i = 0; i < tile_pixels(); i++) {
        digest = digest_add(digest, tile[i]);
    }
    return digest;
}

/* ---- With futures ---- */

WSF_DECLARE_TASK(const pixel *, render, const picture *, whole, size_t, tile);

WSF_TASK(void, draw, picture *, whole) {
    render_future *tiles = allocate(whole->tiles, sizeof *tiles);
    for (size_t tile = 0; tile < whole->tiles; tile++) {
        tiles[tile] = render_fork(whole, tile);
    }
    for (size_t i = 0; i < whole->tiles; i++) {
        whole->digest = show(whole->digest, render_touch(tiles[whole->by_priority[i]]));
    }
    free(tiles);
}

static void run(void *job) {
    must(draw_run(job));
}

/* ---- The serial twin, the input and the check ---- */

static void serial(void *job) {
    picture *whole = job;
    for (size_t i = 0; i < whole->tiles; i++) {
        whole->digest = show(whole->digest, render(whole, whole->by_priority[i]));
    }
}

static long distance_from_centre(size_t tile) {
    long x = 2 * ((long)tile % tiles_a_side) + 1 - tiles_a_side;
    long y = 2 * ((long)tile / tiles_a_side) + 1 - tiles_a_side;
    return x * x + y * y;
}

static int by_distance(const void *first, const void *second) {
    size_t a = *(const size_t *)first;
    size_t b = *(const size_t *)second;
    long difference = distance_from_centre(a) - distance_from_centre(b);
    return difference ? (difference > 0) - (difference < 0) : (a > b) - (a < b);
}

static void *prepare(const char *const *paths) {
    static picture whole;
    (void)paths;
    whole.tiles = (size_t)(tiles_a_side * tiles_a_side);
    whole.pixels = allocate_cleared(whole.tiles, tile_pixels() * sizeof(pixel));
    whole.by_priority = allocate(whole.tiles, sizeof *whole.by_priority);
    for (size_t tile = 0; tile < whole.tiles; tile++) {
        whole.by_priority[tile] = tile;
    }
    qsort(whole.by_priority, whole.tiles, sizeof *whole.by_priority, by_distance);
    return &whole;
}

static bool check(const void *job) {
    const picture *whole = job;
    picture again = *whole;
    again.digest = 0;
    serial(&again);
    return again.digest == whole->digest;
}

static void print_answer(const void *job) {
    const picture *whole = job;
    printf("%zu tiles shown, digest %016" PRIx64 "\n", whole->tiles, whole->digest);
}

int main(int argc, char **argv) {
    static const problem mandelbrot = {
        .name = "priority",
        .summary = "Renders the Mandelbrot set in tiles, and reads them from the centre outwards.",
        .options = {{"size", &tiles_a_side, 0, 4096, "tiles along a side of the picture"},
                    {"tile", &tile_side, 1, 4096, "pixels along a side of a tile"},
                    {"steps", &max_steps, 1, UINT16_MAX, "the most steps for a pixel"}},
        .prepare = prepare,
        .serial = serial,
        .check = check,
        .print_answer = print_answer,
    };
    static const program workload = {&mandelbrot, {{"futures", run, "a future for each tile"}}};
    return drive(argc, argv, &workload, start_wsf);
}
