/* runtime/idle/sleep.c and worker/wake.c: an owner with a store buffer pushes twice, fenced or not,
 * and then stays in a long leaf. Two idle workers steal, search or sleep; only one may begin a
 * search. One that steals is busy from then on.
 * Claim: both entries are stolen. A worker asleep beside an entry is an invalid end state.
 *
 * broken: NO_MEMBARRIER     the last searcher does not fence the owner
 * broken: NO_LAST_LOOK      it does not look at the deque again
 * broken: NO_SUCCESSOR      the last searcher to find work wakes nobody
 * broken: NO_FENCE          the owner sets its limit again and reads the searchers with no fence
 * broken: COUNT_BEFORE_BIT  a searcher leaves the count before it is among the sleepers
 * broken: FENCED_BY_STORE   a sleeper marks the limit as fenced although the owner has set it again */

#define BOTTOM 0
#define LIMIT 1
#define WINDOWED 2
#define PLACES 3
#define BUFFER 3
#include "buffer.pml"

/* The push limit. */
#define TRIPPED 0
#define SET 1
#define FENCED 2
#define warned_by(who) (3 + (who))

#define IDLERS 2
#define MOST_SEARCHERS 1

byte top, searchers;
bool sleeper[IDLERS], roused[IDLERS];

inline ensure_searcher() {
    do
    :: d_step { sleeper[0] || sleeper[1]; who = !sleeper[0] };
        if
        :: d_step { searchers == 0; searchers = 1 }
        :: searchers > 0 -> break
        fi;
        if
        :: d_step { sleeper[who]; sleeper[who] = false }; roused[who] = true; break
        :: !sleeper[who] -> searchers--
        fi
    :: !sleeper[0] && !sleeper[1] -> break
    od;
    who = 0
}

/* wsf_pushed_. The deque may take up its window or give it up. */
inline attend() {
    if
    :: load(WINDOWED) -> store(LIMIT, TRIPPED); store(WINDOWED, false)
    :: store(WINDOWED, true); store(LIMIT, SET)
    :: !load(WINDOWED) -> store(LIMIT, TRIPPED)
    fi;
#ifndef NO_FENCE
    fence();
#endif
    ensure_searcher()
}

proctype owner() {
    bit who;
    do
    :: load(BOTTOM) < IDLERS ->
        store(BOTTOM, load(BOTTOM) + 1);
        if
        :: load(LIMIT) != SET -> attend()
        :: else
        fi
    :: else -> break
    od
}

inline warn_owner() {
    if
    :: memory[LIMIT] == FENCED
    :: else ->
        if
        :: memory[WINDOWED] ->
            memory[LIMIT] = warned_by(me);
#ifndef NO_MEMBARRIER
            fence();
#endif
#ifdef FENCED_BY_STORE
            memory[LIMIT] = FENCED
#else
            memory[LIMIT] = (memory[LIMIT] == warned_by(me) -> FENCED : memory[LIMIT])
#endif
        :: else ->
            if
            :: memory[LIMIT] == SET -> memory[LIMIT] = TRIPPED
            :: else
            fi
        fi
    fi
}

/* wsf_sleep, and wsf_stand_by, which only waits in another way. */
inline sleep() {
    roused[me] = false;
#ifndef COUNT_BEFORE_BIT
    sleeper[me] = true;
#endif
    d_step { searchers = searchers - searching; last = searchers == 0; searching = false };
#ifdef COUNT_BEFORE_BIT
    if
    :: last -> warn_owner(); last = top < memory[BOTTOM]
    :: else
    fi;
    sleeper[me] = true;
#endif
    if
    :: last ->
        warn_owner();
        if
#ifndef NO_LAST_LOOK
        :: top < memory[BOTTOM] ->
            if
            :: d_step { sleeper[me]; sleeper[me] = false }; searchers++; roused[me] = true
            :: !sleeper[me]
            fi
#endif
        :: else
        fi
    :: else
    fi;
    d_step { roused[me]; searching = true; last = false }
}

proctype idler(bit me) {
    bit who;
    bool searching, last;
    do
    :: d_step { top < memory[BOTTOM]; top++ }; break
    :: d_step { !searching && searchers < MOST_SEARCHERS; searchers++; searching = true }
    :: sleep() /* it may give up at any time, counted or not */
    od;
    if
    :: searching ->
        searchers--;
#ifndef NO_SUCCESSOR
        ensure_searcher()
#endif
    :: else
    fi
}

init {
    atomic {
        if
        :: memory[WINDOWED] = true; memory[LIMIT] = SET
        :: skip
        fi;
        run owner(); run idler(0); run idler(1)
    }
}
