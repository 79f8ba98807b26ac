/* Marks races that are meant, for `wsf check --races`. Part of wsf.h. */
#ifndef WSF_RACES_H
#define WSF_RACES_H

#include "fastpath.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Only what `wsf cc` links has it. */
void wsf_cc_allow_race_(const volatile void *address, size_t bytes)
    __attribute__((weak, visibility("hidden")));

/* No race on these bytes is reported from here on, until they are freed or their frame returns. Any
 * thread may call it. It does nothing outside `wsf check --races`. */
WSF_INLINE_ void wsf_allow_race(const volatile void *address, size_t bytes) {
    if (!WSF_INLINE_PATHS_ && wsf_cc_allow_race_) {
        wsf_cc_allow_race_(address, bytes);
    }
}

#ifdef __cplusplus
}
#endif

#endif
