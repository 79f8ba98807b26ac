/* wsf for C++17: futures of any callable, typed promises, groups and loops, over the C runtime.
 *
 * An exception that leaves a task reaches its touch, its sync or its loop's caller, after that
 * construct's other tasks have ended. What wsf.h says of migration and misuse holds here too.
 * Nothing in wsf::detail is for programs to name. */
#ifndef WSF_HPP
#define WSF_HPP

#if !defined(__cplusplus) || __cplusplus < 201703L
#error "<wsf.hpp> needs C++17 or later; pass -std=c++17, or use <wsf.h>"
#endif

#include "wsf/cxx/future.hpp"
#include "wsf/cxx/group.hpp"
#include "wsf/cxx/loops.hpp"
#include "wsf/cxx/promise.hpp"
#include "wsf/cxx/run.hpp"

#endif
