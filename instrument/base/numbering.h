/* Gives a number to each of a set of 64-bit keys. A zeroed table is empty.
 *
 * Invariant: at most half the cells are taken, so a search always ends. */
#ifndef INSTRUMENT_BASE_NUMBERING_H
#define INSTRUMENT_BASE_NUMBERING_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    uint32_t number; /* 0: the cell is free */
    uint32_t tally;  /* for the owner's use; starts at 0 */
} numbering_cell;

typedef struct {
    numbering_cell *cells;
    size_t mask;
    size_t count;
} numbering;

/* Where the key is, or where it would go. The table must not be empty. */
static inline numbering_cell *numbering_probe(const numbering *table, uint64_t key) {
    size_t place = (size_t)(key * 0x9e3779b97f4a7c15U >> 32) & table->mask;
    while (table->cells[place].key != key && table->cells[place].number) {
        place = (place + 1) & table->mask;
    }
    return &table->cells[place];
}

/* Null if the key has no number. A cell stays where it is until the next numbering_add. */
static inline numbering_cell *numbering_find(const numbering *table, uint64_t key) {
    numbering_cell *cell = table->cells ? numbering_probe(table, key) : NULL;
    return cell && cell->number ? cell : NULL;
}

/* Gives a new key a number other than 0. Null if memory runs out. */
numbering_cell *numbering_add(numbering *table, uint64_t key, uint32_t number);

void numbering_free(numbering *table);

#endif
