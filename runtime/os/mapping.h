/* Memory straight from the kernel. A page costs nothing until it is touched, even in a process that
 * has called mlockall. */
#ifndef RUNTIME_OS_MAPPING_H
#define RUNTIME_OS_MAPPING_H

#include <stdbool.h>
#include <stddef.h>

/* A NUMA node is given by the kernel's number for it, or is this. */
enum { WSF_ANY_NODE = -1 };

size_t wsf_page_size(void);

/* Address space that cannot be accessed yet, and whose pages will come from `node` while that has
 * any. Null if there is no room. */
void *wsf_reserve(size_t bytes, int node);

/* Makes reserved pages readable and writable. False if the kernel has no mapping left. */
bool wsf_commit(void *memory, size_t bytes);

/* Both at once: zeroed memory, or null. */
void *wsf_map(size_t bytes, int node);

/* The usual size of a huge page. */
#define WSF_HUGE_BYTES ((size_t)2 << 20)

/* So much zeroed memory, already faulted in as one huge page if the kernel has one; or null. */
void *wsf_map_huge(int node);

/* Gives back the pages that lie wholly in the range. They then read as zeros. */
void wsf_drop_pages(void *memory, size_t bytes);

/* Whether the user has told the kernel where this thread's memory goes, as numactl does. */
bool wsf_has_memory_policy(void);

#endif
