/* Reads what this process uses, and narrows what it is allowed to do. */
#ifndef TESTS_SUPPORT_SYSTEM_H
#define TESTS_SUPPORT_SYSTEM_H

#include <sched.h>
#include <stdbool.h>

#define MAPPINGS_LIMIT "/proc/sys/vm/max_map_count"
#define GUARD_INSTALL_ADVICE 102 /* MADV_GUARD_INSTALL, which older headers lack */

/* A reason for runs_unless. */
#define OWN_MEMORY "uses memory of its own in the process"

/* The first number after `key` in a file; -1 if either is missing. The key "" matches line one. */
long system_number(const char *path, const char *key);

long system_resident_bytes(void);
long system_mapped_bytes(void);
long system_threads(void);
long system_open_files(void);
double system_cpu_seconds(void); /* of all threads */

/* Memory may go back a moment after a run, so this waits for it. */
bool system_resident_falls_to(long bytes);

/* A joined thread stays in the kernel's count for a moment, so this waits for the count to fall. */
bool system_threads_fall_to(long count);

cpu_set_t system_affinity(void); /* of the calling thread */
int system_last_cpu(void);       /* the highest in that mask */
void system_keep_to_cpu(int cpu);

/* Seccomp filters, which bind the calling thread and those that it goes on to start, for good. If
 * they are not to be had, system_can_filter reports the test skipped. */
bool system_can_filter(const char *test);
void system_refuse(long call, int error);
void system_refuse_guard_regions(void); /* as a kernel before Linux 6.13 does */
void system_allow_only_exit(void);      /* any other call kills the process */

#endif
