/* How a future carries a typed task's parameters and result, in C and in C++. Part of wsf.h.
 *
 *     WSF_TYPE_(type)            the type, in a form that can stand before a name
 *     WSF_CARRIED_(type)         what holds a parameter of that type, and is copied by its bytes
 *     WSF_CARRIED_RESULT_(type)  the same for a result
 *     WSF_ROOM_(type)            a `value` of a carried type, left unset
 *
 * Invariant: a forked task receives what a call would give it. A type that cannot be carried gets
 * a stand-in that compiles, so that the assertion that refuses it is the only error. */
#ifndef WSF_CARRIED_H
#define WSF_CARRIED_H

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types. */
#ifdef __cplusplus

extern "C++" {
#include <type_traits>

template <class T> using wsf_type_ = T;

template <class T>
constexpr bool wsf_is_bytes_ =
    std::is_trivially_copy_constructible_v<T> &&std::is_trivially_destructible_v<T>;

/* A reference stays one. A temporary would be gone before the future runs. */
template <class T> struct wsf_reference_ {
    wsf_reference_(T &object) : object_(__builtin_addressof(object)) {}
    template <class U, class = std::enable_if_t<!std::is_same_v<std::decay_t<U>, wsf_reference_>>,
              class = std::enable_if_t<!std::is_lvalue_reference_v<U> ||
                                       !std::is_convertible_v<std::remove_reference_t<U> *, T *>>>
    wsf_reference_(U &&) : object_() {
        static_assert(sizeof(U) == 0,
                      "wsf: a future would outlive this temporary, or the reference cannot bind; "
                      "pass a variable of the parameter's type, or take it by value");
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

template <class T>
constexpr bool wsf_can_be_result_ = !std::is_reference_v<T> && wsf_is_bytes_<std::decay_t<T>>;
template <class T>
constexpr bool wsf_can_be_parameter_ = std::is_lvalue_reference_v<T> || wsf_can_be_result_<T>;

template <class T> struct wsf_plain_ : std::decay<T> {};
template <class T> struct wsf_plain_<T *__restrict> : std::decay<T *> {};
template <class T> struct wsf_plain_<T *const __restrict> : std::decay<T *> {};

template <class T>
using wsf_carried_result_ =
    std::conditional_t<wsf_can_be_result_<T>, typename wsf_plain_<T>::type, wsf_refused_<T>>;
template <class T>
using wsf_carried_ =
    std::conditional_t<std::is_lvalue_reference_v<T>, wsf_reference_<std::remove_reference_t<T>>,
                       wsf_carried_result_<T>>;

template <class T> union wsf_room_ {
    wsf_room_() {}
    T value;
};

template <bool Fits, class Result, class... Parameters> struct wsf_signature_ {
    static_assert(Fits, "wsf: a task has at most eight parameters; put some in a struct");
    static_assert((wsf_can_be_parameter_<Parameters> && ...),
                  "wsf: a task's arguments are copied by their bytes; take this one by pointer or "
                  "by &, or use wsf::fork from <wsf.hpp>");
    static_assert(!std::is_void_v<Result>, "wsf: write `void` itself for a task with no result");
    static_assert(std::is_void_v<Result> || wsf_can_be_result_<Result>,
                  "wsf: a task's result is copied by its bytes; return a pointer, or use wsf::fork "
                  "from <wsf.hpp>");
};

template <bool Paired> struct wsf_paired_ : std::true_type {
    static_assert(Paired, "wsf: each_task_parameter_needs_a_type_then_a_comma_then_a_name, and a "
                          "type with a comma in it needs an alias");
};

/* The preprocessor has cut a type in two if a comma lies within angle brackets. */
constexpr bool wsf_commas_are_outside_(const char *signature) {
    int angles = 0;
    for (int round = 0; *signature && (*signature != ',' || round || !angles); signature++) {
        round += (*signature == '(') - (*signature == ')');
        angles += round ? 0 : (*signature == '<') - (*signature == '>');
    }
    return !*signature;
}
}

#define WSF_TYPE_(type) wsf_type_<type>
#define WSF_CARRIED_(type) wsf_carried_<type>
#define WSF_CARRIED_RESULT_(type) wsf_carried_result_<type>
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
#define WSF_ADDRESS_(object) &(object)
#define WSF_MEANS_VOID_(type) __builtin_types_compatible_p(type, void)

#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
