/* The CPU time that this process's control groups allow. */
#ifndef RUNTIME_OS_QUOTA_H
#define RUNTIME_OS_QUOTA_H

/* In CPUs, rounded up: the tightest quota of its cgroup and those above it, version 1 or 2. INT_MAX
 * if there is none. `root` goes before every path, and is "" except in tests. */
int wsf_quota_cpus(const char *root);

#endif
