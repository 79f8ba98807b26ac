/* runtime/worker/deque.c and the inline push and pop of wsf/fastpath.h: an owner with a store buffer, two
 * thieves, a window of one entry, and a ring that grows from two cells to four.
 * Claim: every entry is taken exactly once.
 *
 * broken: NO_MEMBARRIER     a thief lifts the limit without fencing the owner
 * broken: NO_FENCE          a pop inside the window is not fenced
 * broken: BOTTOM_FIRST      a thief reads the bottom before the limit
 * broken: FLOOR_AT_LIMIT    narrowing the window forgets thieves that saw the old limit
 * broken: RING_BEFORE_COPY  the new ring is published before its cells */

#define BOTTOM 0
#define FLOOR 1
#define LIMIT 2
#define RING 3
#define MOVING 4
#define cell(ring, index) (5 + 2 * (ring) + (index) % (2 + 2 * (ring)))
#define PLACES 11
#define BUFFER 3
#include "buffer.pml"

#define ENTRIES 3
#define WINDOW 1
#define ALL 99
#define larger(a, b) ((a) > (b) -> (a) : (b))

/* Indices start at 1, so that popping the empty deque stays within a byte. */
byte top = 1;
byte taken[ENTRIES + 1];
byte thieves_done;

inline take(entry) {
    assert(entry != 0 && taken[entry] == 0);
    taken[entry] = 1
}

/* A locked instruction, so it drains the buffer. */
inline begin_moving(got) {
    d_step { empty(buffer); got = !memory[MOVING]; memory[MOVING] = 1 }
}

inline reset_window() {
    begin_moving(won);
    if
    :: won ->
        limit = top + WINDOW;
        store(LIMIT, limit);
        fence();
#ifndef FLOOR_AT_LIMIT
        limit = larger(limit, top + 1);
#endif
        store(FLOOR, limit);
        store(MOVING, 0);
        limit = 0
    :: else
    fi
}

inline grow() {
#ifdef RING_BEFORE_COPY
    store(RING, 1);
#endif
    store(cell(1, seen), load(cell(0, seen)));
    store(cell(1, seen + 1), load(cell(0, seen + 1)));
    store(RING, 1)
}

inline push() {
    pushed++;
    store(cell(load(RING), load(BOTTOM)), pushed);
    store(BOTTOM, load(BOTTOM) + 1);
    seen = top;
    if
    :: load(RING) == 0 && load(BOTTOM) - seen >= 2 -> grow()
    :: else
    fi;
    seen = 0;
    if
    :: load(FLOOR) == ALL -> reset_window()
    :: true /* the push limit was not tripped in time */
    fi
}

inline fenced_pop() {
#ifndef NO_FENCE
    fence();
#endif
    seen = top;
    if
    :: seen < last -> take(entry)
    :: seen == last ->
        d_step {
            empty(buffer);
            if
            :: top == seen -> top++; take(entry)
            :: else
            fi
        };
        store(BOTTOM, last + 1)
    :: seen > last -> store(BOTTOM, last + 1)
    fi;
    seen = 0;
    if
    :: reset_window()
    :: true
    fi
}

inline pop() {
    d_step { last = load(BOTTOM) - 1; entry = load(cell(load(RING), last)) };
    store(BOTTOM, last);
    if
    :: last >= load(FLOOR) -> take(entry)
    :: else -> fenced_pop()
    fi;
    d_step { last = 0; entry = 0; won = false }
}

proctype owner() {
    byte pushed, pops, seen, last, entry, limit;
    bool won;
    do
    :: pushed < ENTRIES -> push()
    :: pops < ENTRIES -> pops++; pop()
    :: pushed == ENTRIES -> break
    od;
    thieves_done == 2;
    fence();
    /* What is left in the ring is all that was not taken. */
    d_step {
        do
        :: top < memory[BOTTOM] -> entry = memory[cell(memory[RING], top)]; take(entry); top++
        :: else -> break
        od;
        assert(taken[1] && taken[2] && taken[3])
    }
}

inline steal() {
    index = top;
#ifdef BOTTOM_FIRST
    visible = index < memory[BOTTOM];
    inside = index < memory[LIMIT];
#else
    inside = index < memory[LIMIT];
    visible = index < memory[BOTTOM];
#endif
    if
    :: !inside -> memory[FLOOR] = ALL
    :: inside && visible ->
        loot = memory[RING];
        loot = memory[cell(loot, index)];
        d_step {
            if
            :: top == index -> top++; take(loot)
            :: else
            fi
        }
    :: else
    fi;
    d_step { index = 0; loot = 0; inside = false; visible = false }
}

inline force() {
    d_step { inside = !memory[MOVING]; memory[MOVING] = 1 };
    if
    :: inside ->
        memory[FLOOR] = ALL;
#ifndef NO_MEMBARRIER
        fence();
#endif
        memory[LIMIT] = ALL;
        memory[MOVING] = 0
    :: else
    fi;
    inside = false
}

proctype thief(bool forces) {
    byte index, loot;
    bool inside, visible;
    if
    :: forces -> force(); steal()
    :: true -> steal()
    fi;
    if
    :: forces -> steal()
    :: else
    fi;
    thieves_done++
}

init {
    atomic {
        memory[BOTTOM] = 1;
        memory[FLOOR] = 1 + WINDOW;
        memory[LIMIT] = 1 + WINDOW;
        run owner();
        run thief(true);
        run thief(false)
    }
}
