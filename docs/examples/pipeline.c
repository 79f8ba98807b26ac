/* Promises. One future produces many values, and its parent uses each as soon as it is there. That
 * is local-touch. */
#include <stdio.h>
#include <wsf.h>

enum { ITEMS = 8 };

WSF_TASK(void, produce, const wsf_future *, promises) {
    for (intptr_t i = 0; i < ITEMS; i++) {
        wsf_fulfill(promises[i], (void *)(i * i * i));
    }
}

WSF_TASK(long, consume) {
    wsf_future promises[ITEMS];
    for (int i = 0; i < ITEMS; i++) {
        promises[i] = wsf_promise();
    }
    produce_future producer = produce_fork(promises);
    long total = 0;
    for (int i = 0; i < ITEMS; i++) {
        total += (intptr_t)wsf_touch(promises[i]);
    }
    produce_touch(producer); /* it reads `promises`, so it must end before this frame does */
    return total;
}

int main(void) {
    long total = 0;
    int error = consume_run(&total);
    printf("0 + 1 + 8 + ... + 343 = %ld\n", total);
    return error || total != 784;
}
