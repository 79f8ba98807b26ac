#include "runtime/tools/plugin.h"

#include "runtime/os/config.h"
#include "runtime/os/fail.h"
#include "runtime/tools/command_line.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define INSTRUMENT "wsf/instrument.so"

static const wsf_observer nobody;
static const wsf_observer *observer = &nobody;
static bool settled;

/* Beside the shared library, or else where a static one was told that it would be installed. */
static void *open_instrument(void) {
    Dl_info self;
    char real[PATH_MAX];
    if (dladdr(&nobody, &self) && self.dli_fname &&
        strncmp(basename(self.dli_fname), "libwsf.so", strlen("libwsf.so")) == 0 &&
        realpath(self.dli_fname, real)) {
        char path[PATH_MAX + sizeof INSTRUMENT];
        snprintf(path, sizeof path, "%.*s" INSTRUMENT, (int)(basename(real) - real), real);
        return dlopen(path, RTLD_NOW);
    }
    return dlopen(WSF_LIBDIR "/" INSTRUMENT, RTLD_NOW);
}

static const char *asking_variable(void) {
    static const char *const names[] = {"WSF_OBSERVER", "WSF_TRACE",   "WSF_REPORT",
                                        "WSF_REPLAY",   "WSF_SAMPLES", "WSF_CHECK"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (wsf_config_variable(names[i])) {
            return names[i];
        }
    }
    return NULL;
}

int wsf_plugin_load(void) {
    const char *variable = settled ? NULL : asking_variable();
    if (!variable) {
        settled = true;
        return WSF_OK;
    }
    const char *path = wsf_config_variable("WSF_OBSERVER");
    void *object = path ? dlopen(path, RTLD_NOW) : open_instrument();
    void *entry = object ? dlsym(object, "wsf_observer_open") : NULL;
    if (!entry) {
        wsf_complain("%s is set, but the observer cannot be loaded (%s); install wsf in full, or "
                     "set WSF_OBSERVER to the path of its instrument.so",
                     variable, dlerror());
        return WSF_ECONFIG;
    }
    wsf_command_line_tell(object);
    const wsf_observer *opened = ((const wsf_observer *(*)(void))(uintptr_t)entry)();
    if (!opened) {
        return WSF_ECONFIG;
    }
    if (opened->version != WSF_OBSERVER_VERSION) {
        wsf_complain("the observer that %s asks for has interface version %u, and this library has "
                     "%d; use the same release of wsf for both",
                     variable, opened->version, WSF_OBSERVER_VERSION);
        return WSF_ECONFIG;
    }
    static wsf_observer hooks;
    size_t size = opened->size ? opened->size : offsetof(wsf_observer, worker_idle);
    observer = memcpy(&hooks, opened, size < sizeof hooks ? size : sizeof hooks);
    settled = true;
    return WSF_OK;
}

const wsf_observer *wsf_plugin_observer(void) {
    return observer;
}

void wsf_plugin_tell_memory(const void *low, size_t bytes, bool mapped) {
    if (observer->memory) {
        observer->memory(low, bytes, mapped);
    }
}

void wsf_keep_loaded(const void *address) {
    Dl_info unused;
    struct link_map *module = NULL;
    /* The program itself has no name, and stays anyway. */
    if (dladdr1(address, &unused, (void **)&module, RTLD_DL_LINKMAP) && module->l_name[0]) {
        dlopen(module->l_name, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    }
}

void wsf_plugin_forget(void) {
    observer = &nobody;
}

static bool describe(const void *code, char *text, size_t size) {
    void *object = open_instrument();
    void *entry = object ? dlsym(object, "wsf_observer_describe") : NULL;
    return entry && ((bool (*)(const void *, char *, size_t))(uintptr_t)entry)(code, text, size);
}

static wsf_place place_of(const char *code) {
    wsf_place place;
    if (describe(code, place.text, sizeof place.text)) {
        return place;
    }
    Dl_info info;
    struct link_map *module = NULL;
    if (dladdr1(code, &info, (void **)&module, RTLD_DL_LINKMAP) && info.dli_fname) {
        snprintf(place.text, sizeof place.text, "%s+%#zx", basename(info.dli_fname),
                 (size_t)((uintptr_t)code - module->l_addr));
    } else {
        snprintf(place.text, sizeof place.text, "%p", (const void *)code);
    }
    return place;
}

wsf_place wsf_place_of_call(const void *site) {
    return place_of((const char *)site - 1);
}

wsf_place wsf_place_of_function(void *(*function)(void *)) {
    return place_of((const char *)(uintptr_t)function);
}
