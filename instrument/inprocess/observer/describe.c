/* Names a line of the running process, for the runtime's last words. */
#include "instrument/trace/symbols/module.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <wsf/observer.h>

/* libdw can need more stack than a failing task has left. */
enum { LOOKUP_STACK_BYTES = 8 << 20 };

typedef struct {
    const void *code;
    char *text;
    size_t size;
    bool found;
} lookup;

static void *look_up(void *argument) {
    lookup *self = argument;
    Dl_info unused;
    struct link_map *loaded;
    if (!dladdr1(self->code, &unused, (void **)&loaded, RTLD_DL_LINKMAP)) {
        return NULL;
    }
    symbol_module module =
        symbol_module_open(loaded->l_name[0] ? loaded->l_name : "/proc/self/exe", NULL);
    source_line where = symbol_module_find(&module, (uintptr_t)self->code - loaded->l_addr);
    if (where.file) {
        snprintf(self->text, self->size, "%s:%u", basename(where.file), where.line);
        self->found = true;
    }
    symbol_module_close(&module);
    return NULL;
}

bool wsf_observer_describe(const void *code, char *text, size_t size) {
    lookup self = {code, text, size, false};
    pthread_attr_t attributes;
    pthread_t thread;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    if (pthread_attr_setstacksize(&attributes, LOOKUP_STACK_BYTES) == 0 &&
        pthread_create(&thread, &attributes, look_up, &self) == 0) {
        pthread_join(thread, NULL);
    }
    pthread_attr_destroy(&attributes);
    return self.found;
}
