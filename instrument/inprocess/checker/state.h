/* What the checker's files share.
 *
 * Invariant: `checker` is used only between checker_enter and checker_leave, which take its lock,
 * and keep the thread's tap busy so that nothing that the checker calls comes back to it. */
#ifndef INSTRUMENT_INPROCESS_CHECKER_STATE_H
#define INSTRUMENT_INPROCESS_CHECKER_STATE_H

#include "instrument/inprocess/detector/detector.h"
#include "instrument/trace/check/board.h"
#include "instrument/trace/check/records.h"

#include <wsf/observer.h>

typedef struct {
    uint64_t low;
    uint64_t high;
} address_range;

static inline bool range_has(address_range range, uint64_t address) {
    return range.low <= address && address < range.high;
}

/* An instrumented call that has not returned. */
typedef struct frame {
    struct frame *caller;
    address_range bytes;
    uint64_t code;
    bool forked; /* it, or something that it called */
    bool shared; /* and a future was still unfinished when the fork returned */
} frame;

typedef struct held_lock {
    struct held_lock *older;
    uint64_t lock;
    bool exclusive;
    const lockset *all; /* with the older ones */
} held_lock;

/* A task, or a thread while it runs none. */
typedef struct actor {
    order_task *task; /* null for a thread */
    address_range stack;
    frame *frames;
    held_lock *locks;
    stamp_set other_users; /* of what its running strand has dropped the last reference to */
    uint32_t once_depth;
    int worker; /* that it has been told it is on, since it last could have moved; or -1 */
    uint64_t unfinished_at_fork; /* tasks, while it is in a fork; else 0 */
    struct actor *next;          /* among all */
    struct actor *previous;
} actor;

/* The bytes of one line that a thread outside the tasks wrote, since it last fulfilled a promise.
 */
typedef struct written_line {
    struct written_line *next;
    uint64_t address;
    uint64_t bytes; /* a bit for each */
    uint64_t code[ACCESS_LINE_BYTES / CELL_BYTES];
} written_line;

/* A run that was started from outside its runtime. */
typedef struct visit {
    struct visit *outer;
    struct visit *next; /* among those whose roots have yet to start */
    const void *runtime;
    actor *caller;
} visit;

typedef struct checked_thread {
    access_tap tap;
    actor own;
    actor *running; /* `own`, a task, or null between two strands */
    written_line *written;
    address_range next_stack;
    struct {
        uint64_t address;
        uint64_t record; /* its number */
        uint64_t since_ns;
        uint32_t repeats;
    } spin;
    uint64_t records;
    struct visit *visits; /* its calls of wsf_run, latest first */
    struct checked_thread *next;
} checked_thread;

/* Two instructions that have raced. */
typedef struct {
    board_race *entry; /* null if the board was full */
    uint64_t last_access;
} known_pair;

/* It is kept after its free, for its name, until another begins at its address. */
typedef struct block {
    address_range bytes;
    uint64_t site;
    uint64_t freed_at;  /* 0 while it is in use */
    struct block *next; /* in a search */
    uint64_t search;
    bool by_task;
    bool exempt;
    bool is_frame; /* of a future, and the runtime's own */
} block;

typedef struct {
    check_board *board;
    budget memory;
    detector *races;
    checked_thread *threads;
    visit *unstarted; /* earliest first */
    uint64_t runtimes;
    actor *actors;
    actor *told; /* whose strand the detector has been told of */
    bool executable;
    enum { SIGHT_OF_NOTHING, SIGHT_OF_FORKS, SIGHT_OF_CODE } sight; /* within tasks */
    bool other_threads;
    bool left_frames; /* some frame has been left to futures */
    uint64_t open_runs;
    uint64_t ids_given;
    uint64_t accesses;
    uint64_t returns; /* the sum of the two numbers whatever is being checked */
    map blocks;
    map written; /* by line and thread */
    map counts;  /* by address: a stamp_set of what preceded the drops so far */
    map pairs;
    map modules;
    pool visit_pool;
    pool actor_pool;
    pool frame_pool;
    pool lock_pool;
    pool block_pool;
    pool line_pool;
    pool pair_pool;
    pool count_pool;
    block *exempt; /* found to be a thread's own, and yet to be told to the detector */
    block thread_locals;
    uint64_t searches;
} checker_state;

extern checker_state checker;

/* ---- checker.c ---- */

_Noreturn void checker_stop(board_stop why);

/* Any thread may call it, at any time. */
void checker_count_forks(uint64_t forks);

/* ---- threads.c ---- */

void threads_start(void);
void threads_lend_tap(void **user);

/* Also takes the records that the calling thread has left in its tap. */
checked_thread *checker_enter(void);
void checker_leave(checked_thread *self);

/* ---- hooks.c ---- */

extern const wsf_observer checker_race_hooks;

/* An instrumented function has been called. */
void checker_saw_code(const actor *running);

/* ---- actors.c ---- */

void actor_add(actor *self);
void actor_remove(actor *self);

/* The accesses that follow are this task's. Call again after any event of the task's. */
void actor_attend(actor *self);

void actor_call(actor *self, const tap_record *record);
void actor_return(actor *self);
void actor_lock(actor *self, uint64_t lock, bool exclusive);
void actor_unlock(actor *self, uint64_t lock);

/* A reference count orders its users before whoever drops the last reference. */
void actor_drop(actor *self, uint64_t count, bool last);

/* ---- records.c ---- */

void records_take(checked_thread *self);

/* Its bytes start afresh. */
block *records_add_block(address_range bytes);

/* Call after each access that is checked. */
void records_tell_exempt(void);

/* ---- outside.c ---- */

void outside_write(checked_thread *self, const tap_record *record);
void outside_forget(address_range bytes);
void outside_discard(checked_thread *self);
void outside_fulfill(checked_thread *self, order_name promise);

/* ---- findings.c ---- */

board_place findings_place(uint64_t address);
void findings_add(void *context, const race *found);

/* ---- thread_locals.c ---- */

/* Whether the address is in the calling thread's thread-locals, or in a block that a task made and
 * that they lead to. If so, what was found is added to `checker.exempt`. */
bool thread_locals_own(uint64_t address);

#endif
