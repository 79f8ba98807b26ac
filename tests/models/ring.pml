/* The rings of runtime/worker/deque.c, under sequential consistency: the owner moves between a ring of
 * two cells and one of four, whose cells it wipes when it leaves. A slow thief may be reading either.
 * A pop is one step here: deque.pml has its race with a thief, the orderings and the window.
 * Claim: every entry is taken exactly once.
 *
 * broken: TRUSTS_WIPED_CELL  a thief goes on with a cell that reads as nothing
 * broken: SHRINKS_TOO_FAR    the owner shrinks although the entries fill the small ring */

#define ENTRIES 5
#define size(ring) (2 + 2 * (ring))
#define cell(ring, index) cells[2 * (ring) + (index) % size(ring)]

byte cells[6], top, bottom, taken[ENTRIES + 1];
bit ring;
bool pushed_all;

inline take(entry) {
    assert(entry != 0 && !taken[entry]);
    taken[entry] = true
}

inline move_to(target) {
    do
    :: index < bottom -> cell(target, index) = cell(ring, index); index++
    :: else -> break
    od;
    ring = target
}

active proctype owner() {
    byte pushed, index;
    do
    :: pushed < ENTRIES && bottom - top < size(ring) && bottom - top < 3 ->
        pushed++;
        cell(ring, bottom) = pushed;
        bottom++;
        index = top;
        if
        :: ring == 0 && bottom - index == 2 -> move_to(1)
        :: else
        fi;
        index = 0
    :: d_step { top < bottom; take(cell(ring, bottom - 1));
           if
           :: top == bottom - 1 -> top++
           :: else -> bottom--
           fi }
#ifdef SHRINKS_TOO_FAR
    :: d_step { ring == 1; index = top };
#else
    :: d_step { ring == 1 && bottom - top < 2; index = top };
#endif
        move_to(0);
        index = 0;
        d_step { cells[2] = 0; cells[3] = 0 };
        d_step { cells[4] = 0; cells[5] = 0 }
    :: pushed == ENTRIES && top == bottom -> break
    od;
    assert(taken[1] && taken[2] && taken[3] && taken[4] && taken[5]);
    pushed_all = true
}

active proctype thief() {
    byte index, loot;
    do
    :: d_step { top < bottom; index = top };
        loot = ring;
        loot = cell(loot, index);
        d_step {
            if
#ifdef TRUSTS_WIPED_CELL
            :: top == index -> top++; take(loot)
#else
            :: top == index && loot != 0 -> top++; take(loot)
#endif
            :: else
            fi;
            index = 0;
            loot = 0
        }
    :: pushed_all -> break
    od
}
