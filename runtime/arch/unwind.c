/* Ends a C++ exception that leaves a task. Every function in machine code has this personality
 * routine, and one of them lies under each task that the library starts or calls. */
#include "runtime/arch/arch.h"
#include "runtime/os/fail.h"

#include <stdlib.h>
#include <unwind.h>

__attribute__((weak, visibility("default"))) void
wsf_cxx_terminate(void) __asm__("_ZSt9terminatev");

_Unwind_Reason_Code wsf_arch_personality(int version, _Unwind_Action actions,
                                         _Unwind_Exception_Class kind,
                                         struct _Unwind_Exception *exception,
                                         struct _Unwind_Context *context);

static void explain(void) {
    wsf_complain("a C++ exception left a task or a loop's body; catch it there, or use <wsf.hpp>, "
                 "which carries it to the touch");
}

/* A search for a handler that fails makes the thrower call std::terminate. The end of a thread
 * unwinds with no search, and may pass. */
__attribute__((used)) _Unwind_Reason_Code wsf_arch_personality(int version, _Unwind_Action actions,
                                                               _Unwind_Exception_Class kind,
                                                               struct _Unwind_Exception *exception,
                                                               struct _Unwind_Context *context) {
    (void)version, (void)kind, (void)exception, (void)context;
    if (!(actions & _UA_SEARCH_PHASE)) {
        return _URC_CONTINUE_UNWIND;
    }
    explain();
    return _URC_FATAL_PHASE1_ERROR;
}

void wsf_exception_escaped_(void) {
    explain();
    if (wsf_cxx_terminate) {
        wsf_cxx_terminate();
    }
    abort();
}
