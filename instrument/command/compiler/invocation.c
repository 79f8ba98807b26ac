#include "instrument/command/compiler/invocation.h"

#include "instrument/base/host/installation.h"
#include "instrument/command/compiler/identity.h"

#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MOST_ADDED_WORDS 160
#define FIRST_GCC_THAT_WARNS 11

#define COMPILER_NAME "^([^-@].*[-/]|/)?(g?cc|[cg]\\+\\+|clang|clang\\+\\+)(-[0-9.]+)?$"
#define CXX_SOURCE "^[^-].*\\.(cc|cpp|cxx|c\\+\\+|C)$"
#define STOPS_BEFORE_LINKING "^-([cSEMr]|MM|fsyntax-only)$"
#define CXX_COMPILER "\\+\\+[^/]*$"
#define CXX_LIBRARY "^-l(std)?c\\+\\+$"
#define NO_LIBRARIES "^-no(stdlib|defaultlibs)"
#define NO_DYNAMIC_EXECUTABLE "^--?(shared|static|static-pie)$"
#define INPUT "^(-$|[^-])"
#define OTHER_SANITIZER "^-fsanitize=(.*,)?(thread|address|hwaddress|memory)(,|$)"

/* The functions of instrument/inprocess/cc/strings.c. */
#define WRAPPED(each)                                                                              \
    each("memcpy"), each("memmove"), each("memset"), each("memcmp"), each("strcmp"),               \
        each("strncmp"), each("strlen"), each("memchr")
/* Those of heap.c and operator_new.c. */
#define ALLOCATORS(each)                                                                           \
    each("malloc"), each("calloc"), each("aligned_alloc"), each("posix_memalign"),                 \
        each("realloc"), each("free")
#define OPERATORS(each)                                                                            \
    each("_Znwm"), each("_Znam"), each("_ZnwmRKSt9nothrow_t"), each("_ZnamRKSt9nothrow_t"),        \
        each("_ZnwmSt11align_val_t"), each("_ZnamSt11align_val_t"), each("_ZdlPv"),                \
        each("_ZdaPv"), each("_ZdlPvm"), each("_ZdaPvm"), each("_ZdlPvSt11align_val_t"),           \
        each("_ZdaPvSt11align_val_t"), each("_ZdlPvmSt11align_val_t"),                             \
        each("_ZdaPvmSt11align_val_t")
#define GUARDS(each)                                                                               \
    each("__cxa_guard_acquire"), each("__cxa_guard_release"), each("__cxa_guard_abort")
/* Those of locks.c. */
#define LOCKS(each)                                                                                \
    each("pthread_mutex_lock"), each("pthread_mutex_trylock"), each("pthread_mutex_timedlock"),    \
        each("pthread_mutex_clocklock"), each("pthread_mutex_unlock"), each("pthread_spin_lock"),  \
        each("pthread_spin_trylock"), each("pthread_spin_unlock"), each("pthread_rwlock_wrlock"),  \
        each("pthread_rwlock_trywrlock"), each("pthread_rwlock_timedwrlock"),                      \
        each("pthread_rwlock_clockwrlock"), each("pthread_rwlock_rdlock"),                         \
        each("pthread_rwlock_tryrdlock"), each("pthread_rwlock_timedrdlock"),                      \
        each("pthread_rwlock_clockrdlock"), each("pthread_rwlock_unlock"), each("mtx_lock"),       \
        each("mtx_trylock"), each("mtx_timedlock"), each("mtx_unlock"), each("pthread_once"),      \
        each("call_once")
#define NOT_BUILTIN(name) "-fno-builtin-" name
#define WRAP(name) "-Wl,--wrap=" name

#define ADD(end, ...) add(end, (const char *const[]){__VA_ARGS__, NULL})

static const char **add(const char **end, const char *const *words) {
    while (*words) {
        *end++ = *words++;
    }
    return end;
}

static bool matches(const char *word, const char *pattern) {
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0) {
        return false;
    }
    bool matched = regexec(&compiled, word, 0, NULL, 0) == 0;
    regfree(&compiled);
    return matched;
}

