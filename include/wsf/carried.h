/* How a future carries a typed task's parameters and result, in C and in C++. Part of wsf.h.
 *
 *     WSF_TYPE_(type)            the type, in a form that can stand before a name
 *     WSF_CARRIED_(type)         what holds a parameter of that type, and is copied by its bytes
 *     WSF_CARRIED_RESULT_(type)  the same for a result
 *     WSF_UNLESS_VOID_(type)     the type, or a stand-in for an alias of `void`
 *     WSF_ROOM_(type)            a `value` of a carried type, left unset
 *
 * Invariant: a forked task receives what a call would give it. A type that cannot be carried gets
 * a stand-in that compiles, so that the assertion that refuses it is the only error. */
#ifndef WSF_CARRIED_H
#define WSF_CARRIED_H

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types. */
#ifdef __cplusplus

/* In C++11, since wsf.h asks for no more. */
extern "C++" {
#include <type_traits>

template <class T> using wsf_type_ = T;

/* A reference stays one. A temporary would be gone before the future runs. */
template <class T> struct wsf_reference_ {
    template <class U>
    using unfit = typename std::enable_if<
        !std::is_same<typename std::decay<U>::type, wsf_reference_>::value &&
        (!std::is_lvalue_reference<U>::value ||
         !std::is_convertible<typename std::remove_reference<U>::type *, T *>::value)>::type;

    wsf_reference_(T &object) : object_(__builtin_addressof(object)) {}
    template <class U, class = unfit<U>> wsf_reference_(U &&) : object_() {
        static_assert(sizeof(U) == 0, "wsf: a future would outlive this temporary; pass a variable "
                                      "of the parameter's type, or take it by value");
    }
    operator T &() const {
        return *object_;
    }
    T *object_;
};

template <class T> struct wsf_refused_ {
    template <class U> wsf_refused_(U &&); /* NOLINT(bugprone-forwarding-reference-overload) */
    operator T() const;
};

template <class T> struct wsf_plain_ : std::decay<T> {};
template <class T> struct wsf_plain_<T *__restrict> : std::decay<T *> {};
template <class T> struct wsf_plain_<T *const __restrict> : std::decay<T *> {};

template <class T, class Plain = typename wsf_plain_<T>::type> struct wsf_result_of_ {
    static const bool fits = !std::is_reference<T>::value &&
                             std::is_trivially_copy_constructible<Plain>::value &&
                             std::is_trivially_destructible<Plain>::value;
    using carried = typename std::conditional<fits, Plain, wsf_refused_<T>>::type;
};

template <class T> struct wsf_parameter_of_ : wsf_result_of_<T> {};
template <class T> struct wsf_parameter_of_<T &> {
    static const bool fits = true;
    using carried = wsf_reference_<T>;
};

template <class T> using wsf_carried_ = typename wsf_parameter_of_<T>::carried;
template <class T> using wsf_carried_result_ = typename wsf_result_of_<T>::carried;

template <class T>
using wsf_unless_void_ = typename std::conditional<std::is_void<T>::value, int, T>::type;

template <class T> union wsf_room_ {
    wsf_room_() {}
    T value;
};

template <bool...> struct wsf_bools_;

template <bool Fits, class Result, class... Parameters> struct wsf_signature_ : std::true_type {
    static_assert(Fits, "wsf: a task has at most eight parameters; put some in a struct");
    /* Only a list that is all true stays the same when it is shifted. */
    static_assert(std::is_same<wsf_bools_<true, wsf_parameter_of_<Parameters>::fits...>,
                               wsf_bools_<wsf_parameter_of_<Parameters>::fits..., true>>::value,
                  "wsf: a task's arguments are copied by their bytes; take this one by pointer or "
                  "by &, or use wsf::fork from <wsf.hpp>");
    static_assert(!std::is_void<Result>::value,
                  "wsf: write `void` itself for a task with no result");
    static_assert(std::is_void<Result>::value || wsf_result_of_<Result>::fits,
                  "wsf: a task's result is copied by its bytes; return a pointer, or use wsf::fork "
                  "from <wsf.hpp>");
};

template <bool Paired> struct wsf_paired_ : std::true_type {
    static_assert(Paired, "wsf: each_task_parameter_needs_a_type_then_a_comma_then_a_name, and a "
                          "type with a comma in it needs an alias");
};

/* The preprocessor has cut a type in two if a comma lies within angle brackets. */
constexpr bool wsf_commas_are_outside_(const char *signature) {
#if __cplusplus >= 201402L
    int angles = 0;
    for (int round = 0; *signature && (*signature != ',' || round || !angles); signature++) {
        round += (*signature == '(') - (*signature == ')');
        angles += round ? 0 : (*signature == '<') - (*signature == '>');
    }
    return !*signature;
#else
    return signature != nullptr;
#endif
}
}

#define WSF_TYPE_(type) wsf_type_<type>
#define WSF_CARRIED_(type) wsf_carried_<type>
#define WSF_CARRIED_RESULT_(type) wsf_carried_result_<type>
#define WSF_UNLESS_VOID_(type) wsf_unless_void_<type>
#define WSF_ROOM_(type) wsf_room_<type>
#define WSF_ADDRESS_(object) __builtin_addressof(object)

#else

#define WSF_TYPE_(type) __typeof__(type)
/* The comma makes an array or a function a pointer, as a call does, and drops qualifiers. */
#define WSF_CARRIED_(type) __typeof__((void)0, *(__typeof__(type) *)0)
#define WSF_CARRIED_RESULT_(type)                                                                  \
    __typeof__(__builtin_choose_expr(!WSF_MEANS_VOID_(type),                                       \
                                     ((void)0, ((__typeof__(type)(*)(void))0)()), 0))
#define WSF_ROOM_(type)                                                                            \
    union {                                                                                        \
        type value;                                                                                \
        char bytes[sizeof(type)];                                                                  \
    }
#define WSF_UNLESS_VOID_(type) WSF_CARRIED_RESULT_(type)
#define WSF_ADDRESS_(object) &(object)
#define WSF_MEANS_VOID_(type) __builtin_types_compatible_p(type, void)

#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
