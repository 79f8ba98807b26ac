/* runtime/futures/future.c: two tasks wait for a future while a third completes it. Every access to the
 * slot is under its lock, an exchange, or ordered by acquire and release, so memory is sequentially consistent here.
 * Claim: each task is resumed exactly once, with the value, and only after its registers are saved.
 *
 * broken: NO_RECHECK     a task that saw "not ready" queues itself without looking again
 * broken: QUEUE_EARLY    a task queues itself before its registers are saved
 * broken: READY_EARLY    the future is marked ready before its value is stored
 * broken: QUICK_STORE    the quick fulfill takes no lock
 * broken: HINT_EARLY     it stores its hint, which lies where a small slot has its waiters, before it locks
 * broken: NEVER_LOCKS    an end skips the lock although no waiter is ending the handle */

#define TASKS 2
#define VALUE 7

bool ready, locked, touched;
byte word;
bool queued[TASKS], saved[TASKS], resumed[TASKS];
byte result[TASKS];

#define unwaited() (!locked && !queued[0] && !queued[1])

inline resume(who) {
    assert(saved[who] && !resumed[who] && result[who] == VALUE);
    resumed[who] = true
}

/* lock_unless_ready */
inline lock(found_ready) {
    atomic { !locked; found_ready = ready; locked = !ready }
}

inline store_hint() {
    atomic { queued[0] = false; queued[1] = false }
}

inline enqueue() {
#ifdef NO_RECHECK
    atomic { !locked; locked = true };
#else
    lock(was_ready);
#endif
    if
    :: was_ready -> result[me] = word
    :: else ->
        queued[me] = true;
        /* Only the last to wait may end the handle. */
        atomic {
            if
            :: queued[0] && queued[1] -> touched = true
            :: true
            fi;
            locked = false
        }
    fi
}

proctype task(byte me) {
    bool was_ready;
    if
    :: ready -> result[me] = word; assert(result[me] == VALUE)
    :: else ->
#ifdef QUEUE_EARLY
        enqueue();
        saved[me] = true;
#else
        saved[me] = true; /* it has gone home, where the scheduler queues it */
        enqueue();
#endif
        if
        :: was_ready -> resume(me)
        :: else
        fi;
        resumed[me] /* a task that is never resumed stops here, which the checker reports */
    fi
}

proctype completer() {
    bool was_ready, woken[TASKS];
    byte i;
    if
    :: unwaited() -> /* wsf_future_fulfill_quickly */
#ifdef HINT_EARLY
        store_hint();
#endif
        if
#ifdef QUICK_STORE
        :: true ->
#else
        :: atomic { unwaited() -> locked = true };
#endif
            word = VALUE;
            store_hint();
            atomic { ready = true; locked = false };
            goto done
        :: !unwaited() -> lock(was_ready)
        fi
#ifdef NEVER_LOCKS
    :: !locked
#else
    :: touched && !locked /* wsf_future_complete */
#endif
    :: lock(was_ready)
    fi;
    for (i : 0 .. TASKS - 1) {
        woken[i] = queued[i];
        if
        :: woken[i] -> result[i] = VALUE
        :: else
        fi
    };
#ifdef READY_EARLY
    atomic { ready = true; locked = false };
    word = VALUE;
#else
    word = VALUE;
    atomic { ready = true; locked = false };
#endif
    for (i : 0 .. TASKS - 1) {
        if
        :: woken[i] -> resume(i)
        :: else
        fi
    };
done:
    skip
}

init {
    atomic { run task(0); run task(1); run completer() }
}
