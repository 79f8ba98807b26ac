/* Makes every use of errno find the thread that the task is on now. Part of wsf.h; define
 * WSF_KEEP_ERRNO to leave errno as the C library has it.
 *
 * The C library tells the compiler that errno's address never changes, and so it is kept across a
 * fork or a touch. Here the compiler is kept from knowing which function gives the address. Nothing
 * includes <errno.h>, whose names a program may be using for itself. */
#ifndef WSF_ERRNO_LOOKUP_H
#define WSF_ERRNO_LOOKUP_H

#ifndef WSF_KEEP_ERRNO

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__cplusplus) && defined(__THROW)
#define WSF_AS_LIBC_ __THROW
#else
#define WSF_AS_LIBC_
#endif

/* Not static, so that an inline function with external linkage may use errno. */
#define WSF_ONLY_INLINE_ extern inline __attribute__((gnu_inline, always_inline, artificial))

extern int *wsf_libc_errno_(void) WSF_AS_LIBC_ __asm__("__errno_location");

WSF_ONLY_INLINE_ int *wsf_errno_(void) WSF_AS_LIBC_ {
    int *(*locate)(void)WSF_AS_LIBC_ = wsf_libc_errno_;
    __asm__ __volatile__("" : "+r"(locate));
    return locate();
}

/* For inline functions that were read before this file, and for an <errno.h> that comes after. */
WSF_ONLY_INLINE_ int *__errno_location(void) WSF_AS_LIBC_ {
    return wsf_errno_();
}

#ifdef errno
#undef errno
#define errno (*wsf_errno_())
#endif

#ifdef __cplusplus
}
#endif

#endif

#endif
