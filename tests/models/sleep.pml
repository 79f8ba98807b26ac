/* runtime/idle/sleep.c: an owner with a store buffer pushes twice with no fence, and then stays in a long
 * leaf. Two idle workers steal or sleep; one that steals is busy from then on.
 * Claim: both entries are stolen. A worker asleep beside an entry is an invalid end state.
 *
 * broken: NO_MEMBARRIER  a sleeper does not fence the owner
 * broken: NO_LAST_LOOK   a sleeper does not look at the deque again
 * broken: NO_PASS_ON     a thief that two pushes have woken takes one entry and wakes nobody
 * broken: NO_FENCE       the owner sets its limit again and reads the sleepers with no fence
 * broken: NO_RETRIP      the owner leaves its limit set although somebody may still be asleep */

#define BOTTOM 0
#define TRIPPED 1
#define PLACES 2
#define BUFFER 4
#include "buffer.pml"

#define IDLERS 2

byte top, sleepers;
bool asleep[IDLERS];

inline claim(who, claimed) {
    d_step { claimed = asleep[who]; asleep[who] = false };
    if
    :: claimed -> sleepers--
    :: else
    fi
}

inline wake_one() {
    claim(0, woke);
    if
    :: !woke -> claim(1, woke)
    :: else
    fi
}

/* wsf_sleep_pass_on */
inline pass_on() {
    if
#ifndef NO_PASS_ON
    :: sleepers > 0 && top < memory[BOTTOM] -> wake_one()
#endif
    :: else
    fi
}

/* wsf_pushed_ */
inline attend() {
    store(TRIPPED, 0);
#ifndef NO_FENCE
    fence();
#endif
    if
    :: sleepers > 0 ->
#ifndef NO_RETRIP
        store(TRIPPED, 1);
#endif
        wake_one()
    :: else
    fi
}

active proctype owner() {
    bool woke;
    do
    :: load(BOTTOM) < IDLERS ->
        store(BOTTOM, load(BOTTOM) + 1);
        if
        :: load(TRIPPED) -> attend()
        :: else
        fi
    :: else -> break
    od
}

proctype idler(byte me) {
    bool woke;
    do
    :: d_step { top < memory[BOTTOM]; top++ }; pass_on(); break
    :: true -> /* its search may give up at any time */
        sleepers++;
        asleep[me] = true;
        if
        :: !memory[TRIPPED] -> memory[TRIPPED] = 1
        :: else
        fi;
#ifndef NO_MEMBARRIER
        fence();
#endif
        if
#ifndef NO_LAST_LOOK
        :: top < memory[BOTTOM]
#endif
        :: else -> !asleep[me]
        fi;
        claim(me, woke)
    od
}

init {
    atomic { run idler(0); run idler(1) }
}
