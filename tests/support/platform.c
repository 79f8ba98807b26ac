#include "tests/support/platform.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

const char *platform_launcher(void) {
    const char *launcher = getenv("TEST_LAUNCHER");
    return launcher ? launcher : "";
}

const char *platform_under(unsigned tools) {
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
    if (tools & UNDER_ASAN) {
        return "AddressSanitizer";
    }
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
    if (tools & UNDER_TSAN) {
        return "ThreadSanitizer";
    }
#endif
    if (strstr(platform_launcher(), "valgrind")) {
        return tools & UNDER_VALGRIND ? "Valgrind" : NULL;
    }
    return *platform_launcher() && (tools & UNDER_EMULATOR) ? "an emulator" : NULL;
}

size_t platform_scaled(size_t native, size_t reduced) {
    return platform_under(UNDER_ANY_TOOL) ? reduced : native;
}

test_size platform_size(void) {
    const char *value = getenv("TEST_SIZE");
    if (!value || !*value) {
        return SIZE_QUICK;
    }
    return strcmp(value, "long") == 0 ? SIZE_LONG : SIZE_FULL;
}

bool platform_has_program(const char *command) {
    char test[256];
    snprintf(test, sizeof test, "command -v %.*s >/dev/null", (int)strcspn(command, " "), command);
    return system(test) == 0; /* NOLINT(cert-env33-c): suites pass fixed names */
}
