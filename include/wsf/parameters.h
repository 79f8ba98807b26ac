/* Preprocessor plumbing for typed tasks: walks a signature `result, name, type, parameter, ...`,
 * checks it, and tells `void` from other results. */
#ifndef WSF_PARAMETERS_H
#define WSF_PARAMETERS_H

#include "carried.h"

#define WSF_JOIN_(a, b) WSF_JOIN_NOW_(a, b)
#define WSF_JOIN_NOW_(a, b) a##b
#define WSF_FIRST_(a, ...) a
#define WSF_SECOND_(a, b, ...) b
#define WSF_SECOND_OF_(...) WSF_SECOND_(__VA_ARGS__)

/* The number of parameters, or ODD_ or LONG_. Past eight, the nineteenth word is the user's own,
 * and has no brackets. */
#define WSF_NINETEENTH_(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, ...) s
#define WSF_UNBRACKET_(word) ~, word
#define WSF_OURS_OR_LONG_(word) WSF_SECOND_OF_(WSF_UNBRACKET_ word, LONG_, ~)
#define WSF_ARITY_(...)                                                                            \
    WSF_OURS_OR_LONG_(WSF_NINETEENTH_(__VA_ARGS__, (8_), (ODD_), (7_), (ODD_), (6_), (ODD_), (5_), \
                                      (ODD_), (4_), (ODD_), (3_), (ODD_), (2_), (ODD_), (1_),      \
                                      (ODD_), (0_), (ODD_), ~))

/* Gives each(type, parameter) for every parameter with gap() between them, or `none`. A list that
 * is too long is walked all the same, so that the limit is the only error. */
#define WSF_EACH_(each, gap, none, ...)                                                            \
    WSF_JOIN_(WSF_EACH_, WSF_ARITY_(__VA_ARGS__))(each, gap, none, __VA_ARGS__)
#define WSF_EACH_0_(e, g, z, r, n) z
#define WSF_EACH_1_(e, g, z, r, n, t, p) e(t, p)
#define WSF_EACH_2_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_1_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_3_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_2_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_4_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_3_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_5_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_4_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_6_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_5_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_7_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_6_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_8_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_7_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_LONG_(e, g, z, r, n, a, A, b, B, c, C, d, D, f, F, h, H, i, I, j, J, ...)         \
    WSF_EACH_8_(e, g, z, r, n, a, A, b, B, c, C, d, D, f, F, h, H, i, I, j, J)                     \
    g() WSF_JOIN_(WSF_EACH_, WSF_ARITY_(r, n, __VA_ARGS__))(e, g, z, r, n, __VA_ARGS__)

/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): on any type. */
#define WSF_COMMA_() ,
#define WSF_NOTHING_()
#define WSF_AS_PARAMETER_(type, name) WSF_TYPE_(type) name
#define WSF_AS_LATER_PARAMETER_(type, name) , WSF_TYPE_(type) name
#define WSF_AS_FORK_PARAMETER_(type, name) WSF_CARRIED_(type) name
#define WSF_AS_LATER_FORK_PARAMETER_(type, name) , WSF_CARRIED_(type) name
#define WSF_AS_FIELD_(type, name) WSF_CARRIED_(type) name;
#define WSF_AS_STORE_(type, name)                                                                  \
    __builtin_memcpy((void *)WSF_ADDRESS_(wsf_args_->name), (const void *)WSF_ADDRESS_(name),      \
                     sizeof(WSF_CARRIED_(type)));
#define WSF_AS_NAME_(type, name) name
#define WSF_AS_ARGUMENT_(type, name) wsf_args_->name
#define WSF_AS_LATER_TYPE_(type, name) , type
/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

/* As the task's own function has them. */
#define WSF_PARAMETERS_(...) WSF_EACH_(WSF_AS_PARAMETER_, WSF_COMMA_, void, __VA_ARGS__)
#define WSF_LATER_PARAMETERS_(...) WSF_EACH_(WSF_AS_LATER_PARAMETER_, WSF_NOTHING_, , __VA_ARGS__)
/* As a future carries them; WSF_STORES_ copies these into the fields of `wsf_args_`. */
#define WSF_FORK_PARAMETERS_(...) WSF_EACH_(WSF_AS_FORK_PARAMETER_, WSF_COMMA_, void, __VA_ARGS__)
#define WSF_LATER_FORK_PARAMETERS_(...)                                                            \
    WSF_EACH_(WSF_AS_LATER_FORK_PARAMETER_, WSF_NOTHING_, , __VA_ARGS__)
#define WSF_FIELDS_(...) WSF_EACH_(WSF_AS_FIELD_, WSF_NOTHING_, char wsf_none_;, __VA_ARGS__)
#define WSF_STORES_(...) WSF_EACH_(WSF_AS_STORE_, WSF_NOTHING_, (void)wsf_args_;, __VA_ARGS__)
#define WSF_NAMES_(...) WSF_EACH_(WSF_AS_NAME_, WSF_COMMA_, 0, __VA_ARGS__)
#define WSF_ARGUMENTS_(...) WSF_EACH_(WSF_AS_ARGUMENT_, WSF_COMMA_, , __VA_ARGS__)

