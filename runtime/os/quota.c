#include "runtime/os/quota.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_BYTES = 2 * PATH_MAX };

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static FILE *open_in(const char *folder, const char *name) {
    char path[LINE_BYTES];
    int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* The first two numbers of a file; 0 for each that is missing or is a word such as "max". */
static void read_numbers(const char *folder, const char *name, long long numbers[2]) {
    char line[64] = "";
    FILE *file = open_in(folder, name);
    if (file) {
        if (!fgets(line, sizeof line, file)) {
            line[0] = '\0';
        }
        fclose(file);
    }
    char *rest = NULL;
    numbers[0] = strtoll(line, &rest, 10);
    numbers[1] = strtoll(rest, NULL, 10);
}

static int quota_of_group(const char *folder, bool unified) {
    long long numbers[2];
    read_numbers(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", numbers);
    long long quota = numbers[0];
    long long period = numbers[1];
    if (!unified && quota > 0) {
        read_numbers(folder, "cpu.cfs_period_us", numbers);
        period = numbers[0];
    }
    if (quota <= 0 || period <= 0 || quota / period >= INT_MAX) {
        return INT_MAX;
    }
    return (int)((quota - 1) / period + 1);
}

static bool lists_cpu(char *names) {
    for (const char *name; (name = strsep(&names, ",\n")) != NULL;) {
        if (strcmp(name, "cpu") == 0) {
            return true;
        }
    }
    return false;
}

/* Lines of /proc/self/cgroup are "id:controllers:path"; version 2 lists no controllers. */
static bool find_group(const char *root, bool unified, char group[PATH_MAX]) {
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file) {
        return false;
    }
    bool found = false;
    for (char line[LINE_BYTES]; !found && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        found = rest && (unified ? !*controllers : lists_cpu(controllers));
        if (found) {
            snprintf(group, PATH_MAX, "%s", strsep(&rest, "\n"));
        }
    }
    fclose(file);
    return found;
}

/* mountinfo writes a space, a tab or a backslash as three octal digits after a backslash. */
static char *unescape(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
            *to++ = (char)((from[1] - '0') << 6 | (from[2] - '0') << 3 | (from[3] - '0'));
            from += 3;
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
    return text;
}

/* The mount shows the hierarchy from `top` down; in a container that is the container's group. */
static int quota_under_mount(const char *root, const char *top, const char *mount, bool unified) {
    char group[PATH_MAX];
    if (!find_group(root, unified, group)) {
        return INT_MAX;
    }
    size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(group, top, hidden) != 0 || (group[hidden] && group[hidden] != '/')) {
        return INT_MAX;
    }
    char folder[LINE_BYTES];
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, group + hidden) >= LINE_BYTES) {
        return INT_MAX;
    }
    char *below_mount = folder + strlen(root) + strlen(mount);
    int cpus = quota_of_group(folder, unified);
    for (char *slash; (slash = strrchr(below_mount, '/')) != NULL;) {
        *slash = '\0';
        cpus = smaller(cpus, quota_of_group(folder, unified));
    }
    return cpus;
}

/* "id parent device top mount options... - type source options" */
static int quota_of_mount(const char *root, char *line) {
    char *tail = strstr(line, " - ");
    if (!tail) {
        return INT_MAX;
    }
    *tail = '\0';
    tail += strlen(" - ");
    const char *type = strsep(&tail, " ");
    strsep(&tail, " ");
    bool unified = strcmp(type, "cgroup2") == 0;
    if (!unified && (strcmp(type, "cgroup") != 0 || !lists_cpu(tail))) {
        return INT_MAX;
    }
    for (int field = 0; field < 3; field++) {
        strsep(&line, " ");
    }
    char *top = strsep(&line, " ");
    char *mount = strsep(&line, " ");
    return mount ? quota_under_mount(root, unescape(top), unescape(mount), unified) : INT_MAX;
}

int wsf_quota_cpus(const char *root) {
    int cpus = INT_MAX;
    FILE *mounts = open_in(root, "proc/self/mountinfo");
    if (mounts) {
        for (char line[LINE_BYTES]; fgets(line, sizeof line, mounts);) {
            cpus = smaller(cpus, quota_of_mount(root, line));
        }
        fclose(mounts);
    }
    return cpus;
}
