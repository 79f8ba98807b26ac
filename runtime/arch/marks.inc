/* What every file of machine code says of itself: that its stack need not be executable, and that
 * its functions begin with the landing pads of IBT or BTI. It claims no shadow stack, which a switch
 * of stacks would break. A program keeps a mark only if every object that it links has it. */
    .section .note.GNU-stack, "", %progbits

    .section .note.gnu.property, "a"
    .p2align 3
    .long 4, 16, 5 /* the sizes of the name and of the property; NT_GNU_PROPERTY_TYPE_0 */
    .asciz "GNU"
#if defined(__x86_64__)
    .long 0xc0000002 /* GNU_PROPERTY_X86_FEATURE_1_AND */
#else
    .long 0xc0000000 /* GNU_PROPERTY_AARCH64_FEATURE_1_AND */
#endif
    .long 4, 1, 0 /* the value's size; IBT or BTI; padding */
