/* A program that knows nothing of wsf. Ten times over it loads each plugin that it is given, calls
 * its plugin_check, and unloads it. Then it prints how many threads it has. */
#include <dirent.h>
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

static int check(const char *path) {
    void *plugin = dlopen(path, RTLD_NOW);
    void *entry = plugin ? dlsym(plugin, "plugin_check") : NULL;
    if (!entry) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    return ((int (*)(void))(uintptr_t)entry)() || dlclose(plugin);
}

int main(int argc, char **argv) {
    for (unsigned round = 0; round < 10; round++) {
        for (int i = 1; i < argc; i++) {
            if (check(argv[i])) {
                return 1;
            }
            usleep(round % 3 * 300);
        }
    }
    DIR *threads = opendir("/proc/self/task");
    int count = 0;
    for (const struct dirent *entry; threads && (entry = readdir(threads));) {
        count += entry->d_name[0] != '.';
    }
    printf("%d\n", count);
    return !threads || closedir(threads);
}
