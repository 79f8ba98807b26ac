/* runtime/sharing/board.c: an owner posts two loops, one after the other, each of two shares of two
 * pieces. Two helpers read a ticket at any time, and may be so slow that it is out of date. The owner
 * sees each loop end, or suspends until the last report wakes it.
 * Claim: every piece runs once, while its loop is open; and the owner is never left waiting.
 *
 * Every shared word is written with a read-modify-write, or before the release that publishes it, so
 * no store buffer is needed. Reports in groups repeat the count of a share, and are left out.
 *
 * broken: NO_RECHECK  a share with another loop's number is taken for untouched, unchecked
 * broken: NO_EXCHANGE a claim is a plain store
 * broken: NO_RESET    a share's count of pieces done is not set back
 * broken: NO_LAST_LOOK the owner suspends without looking whether the loop has ended
 * broken: NO_CLEAR    the owner's flag outlives its loop */

#define LOOPS 2
#define SHARES 2
#define PIECES 2

byte ticket, open;
byte number[SHARES], claimed[SHARES], pieces_done[SHARES];
byte progress; /* shares, of all loops */
bool owner_waits, fulfilled;
byte runs[SHARES * PIECES];

/* wsf_board_claim. The two ends of a share differ only in which piece they name. */
inline claim() {
    do
    :: d_step { found = number[share]; taken = claimed[share] };
        if
#ifndef NO_RECHECK
        :: found != mine && ticket != mine -> won = false; break
#endif
        :: found == mine && taken == PIECES -> won = false; break
        :: else
        fi;
        d_step {
#ifdef NO_EXCHANGE
            won = true;
#else
            won = number[share] == found && claimed[share] == taken;
#endif
            if
            :: won ->
                taken = (found == mine -> taken : 0);
                number[share] = mine;
                claimed[share] = taken + 1
            :: else
            fi
        };
        if
        :: won -> break
        :: else
        fi
    od
}

/* wsf_board_report */
inline report() {
    if
    :: done == PIECES -> won = true
    :: else ->
        d_step { pieces_done[share] = pieces_done[share] + done; won = pieces_done[share] == PIECES };
#ifndef NO_RESET
        if
        :: won -> pieces_done[share] = 0
        :: else
        fi
#endif
    fi;
    if
    :: won -> d_step { progress++; won = owner_waits && progress == mine * SHARES }
    :: else
    fi;
    if
    :: won -> assert(open == mine && !fulfilled); fulfilled = true
    :: else
    fi
}

/* run_share, with its first claim */
inline work() {
    do
    :: claim();
        if
        :: won -> d_step { assert(open == mine); runs[share * PIECES + taken]++; done++ }
        :: else -> break
        fi
    od;
    if
    :: done > 0 -> report()
    :: else
    fi;
    d_step { done = 0; found = 0; taken = 0; won = false }
}

active proctype owner() {
    byte mine, share, found, taken, done;
    bool won;
    do
    :: mine == LOOPS -> break
    :: else ->
        d_step { mine++; open = mine };
        ticket = mine;
        share = 0;
        work();
        share = 1;
        work();
        if
        :: progress == mine * SHARES
        :: d_step { owner_waits = true; won = progress == mine * SHARES };
#ifdef NO_LAST_LOOK
            won = false;
#endif
            if
            :: won -> assert(!fulfilled)
            :: else -> fulfilled
            fi
        fi;
        d_step {
            for (share : 0 .. SHARES * PIECES - 1) { assert(runs[share] == 1); runs[share] = 0 };
            open = 0;
            fulfilled = false;
#ifndef NO_CLEAR
            owner_waits = false
#endif
        }
    od
}

active [2] proctype helper() {
    byte mine, share, found, taken, done;
    bool won;
end:
    do
    :: d_step { ticket != mine -> mine = ticket };
        if
        :: share = 0
        :: share = 1
        fi;
        work()
    od
}
