/* One sequence from a FASTA file, in any form that lines.h reads: wrapped or not, in either case,
 * with blank lines, spaces and ';' comments. An empty file is an empty sequence. Anything else
 * exits with the file's name and the line. */
#ifndef BENCHMARKS_INPUT_FASTA_H
#define BENCHMARKS_INPUT_FASTA_H

#include <stddef.h>

typedef struct {
    char *letters; /* A to Z and '*'; from malloc */
    size_t length;
} sequence;

/* `record` counts from 1. With 0 the file must have only one, and the message for a second names
 * `option` as the way to choose. */
sequence read_fasta(const char *path, size_t record, const char *option);

#endif
