/* One thread's store buffer, as on x86: its stores reach `memory` in order, at any later time.
 * The including model defines PLACES and BUFFER. Other threads write `memory` directly. */

byte memory[PLACES];
chan buffer = [BUFFER] of { byte, byte };
byte pending[PLACES]; /* how many stores to each place are in the buffer */
byte latest[PLACES];  /* and the last of them, which the thread's own loads see */
hidden byte drained_place, drained_value;

#define load(place) (pending[place] > 0 -> latest[place] : memory[place])

inline drain_one() {
    buffer ? drained_place, drained_value;
    memory[drained_place] = drained_value;
    pending[drained_place]--;
    latest[drained_place] = (pending[drained_place] > 0 -> latest[drained_place] : 0)
}

#define store(place, value) \
    d_step { nfull(buffer); buffer ! (place), (value); latest[place] = (value); pending[place]++ }

/* The thread's own fence, or the one that another thread forces on it with membarrier. */
inline fence() {
    empty(buffer)
}

active proctype drain() {
end:
    do
    :: d_step { nempty(buffer); drain_one() }
    od
}
