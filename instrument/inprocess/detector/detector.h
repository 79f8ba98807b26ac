/* Finds the accesses that race, given a run's events and accesses one at a time.
 *
 * Two accesses race if they share a byte, one writes it, they are not both atomic, no lock keeps
 * them apart, and neither precedes the other in the DAG. Every byte that has such a pair is
 * reported, and no other, whatever the order in which the strands ran.
 *
 * Invariant: the owner calls detector_strand after each event of `strands` and each change of
 * locks, before the next access. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_DETECTOR_H
#define INSTRUMENT_INPROCESS_DETECTOR_DETECTOR_H

#include "instrument/inprocess/detector/shadow/history.h"

#define DETECTOR_MEMO_BITS 11

typedef struct {
    uint64_t code;
    use_kind kind;
} race_side;

typedef struct {
    uint64_t address; /* of the cell */
    uint8_t bytes;    /* of the cell's, those that both sides used */
    race_side earlier;
    race_side later;
    stamp earlier_strand;
    const origin *earlier_task; /* for order_blame */
} race;

/* What an access that raced with nothing made of a history, in this strand with these locks. */
typedef struct {
    uint64_t code;
    uint64_t tag; /* the epoch, the kind and the bytes */
    cell from;
    cell to;
} detector_memo;

typedef struct {
    order strands;
    lockset_store locksets;
    cell_space cells;
    history_store histories;
    const lockset *locks;
    uint64_t epoch;
    uint64_t address; /* of the cell that is being checked */
    void (*on_race)(void *context, const race *found);
    void *context;
    detector_memo memos[1 << DETECTOR_MEMO_BITS];
} detector;

/* The detector must be zeroed, and must not move. */
void detector_init(detector *self, budget *memory, void (*on_race)(void *, const race *),
                   void *context);
void detector_free(detector *self);

/* The accesses that follow are the current task's, under these locks. */
static inline void detector_strand(detector *self, const lockset *locks) {
    self->locks = locks;
    self->epoch += 1U << 16;
}

/* For the inline functions below. */
cell detector_learn(detector *self, uint64_t address, cell history, detector_memo *memo,
                    use access);
void detector_access_range(detector *self, uint64_t address, uint64_t size, use_kind kind,
                           uint64_t code);

static inline void detector_access_cell(detector *self, uint64_t address, uint8_t bytes,
                                        use_kind kind, uint64_t code) {
    cell_region *region = cells_region(&self->cells, address);
    cell *place = cells_at(region, address);
    cell history = *place;
    uint64_t hash =
        (code + ((uint64_t)history << 24) + ((uint64_t)bytes << 16)) * UINT64_C(0x9e3779b97f4a7c15);
    detector_memo *memo = &self->memos[hash >> (64 - DETECTOR_MEMO_BITS)];
    bool known = memo->from == history && memo->code == code &&
                 memo->tag == self->epoch + ((unsigned)kind << 8) + bytes;
    *place = __builtin_expect(known, 1) ? memo->to
                                        : detector_learn(self, address, history, memo,
                                                         (use){code, self->locks, kind, bytes});
    if (!history) {
        cells_mark(region, address);
    }
}

static inline void detector_access(detector *self, uint64_t address, uint64_t size, use_kind kind,
                                   uint64_t code) {
    uint64_t offset = address % CELL_BYTES;
    if (__builtin_expect(size - 1 < CELL_BYTES - offset, 1)) {
        detector_access_cell(self, address, (uint8_t)(((1U << size) - 1) << offset), kind, code);
    } else {
        detector_access_range(self, address, size, kind, code);
    }
}

/* The bytes start afresh. */
void detector_forget(detector *self, uint64_t address, uint64_t size);

/* Likewise, except that a frame that was left to futures stays so. */
void detector_forget_stack(detector *self, uint64_t address, uint64_t size);

/* A frame ends: that races with every parallel use of it so far, and its bytes start afresh. To
 * leave it to futures that have not ended, follow this with an access of the kind USE_RETURN. */
void detector_return(detector *self, uint64_t address, uint64_t size, uint64_t code);

/* A block is freed, which is a write of it all. Unless that is `kept`, it is only checked against
 * the uses so far, and the bytes start afresh. */
void detector_free_block(detector *self, uint64_t address, uint64_t size, uint64_t code, bool kept);

/* No race on these bytes is reported until they start afresh. It needs no current task. */
void detector_allow(detector *self, uint64_t address, uint64_t size);

#endif
