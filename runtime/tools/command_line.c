#include "runtime/tools/command_line.h"

#include "runtime/os/config.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <unistd.h>
#include <wsf/observer.h>

static char words[WSF_COMMAND_LINE_BYTES];
static ssize_t size;

__attribute__((constructor)) static void keep_command_line(void) {
    int error = errno;
    int file =
        wsf_config_variable("WSF_TRACE") ? open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC) : -1;
    if (file >= 0) {
        size = read(file, words, sizeof words);
        close(file);
    }
    errno = error;
}

void wsf_command_line_tell(void *observer_object) {
    void *entry = size > 0 ? dlsym(observer_object, "wsf_observer_command_line") : NULL;
    if (entry) {
        ((void (*)(const char *, size_t))(uintptr_t)entry)(words, (size_t)size);
    }
}
