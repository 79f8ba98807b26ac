/* What can be done to a byte. The first four are numbered as a tap numbers them. */
#ifndef INSTRUMENT_TRACE_CHECK_USE_KIND_H
#define INSTRUMENT_TRACE_CHECK_USE_KIND_H

typedef enum {
    USE_READ,
    USE_WRITE,
    USE_ATOMIC_READ,
    USE_ATOMIC_WRITE,
    USE_FREE,
    USE_RETURN,  /* of the function in whose frame the bytes are */
    USE_ALLOWED, /* no access: the program has declared that races on the bytes are meant */
    USE_KINDS
} use_kind;

#endif
