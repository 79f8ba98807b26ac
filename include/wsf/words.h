/* How typed tasks and promises pass values. Part of wsf.h.
 *
 * What fits in a word is the future's argument or value itself. Anything larger lies in a frame,
 * whose address stands in its place. */
#ifndef WSF_WORDS_H
#define WSF_WORDS_H

#include "sites.h"

#define WSF_FITS_WORD_(bytes) ((bytes) <= sizeof(void *))

/* Added to the tag of a typed handle whose value is the word itself. Release 0.1 has a frame for
 * every typed task; with this, code of either release leaves the other's futures to the library,
 * which can tell them apart. No slot's state has this flag. */
#define WSF_PACKED_ UINT64_C(64)

WSF_INLINE_ wsf_future wsf_marked_(wsf_future future, size_t bytes) {
    future.tag_ += WSF_FITS_WORD_(bytes) ? WSF_PACKED_ : 0;
    return future;
}

WSF_INLINE_ wsf_future wsf_unmarked_(wsf_future future, size_t bytes) {
    future.tag_ -= WSF_FITS_WORD_(bytes) ? WSF_PACKED_ : 0;
    return future;
}

typedef uint64_t __attribute__((may_alias)) wsf_word_;

/* Copies a result that was stored a moment ago. A struct goes word by word: a load that spans two
 * recent stores has to wait until both have reached the cache. */
WSF_INLINE_ void wsf_copy_result_(void *to, const void *from, size_t bytes, size_t alignment) {
    if (bytes > WSF_FRAME_BYTES_ || bytes <= 2 * sizeof(wsf_word_) ||
        alignment != sizeof(wsf_word_)) {
        __builtin_memcpy(to, from, bytes);
        return;
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < bytes / sizeof(wsf_word_); i++) {
        ((wsf_word_ *)to)[i] = ((const volatile wsf_word_ *)from)[i];
    }
}

/* Both are for what fits. */

WSF_INLINE_ void *wsf_pack_(const void *value, size_t bytes) {
    void *word = NULL;
    __builtin_memcpy(&word, value, WSF_FITS_WORD_(bytes) ? bytes : 0);
    return word;
}

WSF_INLINE_ void wsf_unpack_(void *value, void *word, size_t bytes) {
    __builtin_memcpy(value, &word, WSF_FITS_WORD_(bytes) ? bytes : 0);
}

/* These go through the library. A task's arguments share their frame with its result, and are
 * packed only if both fit. */

WSF_INLINE_ wsf_future wsf_fork_with_(wsf_fn entry, const void *args, size_t args_bytes,
                                      size_t frame_bytes, size_t alignment) {
    return WSF_FITS_WORD_(frame_bytes)
               ? (wsf_fork)(entry, wsf_pack_(args, args_bytes))
               : wsf_fork_copy_(entry, args, args_bytes, frame_bytes, alignment);
}

WSF_INLINE_ int wsf_run_with_(wsf_fn entry, void *frame, size_t frame_bytes, void *result,
                              size_t bytes) {
    void *word = NULL;
    int error =
        wsf_run(entry, WSF_FITS_WORD_(frame_bytes) ? wsf_pack_(frame, frame_bytes) : frame, &word);
    if (!error && result) {
        __builtin_memcpy(result, WSF_FITS_WORD_(bytes) ? (void *)&word : frame, bytes);
    }
    return error;
}

#endif
