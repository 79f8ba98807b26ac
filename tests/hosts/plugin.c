/* A plugin in C, with OWN_BYTES of thread-locals. */
#include <wsf.h>

#ifndef OWN_BYTES
#define OWN_BYTES 1000
#endif

__thread char own[OWN_BYTES];

WSF_TASK(long, fib, int, n) {
    if (n < 2) {
        return n;
    }
    fib_future left = fib_fork(n - 1);
    long right = fib(n - 2);
    return fib_touch(left) + right;
}

int plugin_check(void) {
    long result = 0;
    own[0]++;
    return fib_run(&result, 15) != WSF_OK || result != 610;
}
