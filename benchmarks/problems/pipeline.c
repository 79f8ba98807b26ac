#include "benchmarks/problems/pipeline.h"

#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/input/file.h"

enum {
    WINDOW = 1 << MAX_WBITS,
    RAW_STREAM = -MAX_WBITS,
    GZIP_STREAM = MAX_WBITS + 16,
    DEFAULT_MEMORY_LEVEL = 8,
    FLUSH_BYTES = 16, /* more than a flush adds to deflateBound */
    TRAILER_BYTES = 8
};

/* RFC 1952: the magic, deflate, no flags, no time, no hints, Unix. */
static const unsigned char header[] = {0x1f, 0x8b, Z_DEFLATED, 0, 0, 0, 0, 0, 0, 3};

struct compressor {
    z_stream stream;
};

struct packed_block {
    bool last;
    size_t input_size;
    uLong crc;
    size_t size;
    unsigned char bytes[];
};

static long block_kilobytes = 32;
static long producers = 8;
static long level = 6;
static contents input;
static unsigned char *output;
static size_t output_size;
static uLong crc_so_far;
static pipeline_job the_job;

static size_t block_size(void) {
    return (size_t)block_kilobytes * 1024;
}

static size_t packed_bound(void) {
    return deflateBound(NULL, block_size()) + FLUSH_BYTES;
}

static void expect(int status, int wanted) {
    if (status != wanted) {
        fail("zlib failed: %s", zError(status));
    }
}

compressor *compressor_create(void) {
    compressor *tool = allocate_cleared(1, sizeof *tool);
    expect(deflateInit2(&tool->stream, (int)level, Z_DEFLATED, RAW_STREAM, DEFAULT_MEMORY_LEVEL,
                        Z_DEFAULT_STRATEGY),
           Z_OK);
    return tool;
}

void compressor_destroy(compressor *tool) {
    deflateEnd(&tool->stream);
    free(tool);
}

packed_block *compress_block(compressor *tool, size_t index) {
    size_t offset = index * block_size();
    const unsigned char *start = (const unsigned char *)input.bytes + offset;
    uInt history = offset < WINDOW ? (uInt)offset : WINDOW;
    packed_block *block = allocate(1, sizeof *block + packed_bound());
    block->last = index == the_job.blocks - 1;
    block->input_size = block->last ? input.size - offset : block_size();
    block->crc = crc32_z(0, start, block->input_size);

    z_stream *stream = &tool->stream;
    expect(deflateReset(stream), Z_OK);
    expect(deflateSetDictionary(stream, start - history, history), Z_OK);
    stream->next_in = start;
    stream->avail_in = (uInt)block->input_size;
    stream->next_out = block->bytes;
    stream->avail_out = (uInt)packed_bound();
    expect(deflate(stream, block->last ? Z_FINISH : Z_SYNC_FLUSH),
           block->last ? Z_STREAM_END : Z_OK);
    block->size = (size_t)(stream->next_out - block->bytes);
    return block;
}

static void append(const void *bytes, size_t size) {
    memcpy(output + output_size, bytes, size);
    output_size += size;
}

static void append_little_endian(uint32_t value) {
    for (int shift = 0; shift < 32; shift += 8) {
        output[output_size++] = (unsigned char)(value >> shift);
    }
}

void append_block(packed_block *block) {
    append(block->bytes, block->size);
    crc_so_far = crc32_combine(crc_so_far, block->crc, (z_off_t)block->input_size);
    if (block->last) {
        append_little_endian((uint32_t)crc_so_far);
        append_little_endian((uint32_t)input.size);
    }
    free(block);
}

static void serial(void *argument) {
    const pipeline_job *job = argument;
    compressor *tool = compressor_create();
    for (size_t index = 0; index < job->blocks; index++) {
        append_block(compress_block(tool, index));
    }
    compressor_destroy(tool);
}

static void *prepare(const char *const *paths) {
    input = read_file(paths[0]);
    the_job.blocks = input.size ? (input.size + block_size() - 1) / block_size() : 1;
    the_job.producers = (size_t)producers < the_job.blocks ? (size_t)producers : the_job.blocks;
    output = allocate_cleared(sizeof header + the_job.blocks * packed_bound() + TRAILER_BYTES, 1);
    append(header, sizeof header);
    return &the_job;
}

/* Unpacks the stream, which makes zlib check its trailer, and compares it with the input. */
static bool check(const void *job) {
    z_stream stream = {.next_in = output};
    unsigned char piece[WINDOW];
    size_t compared = 0;
    int status = inflateInit2(&stream, GZIP_STREAM);
    (void)job;
    while (status == Z_OK) {
        size_t unread = output_size - stream.total_in;
        stream.avail_in = unread < WINDOW ? (uInt)unread : WINDOW;
        stream.next_out = piece;
        stream.avail_out = sizeof piece;
        status = inflate(&stream, Z_NO_FLUSH);
        size_t size = sizeof piece - stream.avail_out;
        if (size > input.size - compared || memcmp(piece, input.bytes + compared, size) != 0) {
            status = Z_DATA_ERROR;
        }
        compared += size;
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END && compared == input.size && stream.total_in == output_size;
}

static void print_answer(const void *job) {
    (void)job;
    printf("%zu bytes compressed to %zu, CRC %08lx\n", input.size, output_size, crc_so_far);
}

static void write_output(const void *job, FILE *file) {
    (void)job;
    fwrite(output, 1, output_size, file);
}

const problem pipeline_problem = {
    .name = "pipeline",
    .summary = "Compresses any file block by block with zlib. gzip -d restores the output.",
    .options = {{"block", &block_kilobytes, 1, 1 << 20, "kilobytes in a block"},
                {"producers", &producers, 1, 1 << 20, "futures that share the blocks"},
                {"level", &level, 0, 9, "zlib's compression level"}},
    .files = {WORD_LIST},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
    .write_output = write_output,
};
