/* A thread outside the runtime fulfills two promises. The root and a future both wait for the
 * first, and the root touches the second once it has its value. */
#include <pthread.h>
#include <time.h>
#include <wsf.h>

static wsf_future promises[2];

static void *fulfill_both(void *unused) {
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    wsf_fulfill(promises[1], NULL);
    wsf_fulfill(promises[0], NULL);
    return unused;
}

static void *wait_for_first(void *unused) {
    wsf_access(promises, sizeof promises);
    wsf_get(promises[0]);
    return unused;
}

static void *root(void *thread) {
    promises[0] = wsf_promise();
    promises[1] = wsf_promise();
    if (pthread_create(thread, NULL, fulfill_both, NULL) != 0) {
        return thread;
    }
    wsf_future waiter = wsf_fork(wait_for_first, NULL);
    wsf_get(promises[0]);
    wsf_touch(promises[1]);
    return wsf_touch(waiter);
}

int main(void) {
    pthread_t thread;
    void *failed;
    return wsf_run(root, &thread, &failed) || failed || pthread_join(thread, NULL);
}
