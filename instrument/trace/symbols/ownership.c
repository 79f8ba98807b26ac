#include "instrument/trace/symbols/ownership.h"

#include <dwarf.h>
#include <fnmatch.h>
#include <string.h>

/* Damaged debug information may refer in a circle. */
enum { MAX_HOPS = 256 };

static bool matches(const char *text, const char *const *patterns) {
    while (*patterns && fnmatch(*patterns, text, 0) != 0) {
        patterns++;
    }
    return *patterns != NULL;
}

#define MATCHES(text, ...) matches(text, (const char *const[]){__VA_ARGS__, NULL})

code_owner owner_of_module(const char *path) {
    if (MATCHES(path, "*/libwsf.so*", "*/wsf/instrument.so")) {
        return OWNER_WSF;
    }
    return MATCHES(path, "", "/lib*/*.so*", "/usr/lib*/*.so*", "*/lib[cm].so*", "*/libstdc++.so*",
                   "*/libc++*.so*", "*/libgcc_s.so*", "*/ld-linux*.so*")
               ? OWNER_LIBRARY
               : OWNER_USER;
}

code_owner owner_of_file(const char *path) {
    if (MATCHES(path, "*include/wsf/*", "*/wsf.h", "*/wsf.hpp", "wsf.h", "wsf.hpp")) {
        return OWNER_WSF;
    }
    return MATCHES(path, "/usr/include/*", "/usr/local/include/*", "*/include/c++/*",
                   "*/lib*/gcc/*/include/*", "*/lib*/clang/*/include/*")
               ? OWNER_LIBRARY
               : OWNER_USER;
}

/* In a mangled name, St is std:: and Sa is std::allocator. */
code_owner owner_of_symbol(const char *name) {
    if (MATCHES(name, "wsf_*", "_ZN3wsf*", "_ZNK3wsf*", "_ZZN3wsf*")) {
        return OWNER_WSF;
    }
    return MATCHES(name, "_ZSt*", "_ZNS[ta]*", "_ZNKS[ta]*", "_ZN9__gnu_cxx*", "_ZNK9__gnu_cxx*",
                   "_ZL*__gthread_*")
               ? OWNER_LIBRARY
               : OWNER_USER;
}

bool names_a_fork(const char *function) {
    return function && MATCHES(function, "*fork*", "*spawn*", "wsf_for*", "wsf_reduce*");
}

bool names_a_query(const char *function) {
    return function && MATCHES(function, "wsf_worker_id*", "wsf_access*");
}

static const char *name_of(Dwarf_Die *die) {
    Dwarf_Attribute attribute;
    return dwarf_formstring(dwarf_attr_integrate(die, DW_AT_name, &attribute));
}

static bool is_named(Dwarf_Die *die, const char *pattern) {
    const char *name = name_of(die);
    return name && fnmatch(pattern, name, 0) == 0;
}

static bool follow(Dwarf_Die *die, unsigned reference) {
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(die, reference, &attribute), die) != NULL;
}

/* Only the original of an inlined function lists the variables that were optimised away. */
static Dwarf_Die original_of(const Dwarf_Die *function) {
    Dwarf_Die original = *function;
    for (int hops = 0; hops < MAX_HOPS && follow(&original, DW_AT_abstract_origin); hops++) {
    }
    return original;
}

bool function_closure(Dwarf_Die *function, Dwarf_Die *type) {
    Dwarf_Die original = original_of(function);
    if (!is_named(function, "operator()*") || dwarf_child(&original, type) != 0) {
        return false;
    }
    while (dwarf_tag(type) != DW_TAG_formal_parameter) {
        if (dwarf_siblingof(type, type) != 0) {
            return false;
        }
    }
    for (int hops = 0; hops < MAX_HOPS && follow(type, DW_AT_type); hops++) {
    }
    int tag = dwarf_tag(type);
    return (tag == DW_TAG_structure_type || tag == DW_TAG_class_type) &&
           (!name_of(type) || is_named(type, "<lambda*"));
}

/* gcc calls a lambda _FUN once it is turned into a pointer to a function. */
const char *function_name(Dwarf_Die *function) {
    Dwarf_Die type;
    return function_closure(function, &type) || is_named(function, "_FUN") ? "lambda"
                                                                           : name_of(function);
}

/* wsf.h keeps such names for itself. */
#define PRIVATE_NAME "wsf_*_"

/* A typed task's wrappers are named after the task, but their variables are wsf's. */
static bool has_private_variable(Dwarf_Die *function) {
    Dwarf_Die original = original_of(function);
    Dwarf_Die child;
    for (int end = dwarf_child(&original, &child); end == 0;
         end = dwarf_siblingof(&child, &child)) {
        int tag = dwarf_tag(&child);
        if ((tag == DW_TAG_formal_parameter || tag == DW_TAG_variable) &&
            is_named(&child, PRIVATE_NAME)) {
            return true;
        }
    }
    return false;
}

/* gcc loses the artificial mark under -flto, and puts it on lambdas, which the user wrote. */
code_owner owner_of_function(Dwarf_Die *function, const char *file, bool inlined) {
    if (is_named(function, PRIVATE_NAME) ||
        ((inlined || is_named(function, "*_")) && has_private_variable(function))) {
        return OWNER_WSF;
    }
    Dwarf_Die closure;
    const char *declared =
        dwarf_decl_file(function_closure(function, &closure) ? &closure : function);
    file = declared ? declared : file;
    code_owner owner = file ? owner_of_file(file) : OWNER_USER;
    Dwarf_Attribute attribute;
    bool artificial = false;
    dwarf_formflag(dwarf_attr_integrate(function, DW_AT_artificial, &attribute), &artificial);
    bool is_wrapper = inlined && artificial && !is_named(function, "operator()*");
    return owner == OWNER_USER && is_wrapper ? OWNER_LIBRARY : owner;
}

/* The runtime is compiled from the top of wsf's tree, so its units name both folders from there. */
bool unit_is_runtime(Dwarf_Die *unit) {
    Dwarf_Files *files;
    const char *const *folders;
    size_t count = 0;
    if (!is_named(unit, "runtime/*") || dwarf_getsrcfiles(unit, &files, NULL) != 0 ||
        dwarf_getsrcdirs(files, &folders, &count) != 0) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (folders[i] && MATCHES(folders[i], "include/wsf", "*runtime/os", "*runtime/worker")) {
            return true;
        }
    }
    return is_named(unit, "*.S");
}
