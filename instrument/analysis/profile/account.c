#include "instrument/analysis/profile/account.h"

const char *account_part_name(account_part part) {
    static const char *const names[ACCOUNT_PARTS] = {"work",    "slower", "runtime",
                                                     "blocked", "no_cpu", "idle"};
    return names[part];
}
