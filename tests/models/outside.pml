/* runtime/scheduler/outside.c: a thread that is no worker fulfills a promise. The one worker's task
 * waits for it, or does not; the worker then ends the run and destroys the runtime. While it sleeps,
 * it also watches for a deadlock.
 * Claims: a waiter is resumed, with the value; the thread never uses a slot that has been reclaimed or
 * a runtime that is gone; and no deadlock is reported. A worker left asleep is an invalid end state.
 *
 * broken: NO_POOL_LOCK    the run may end between the check of the handle and the fulfill
 * broken: NO_FULFILLERS   destroying the runtime does not wait for the thread
 * broken: WAKE_FIRST      the thread wakes a worker before it queues the waiter
 * broken: NO_LAST_LOOK    the last searcher does not look at the queue again
 * broken: WATCH_TOO_SOON  the watch takes a promise without waiters for a cycle, in mid-fulfill */

mtype = { PROMISED, WAITED_FOR, READY, ENDED };
mtype slot = PROMISED;
bool value, pool_locked, runtime_locked, queued, sleeper, roused, destroyed;
byte searchers, fulfillers;

inline lock(held) {
    d_step { !held; held = true }
}

inline wake_searcher() {
    do
    :: d_step { assert(!destroyed); woke = sleeper };
        if
        :: d_step { woke && searchers == 0; searchers = 1 }
        :: !woke || searchers > 0 -> break
        fi;
        if
        :: d_step { sleeper; sleeper = false }; roused = true; break
        :: !sleeper -> searchers--
        fi
    od;
    woke = false
}

active proctype outsider() {
    bool waited, woke;
#ifndef NO_POOL_LOCK
    lock(pool_locked);
#endif
    if
    :: slot == ENDED -> pool_locked = false; goto refused /* "its run has returned" */
    :: else
    fi;
    d_step { assert(!destroyed); fulfillers++ };
    d_step { assert(slot != ENDED); value = true; waited = slot == WAITED_FOR; slot = READY };
#ifndef NO_POOL_LOCK
    pool_locked = false;
#endif
    if
    :: waited ->
#ifdef WAKE_FIRST
        wake_searcher();
#endif
        lock(runtime_locked);
        queued = true;
        runtime_locked = false;
#ifndef WAKE_FIRST
        wake_searcher()
#endif
    :: else
    fi;
    d_step { assert(!destroyed); fulfillers-- };
refused:
    skip
}

/* wsf_deadlock_watch, with wsf_waits_have_cycle's rule for when nobody waits for a promise. */
inline watch() {
    lock(runtime_locked);
    if
    :: fulfillers == 0 && !queued ->
        lock(pool_locked);
        found_promise = slot == WAITED_FOR;
        pool_locked = false;
#ifdef WATCH_TOO_SOON
        assert(found_promise)
#else
        assert(found_promise || fulfillers > 0)
#endif
    :: else
    fi;
    runtime_locked = false
}

active proctype worker() {
    bool searching, last, found_promise;
    if
    :: d_step { slot == PROMISED; slot = WAITED_FOR };
        do
        :: queued -> lock(runtime_locked); queued = false; runtime_locked = false; break
        :: true -> /* it may give up at any time */
            roused = false;
            sleeper = true;
            d_step { searchers = searchers - searching; last = searchers == 0 };
            if
#ifndef NO_LAST_LOOK
            :: last && queued ->
                if
                :: d_step { sleeper; sleeper = false }; searchers++; roused = true
                :: !sleeper
                fi
#endif
            :: else -> watch()
            fi;
            roused -> searching = true
        od;
        assert(value)
    :: slot == READY -> assert(value)
    :: true /* it leaves the handle open */
    fi;
    lock(pool_locked);
    slot = ENDED;
    pool_locked = false;
#ifndef NO_FULFILLERS
    fulfillers == 0;
#endif
    destroyed = true
}
