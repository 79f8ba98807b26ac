/* Refuses to link libwsf.a into a shared object that dlopen could never load.
 *
 * wsf_here_ is read at a fixed distance from the thread pointer, so all the thread-locals of its
 * module must lie in the static block, where glibc keeps little room for modules loaded later.
 * Below, a relocation overflows if they are larger than that, and the linker prints the name of its
 * symbol, which is the message.
 *
 * An executable has no such limit. It never takes this file from the archive, because the one
 * symbol here that the runtime asks for, _start, is one that every executable has already. */

#define STATIC_ROOM 1712 /* glibc's default surplus, with its slack */
#define LAST "wsf: with libwsf.a this shared object's thread-locals are too large for dlopen. Link it with libwsf.so"

/* Linkers put this section after every other thread-local. */
    .section .tcommon, "awT", %nobits
    .globl LAST
    .hidden LAST
LAST:
    .zero 1

    .text
    .p2align 2
    .weak _start
    .hidden _start
_start:
#if defined(__x86_64__)
    .long LAST@dtpoff + (0x7fffffff - STATIC_ROOM)
#else
    add x0, x0, #:dtprel_lo12:LAST + (4095 - STATIC_ROOM)
#endif

#include "runtime/arch/marks.inc"
