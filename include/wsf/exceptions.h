/* Keeps a C++ exception from leaving a task that is called in place, at its touch. Part of wsf.h.
 *
 * Invariant: an exception that leaves a task reaches std::terminate on every schedule. Code that is
 * compiled without exceptions cannot stop one, so once any C++ file of the process has included
 * wsf.h, it leaves such calls to the library. */
#ifndef WSF_EXCEPTIONS_H
#define WSF_EXCEPTIONS_H

#ifdef __cplusplus
extern "C" {
#endif

/* A thread's exceptions under way: __cxa_eh_globals of the Itanium C++ ABI. */
struct wsf_exceptions_ {
    void *caught;
    unsigned uncaught;
};

/* Says what happened, and terminates. */
WSF_API __attribute__((noreturn, cold)) void wsf_exception_escaped_(void);

/* Weak, so that merely including wsf.h needs no library. */
WSF_API __attribute__((weak)) void wsf_use_cxx_runtime_(struct wsf_exceptions_ *(*of_thread)(void));

/* WSF_RETURN_GUARDED_ is the body of a function that returns the value of `call`. */
#if defined(__EXCEPTIONS) && defined(__cplusplus)

#define WSF_RETURN_GUARDED_(type, call)                                                            \
    try {                                                                                          \
        return call;                                                                               \
    } catch (...) {                                                                                \
        wsf_exception_escaped_();                                                                  \
    }                                                                                              \
    (void)0

extern __attribute__((weak, visibility("default"))) struct wsf_exceptions_ *
wsf_cxx_state_(void) __asm__("__cxa_get_globals");

/* Tells the library that tasks may throw, and of a C++ runtime that a plugin brings in after it. */
static __attribute__((constructor, cold)) void wsf_announce_cxx_(void) {
    if (wsf_use_cxx_runtime_ && wsf_cxx_state_) {
        wsf_use_cxx_runtime_(wsf_cxx_state_);
    }
}

#elif defined(__EXCEPTIONS)

WSF_INLINE_ void wsf_check_returned_(const char *returned) {
    if (!*returned) {
        wsf_exception_escaped_();
    }
}

#define WSF_RETURN_GUARDED_(type, call)                                                            \
    __attribute__((cleanup(wsf_check_returned_))) char wsf_returned_ = 0;                          \
    type wsf_guarded_ = call;                                                                      \
    wsf_returned_ = 1;                                                                             \
    (void)wsf_returned_;                                                                           \
    return wsf_guarded_

#else

#define WSF_RETURN_GUARDED_(type, call) return call

#endif

#ifdef __cplusplus
}
#endif

#endif
