/* Usage: descriptors_fixture [COMMAND...]
 * After a run, becomes the command. Without one, it opens files until no more can be, prints how
 * many that was, and exits with them all open. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <wsf.h>

static void *nothing(void *unused) {
    return unused;
}

int main(int argc, char **argv) {
    if (wsf_run(nothing, NULL, NULL) != WSF_OK) {
        return EXIT_FAILURE;
    }
    if (argc > 1) {
        execvp(argv[1], argv + 1);
        return EXIT_FAILURE;
    }
    int opened = 0;
    while (open("/dev/null", O_RDONLY) >= 0) {
        opened++;
    }
    printf("%d\n", opened);
    return EXIT_SUCCESS;
}

/* LeakSanitizer's check at exit needs descriptors. */
int __lsan_is_turned_off(void) { /* NOLINT(*-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
    return 1;
}
