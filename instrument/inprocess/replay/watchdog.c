#include "instrument/inprocess/replay/watchdog.h"

#include "instrument/base/signals.h"

#include <pthread.h>
#include <time.h>

enum { TICK_MS = 50 };

static void *watch(void *argument) {
    const watchdog *self = argument;
    uint64_t last = 0;
    uint64_t still_ms = 0;
    while (still_ms < self->patience_ms) {
        nanosleep(&(struct timespec){.tv_nsec = TICK_MS * 1000000L}, NULL);
        uint64_t now = self->measure();
        still_ms = now != 0 && now == last ? still_ms + TICK_MS : 0;
        last = now;
    }
    self->bark();
    return NULL;
}

bool watchdog_start(watchdog *self) {
    /* The program's signals are not for this thread. */
    sigset_t before = signals_hold();
    pthread_t thread;
    bool started = pthread_create(&thread, NULL, watch, self) == 0;
    signals_allow(&before);
    if (started) {
        pthread_detach(thread);
    }
    return started;
}
