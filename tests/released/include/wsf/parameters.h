/* Preprocessor plumbing for wsf/task.h: walks a signature `result, name, type, parameter, ...` of
 * up to eight parameters, and tells `void` from other results. */
#ifndef WSF_PARAMETERS_H
#define WSF_PARAMETERS_H

#define WSF_JOIN_(a, b) WSF_JOIN_NOW_(a, b)
#define WSF_JOIN_NOW_(a, b) a##b
#define WSF_FIRST_(a, ...) a
#define WSF_SECOND_(a, b, ...) b
#define WSF_SECOND_OF_(...) WSF_SECOND_(__VA_ARGS__)

/* An odd count of words selects a macro whose name is the error message. */
#define WSF_NINETEENTH_(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, ...) s
#define WSF_ARITY_(...)                                                                            \
    WSF_NINETEENTH_(__VA_ARGS__, 8_, ODD_, 7_, ODD_, 6_, ODD_, 5_, ODD_, 4_, ODD_, 3_, ODD_, 2_,   \
                    ODD_, 1_, ODD_, 0_, ODD_, ODD_)

/* Gives each(type, parameter) for every parameter with gap() between them, or `none`. */
#define WSF_EACH_(each, gap, none, ...)                                                            \
    WSF_JOIN_(WSF_EACH_, WSF_ARITY_(__VA_ARGS__))(each, gap, none, __VA_ARGS__)
#define WSF_EACH_ODD_(...) each_task_parameter_needs_a_type_then_a_comma_then_a_name
#define WSF_EACH_0_(e, g, z, r, n) z
#define WSF_EACH_1_(e, g, z, r, n, t, p) e(t, p)
#define WSF_EACH_2_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_1_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_3_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_2_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_4_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_3_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_5_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_4_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_6_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_5_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_7_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_6_(e, g, z, r, n, __VA_ARGS__)
#define WSF_EACH_8_(e, g, z, r, n, t, p, ...) e(t, p) g() WSF_EACH_7_(e, g, z, r, n, __VA_ARGS__)

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and declarators. */
#define WSF_COMMA_() ,
#define WSF_NOTHING_()
#define WSF_AS_PARAMETER_(type, name) type name
#define WSF_AS_LATER_PARAMETER_(type, name) , type name
#define WSF_AS_FIELD_(type, name) type name;
#define WSF_AS_STORE_(type, name)                                                                  \
    __builtin_memcpy((char *)wsf_args_ + offsetof(__typeof__(*wsf_args_), name), &name,            \
                     sizeof(type));
#define WSF_AS_NAME_(type, name) name
#define WSF_AS_ARGUMENT_(type, name) wsf_args_->name
/* NOLINTEND(bugprone-macro-parentheses) */

#define WSF_PARAMETERS_(...) WSF_EACH_(WSF_AS_PARAMETER_, WSF_COMMA_, void, __VA_ARGS__)
#define WSF_LATER_PARAMETERS_(...) WSF_EACH_(WSF_AS_LATER_PARAMETER_, WSF_NOTHING_, , __VA_ARGS__)
#define WSF_FIELDS_(...) WSF_EACH_(WSF_AS_FIELD_, WSF_NOTHING_, char wsf_none_;, __VA_ARGS__)
#define WSF_STORES_(...) WSF_EACH_(WSF_AS_STORE_, WSF_NOTHING_, (void)wsf_args_;, __VA_ARGS__)
#define WSF_NAMES_(...) WSF_EACH_(WSF_AS_NAME_, WSF_COMMA_, 0, __VA_ARGS__)
#define WSF_ARGUMENTS_(...) WSF_EACH_(WSF_AS_ARGUMENT_, WSF_COMMA_, , __VA_ARGS__)

/* VOID_ for exactly `void`, else VALUE_: in `void *` the star keeps the probe from its brackets. */
#define WSF_PROBE_void() ~, VOID_
#define WSF_RESULT_KIND_(type) WSF_SECOND_OF_(WSF_PROBE_##type(), VALUE_, ~)

#endif