/* VOID_ for exactly `void`, else VALUE_: in `void *` the star keeps the probe from its brackets,
 * and in `void (*)(int)` the probe takes the wrong ones. */
#define WSF_IS_VOID_() ~, VOID_
#define WSF_PROBE_void(answer) answer()
#define WSF_RESULT_KIND_(type) WSF_SECOND_OF_(WSF_PROBE_##type(WSF_IS_VOID_), VALUE_, ~)

/* The parts in which a void task differs from one with a value. */
#define WSF_BY_KIND_(part, type) WSF_JOIN_(part, WSF_RESULT_KIND_(type))

/* Declarations that refuse a bad signature, followed by good(result, name, signature). If the words
 * do not pair up, bad() follows instead, and should give the compiler little more to say. */
#define WSF_CHECKED_(good, bad, ...)                                                               \
    WSF_SECOND_OF_(WSF_JOIN_(WSF_IF_, WSF_ARITY_(__VA_ARGS__)) WSF_IF_CUT_(__VA_ARGS__),           \
                   WSF_PAIRED_, ~)                                                                 \
    (good, bad, __VA_ARGS__)
#define WSF_IF_ODD_ ~, WSF_UNPAIRED_,
#define WSF_UNPAIRED_(good, bad, ...)                                                              \
    WSF_REFUSE_UNPAIRED_;                                                                          \
    bad()
#define WSF_PAIRED_(good, bad, ...)                                                                \
    WSF_CHECK_(WSF_SECOND_OF_(WSF_JOIN_(WSF_FITS_, WSF_ARITY_(__VA_ARGS__)), 1, ~),                \
               WSF_FIRST_(__VA_ARGS__, ~), __VA_ARGS__);                                           \
    good(WSF_FIRST_(__VA_ARGS__, ~), WSF_SECOND_(__VA_ARGS__, ~), __VA_ARGS__)
#define WSF_FITS_LONG_ ~, 0
#define WSF_OR_INT_VOID_(type) int
#define WSF_OR_INT_VALUE_(type) type

#ifdef __cplusplus

#define WSF_CHECK_(fits, type, ...)                                                                \
    static_assert(wsf_commas_are_outside_(#__VA_ARGS__),                                           \
                  "wsf: a type with a comma in it needs an alias");                                \
    static_assert(                                                                                 \
        wsf_signature_<fits, WSF_BY_KIND_(WSF_OR_INT_, type)(type) WSF_EACH_(                      \
                                 WSF_AS_LATER_TYPE_, WSF_NOTHING_, , __VA_ARGS__)>::value,         \
        "")
#define WSF_REFUSE_UNPAIRED_ static_assert(wsf_paired_<false>::value, "")

/* Two types with commas leave the words even, but put part of a type where a name belongs. That is
 * caught here if it can be, since what follows a failed assertion would still be compiled. */
#define WSF_IF_CUT_(...) WSF_IF_ANY_CUT_(__VA_ARGS__, x, x, x, x, x, x, x, x, x, x)
#define WSF_IF_ANY_CUT_(r, a, t, b, u, c, v, d, w, e, ...)                                         \
    WSF_WHOLE_##a() WSF_WHOLE_##b() WSF_WHOLE_##c() WSF_WHOLE_##d() WSF_WHOLE_##e()                \
        WSF_CUT_##a WSF_CUT_##b WSF_CUT_##c WSF_CUT_##d WSF_CUT_##e
#define WSF_WHOLE_std() ~, WSF_PAIRED_, /* a parameter may have this name */
#define WSF_CUT_std WSF_IF_ODD_
#define WSF_CUT_int WSF_IF_ODD_
#define WSF_CUT_long WSF_IF_ODD_
#define WSF_CUT_unsigned WSF_IF_ODD_
#define WSF_CUT_size_t WSF_IF_ODD_
#define WSF_CUT_char WSF_IF_ODD_
#define WSF_CUT_float WSF_IF_ODD_
#define WSF_CUT_double WSF_IF_ODD_

#else

#define WSF_CHECK_(fits, type, ...)                                                                \
    _Static_assert(fits, "wsf: a task has at most eight parameters; put some in a struct");        \
    _Static_assert(!WSF_MEANS_VOID_(WSF_BY_KIND_(WSF_OR_INT_, type)(type)),                        \
                   "wsf: write `void` itself for a task with no result")
#define WSF_REFUSE_UNPAIRED_                                                                       \
    _Static_assert(0, "wsf: each_task_parameter_needs_a_type_then_a_comma_then_a_name")
#define WSF_IF_CUT_(...)

#endif

#endif
