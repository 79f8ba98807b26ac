#include "tests/support/system.h"

#include "tests/support/tasks.h"

#include <dirent.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

long system_number(const char *path, const char *key) {
    FILE *file = fopen(path, "r");
    if (!file) {
        return -1;
    }
    long number = -1;
    for (char line[256]; number < 0 && fgets(line, sizeof line, file);) {
        if (strncmp(line, key, strlen(key)) == 0) {
            number = strtol(line + strlen(key), NULL, 10);
        }
    }
    fclose(file);
    return number;
}

static long own_status(const char *key) {
    long number = system_number("/proc/self/status", key);
    expect(number >= 0);
    return number;
}

long system_resident_bytes(void) {
    return own_status("VmRSS:") * 1024;
}

long system_mapped_bytes(void) {
    return own_status("VmSize:") * 1024;
}

long system_threads(void) {
    return own_status("Threads:");
}

long system_open_files(void) {
    DIR *folder = opendir("/proc/self/fd");
    expect(folder);
    long count = 0;
    while (readdir(folder)) {
        count++;
    }
    closedir(folder);
    return count;
}

double system_cpu_seconds(void) {
    struct timespec used;
    expect(clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used) == 0);
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

bool system_resident_falls_to(long bytes) {
    for (int tries = 0; tries < 2000 && system_resident_bytes() > bytes; tries++) {
        usleep(10000);
    }
    return system_resident_bytes() <= bytes;
}

bool system_threads_fall_to(long count) {
    for (int tries = 0; tries < 20000 && system_threads() > count; tries++) {
        usleep(1000);
    }
    return system_threads() <= count;
}

cpu_set_t system_affinity(void) {
    cpu_set_t mask;
    expect(sched_getaffinity(0, sizeof mask, &mask) == 0);
    return mask;
}

int system_last_cpu(void) {
    cpu_set_t mask = system_affinity();
    int cpu = CPU_SETSIZE - 1;
    while (!CPU_ISSET(cpu, &mask)) {
        cpu--;
    }
    return cpu;
}

void system_keep_to_cpu(int cpu) {
    cpu_set_t mask;
    CPU_ZERO(&mask);
    CPU_SET(cpu, &mask);
    expect(sched_setaffinity(0, sizeof mask, &mask) == 0);
}

/* Gives `match` for the call, if its third argument masked is `argument`, and else `otherwise`. */
static bool filter(long call, uint32_t mask, uint32_t argument, uint32_t match,
                   uint32_t otherwise) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)call, 0, 4),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_STMT(BPF_ALU | BPF_AND | BPF_K, mask),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, argument, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, match),
        BPF_STMT(BPF_RET | BPF_K, otherwise)};
    struct sock_fprog whole = {.len = COUNT(steps), .filter = steps};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &whole) == 0;
}

bool system_can_filter(const char *test) {
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        _exit(!filter(SYS_getppid, 0, 0, SECCOMP_RET_ALLOW, SECCOMP_RET_ALLOW));
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child || status != 0) {
        test_skip(test, "seccomp filters cannot be installed here");
        return false;
    }
    return true;
}

void system_refuse(long call, int error) {
    expect(filter(call, 0, 0, SECCOMP_RET_ERRNO | (uint32_t)error, SECCOMP_RET_ALLOW));
}

void system_refuse_guard_regions(void) {
    expect(filter(SYS_madvise, UINT32_MAX, GUARD_INSTALL_ADVICE, SECCOMP_RET_ERRNO | EINVAL,
                  SECCOMP_RET_ALLOW));
}

void system_allow_only_exit(void) {
    expect(filter(SYS_exit_group, 0, 0, SECCOMP_RET_ALLOW, SECCOMP_RET_KILL_PROCESS));
}