/* The first that matches, or null. The name of the output is passed over. */
static const char *find(char *const *arguments, const char *pattern) {
    for (; *arguments; arguments++) {
        if (strcmp(*arguments, "-o") == 0 && arguments[1]) {
            arguments++;
        } else if (matches(*arguments, pattern)) {
            return *arguments;
        }
    }
    return NULL;
}

static bool locate(invocation *made, problem *why) {
    if (!installation_headers(made->headers) || !installation_libraries(made->libraries)) {
        return problem_set(why, "cannot find wsf's headers and libraries; install wsf again");
    }
    snprintf(made->own_files, sizeof made->own_files, "%s/wsf", made->libraries);
    snprintf(made->specs, sizeof made->specs, "-specs=%s/wsf/gcc.specs", made->libraries);
    const char *specs = strchr(made->specs, '=') + 1;
    return access(specs, R_OK) == 0 || problem_set(why, "%s is missing; install wsf again", specs);
}

static const char **add_compiling(const char **end, const invocation *made,
                                  compiler_identity compiler) {
    /* Link-time optimisation would put the instrumenting off to a step that knows nothing of it,
     * and fortified or built-in string functions would pass their wrappers by. The race checker
     * finds a frame by its pointer. */
    end = ADD(end, "-I", made->headers, "-pthread", "-fstack-clash-protection", "-fno-lto",
              "-U_FORTIFY_SOURCE", "-fno-omit-frame-pointer", WRAPPED(NOT_BUILTIN));
    if (compiler.clang) {
        /* It vectorises first, and then leaves out accesses of more than 16 bytes. */
        return ADD(end, "-Qunused-arguments", "-Xclang", "-fsanitize=thread", "-fno-vectorize",
                   "-fno-slp-vectorize");
    }
    end = ADD(end, made->specs);
    return compiler.gcc_version < FIRST_GCC_THAT_WARNS ? end : ADD(end, "-Wno-tsan");
}

static const char **add_linking(const char **end, const invocation *made, bool cxx,
                                bool executable) {
    /* Whole, because libraries that come later, libc among them, may call the wrappers. A tap keeps
     * the address of a module's thread-local, so the module must never be unloaded. */
    end = ADD(end, "-L", made->own_files, "-Wl,--whole-archive", "-lwsf-cc");
    end = cxx ? ADD(end, "-lwsf-cxx", OPERATORS(WRAP), GUARDS(WRAP)) : end;
    end = executable ? ADD(end, "-lwsf-exe") : end;
    return ADD(end, "-Wl,--no-whole-archive", WRAPPED(WRAP), ALLOCATORS(WRAP), LOCKS(WRAP),
               "-Wl,-z,nodelete", "-L", made->libraries, "-Xlinker", "-rpath", "-Xlinker",
               made->libraries, "-lwsf");
}

bool invocation_make(char *const *arguments, invocation *made, problem *why) {
    made->words = NULL;
    const char *command = arguments[0] && matches(arguments[0], COMPILER_NAME) ? *arguments++
                          : find(arguments, CXX_SOURCE)                        ? "c++"
                                                                               : "cc";
    const char *sanitizer = find(arguments, OTHER_SANITIZER);
    if (sanitizer) {
        return problem_set(why, "%s cannot be combined with `wsf cc`; leave it out", sanitizer);
    }
    compiler_identity compiler;
    if (!locate(made, why) || !compiler_identify(command, &compiler, why)) {
        return false;
    }
    size_t count = 0;
    while (arguments[count]) {
        count++;
    }
    made->words = calloc(count + MOST_ADDED_WORDS, sizeof *made->words);
    if (!made->words) {
        return problem_set(why, "out of memory");
    }
    const char **end = add(ADD(made->words, command), (const char *const *)arguments);
    if (find(arguments, INPUT)) {
        end = add_compiling(end, made, compiler);
        if (!find(arguments, STOPS_BEFORE_LINKING)) {
            bool implied = matches(command, CXX_COMPILER) && !find(arguments, NO_LIBRARIES);
            const char *named = find(arguments, CXX_LIBRARY);
            end = add_linking(end, made, implied || named, !find(arguments, NO_DYNAMIC_EXECUTABLE));
            ADD(end, named); /* again, since the operators' wrappers come after it */
        }
    }
    return true;
}
