#include "tests/support/suite.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* The developer's own settings must not steer the tests. */
static void forget_wsf_variables(void) {
    for (char **entry = environ; *entry;) {
        char name[256];
        if (strncmp(*entry, "WSF_", 4) == 0 && sscanf(*entry, "%255[^=]", name) == 1 &&
            getenv(name)) {
            unsetenv(name);
            entry = environ;
        } else {
            entry++;
        }
    }
}

int main(void) {
    forget_wsf_variables();
    time_t start = time(NULL);
    SRunner *runner = srunner_create(test_suite());
    srunner_run_all(runner, CK_SILENT);
    int failed = srunner_ntests_failed(runner);
    if (failed > 0) {
        srunner_print(runner, CK_NORMAL);
    }
    printf("suite %s: %d ok, %d not ok, %d skipped (%ld s)\n", program_invocation_short_name,
           srunner_ntests_run(runner) - failed, failed, test_skipped(), (long)(time(NULL) - start));
    srunner_free(runner);
    return failed > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
