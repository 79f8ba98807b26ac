/* runtime/futures/child.c and wsf/scoped.h: a task spawns a child under parent-first, and syncs it.
 * Meanwhile a thief may take the child, or the task may wait for something else, so that its worker
 * takes it and pushes other work at its index; the task may then go on elsewhere. Pops and steals
 * are atomic here: deque.pml shows that they are, and suspend.pml checks the wait for the slot.
 * Claim: the child runs once, a sync pops no entry but the child's, both sides agree on one slot and
 * free any other, and nobody uses the record after the sync.
 *
 * broken: SHARED_INDICES   two workers' deques have the same indices
 * broken: MARK_KEPT        whoever takes the child leaves its mark
 * broken: PLAIN_LINK       the link is stored, not exchanged */

#define TAKEN 0
#define OTHER 1
#define CHILD 2
#ifdef SHARED_INDICES
#define FIRST(worker) 10
#else
#define FIRST(worker) (10 + 10 * (worker))
#endif

byte top[2], bottom[2], cell[2]; /* each deque holds at most one entry */
byte mark, link;                 /* link: 0 for the pool, or a slot */
bool held[3], ready[3], synced;
byte runs;

inline promote(own, slot) {
    assert(!synced);
    slot = link;
    if
    :: slot == 0 ->
        held[own] = true;
#ifdef PLAIN_LINK
        link = own;
        slot = own
#else
        atomic {
            assert(!synced);
            if
            :: link == 0 -> link = own
            :: else -> held[own] = false
            fi;
            slot = link
        }
#endif
    :: else
    fi
}

/* slot_to_start, and the task that follows. */
proctype started() {
    byte slot;
    promote(1, slot);
    assert(!synced);
    runs++;
    ready[slot] = true
}

inline clear_mark() {
#ifndef MARK_KEPT
    mark = TAKEN;
#endif
    run started()
}

inline push(worker, entry) {
    atomic { cell[worker] = entry; bottom[worker]++ }
}

proctype thief() {
    if
    :: atomic { top[0] < bottom[0] && cell[0] == CHILD -> top[0]++ };
        clear_mark()
    :: skip
    fi
}

/* What a worker does once its task waits. */
inline pop_and_start() {
    if
    :: atomic { top[0] < bottom[0] && cell[0] == CHILD -> bottom[0]-- };
        clear_mark()
    :: atomic { top[0] == bottom[0] || cell[0] != CHILD }
    fi
}

proctype spawner() {
    byte here, seen, slot;
    mark = bottom[0] + 1;
    push(0, CHILD);
    run thief();
    if
    :: skip
    :: pop_and_start();
        if
        :: here = 0
        :: here = 1
        fi;
        push(here, OTHER)
    fi;
    seen = mark; /* wsf_take_child_ */
    if
    :: atomic { seen == bottom[here] && top[here] < bottom[here] -> bottom[here]-- };
        assert(cell[here] == CHILD);
        runs++
    :: atomic { seen != bottom[here] || top[here] == bottom[here] };
        promote(2, slot);
        ready[slot]; /* a wait for a slot that nobody completes stops here */
        held[slot] = false
    fi;
    synced = true;
    assert(runs == 1 && !held[1] && !held[2])
}

init {
    atomic {
        top[0] = FIRST(0); bottom[0] = FIRST(0);
        top[1] = FIRST(1); bottom[1] = FIRST(1);
        run spawner()
    }
}
