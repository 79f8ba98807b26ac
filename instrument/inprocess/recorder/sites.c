#include "instrument/inprocess/recorder/sites.h"

#include "instrument/base/array.h"
#include "instrument/base/numbering.h"

#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define MAX_BUILD_ID_BYTES 64

static struct {
    pthread_mutex_t lock;
    numbering numbers;
    dag_site *sites;
    uint32_t site_count; /* those that have been filled in, if only as unknown */
    size_t site_capacity;
    numbering module_numbers; /* by load bias, plus one */
    dag_module *modules;
    uint32_t module_count;
    size_t module_capacity;
} known = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Relaxed throughout: it only keeps numbers apart. */
static _Atomic uint32_t last_number;

#define DEFERRED_CELLS (1U << 18)

/* A hash table of the sites that wait to be looked up, at most half full. It is read without the
 * lock, since every worker comes by the same sites. */
static struct {
    pthread_mutex_t lock;
    uint32_t count;
} deferring = {.lock = PTHREAD_MUTEX_INITIALIZER};

typedef struct {
    _Atomic uint64_t address;
    uint32_t number;
} deferred_site;

static deferred_site deferred[DEFERRED_CELLS];

typedef struct {
    uintptr_t address;
    uintptr_t bias;
    const char *name; /* the loader's; null if no module holds the address */
    char build_id[2 * MAX_BUILD_ID_BYTES + 1];
} search;

static size_t round_up(size_t size, size_t alignment) {
    return (size + alignment - 1) / alignment * alignment;
}

static void read_build_id(const char *notes, const ElfW(Phdr) * segment, char *hex) {
    size_t alignment = segment->p_align == 8 ? 8 : 4;
    for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= segment->p_memsz;) {
        const ElfW(Nhdr) *note = (const void *)(notes + at);
        size_t contents = round_up(at + sizeof *note + note->n_namesz, alignment);
        at = round_up(contents + note->n_descsz, alignment);
        if (at <= segment->p_memsz && note->n_type == NT_GNU_BUILD_ID &&
            note->n_namesz == sizeof ELF_NOTE_GNU &&
            memcmp(note + 1, ELF_NOTE_GNU, sizeof ELF_NOTE_GNU) == 0 &&
            note->n_descsz <= MAX_BUILD_ID_BYTES) {
            for (size_t i = 0; i < note->n_descsz; i++) {
                snprintf(hex + 2 * i, 3, "%02x", (unsigned char)notes[contents + i]);
            }
        }
    }
}

/* The kernel's name for the file that is mapped at an address. Unlike the loader's, it is absolute,
 * so it holds after a chdir, and the executable has one. */
static char *mapped_file(uintptr_t address) {
    FILE *maps = fopen("/proc/self/maps", "re");
    char *line = NULL;
    char *path = NULL;
    size_t size = 0;
    while (maps && !path && getline(&line, &size, maps) > 0) {
        char *rest;
        uintptr_t low = strtoull(line, &rest, 16);
        const char *name = strchr(line, '/');
        if (name && low <= address && address < strtoull(rest + 1, NULL, 16)) {
            path = strndup(name, strcspn(name, "\n"));
        }
    }
    free(line);
    if (maps) {
        fclose(maps);
    }
    return path;
}

static int examine(struct dl_phdr_info *module, size_t size, void *context) {
    (void)size;
    search *wanted = context;
    const ElfW(Phdr) *end = module->dlpi_phdr + module->dlpi_phnum;
    bool holds = false;
    for (const ElfW(Phdr) *segment = module->dlpi_phdr; segment < end; segment++) {
        holds |= segment->p_type == PT_LOAD &&
                 wanted->address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz;
    }
    if (!holds) {
        return 0;
    }
    for (const ElfW(Phdr) *segment = module->dlpi_phdr; segment < end; segment++) {
        if (segment->p_type == PT_NOTE) {
            read_build_id((const char *)(module->dlpi_addr + segment->p_vaddr), segment,
                          wanted->build_id);
        }
    }
    wanted->bias = module->dlpi_addr;
    wanted->name = module->dlpi_name;
    return 1;
}

/* DAG_NONE if memory runs out. */
static uint32_t module_number(const search *found) {
    numbering_cell *cell = numbering_find(&known.module_numbers, found->bias);
    if (cell && strcmp(known.modules[cell->number - 1].build_id, found->build_id) == 0) {
        return cell->number - 1;
    }
    char *path = mapped_file(found->address);
    dag_module module = {path ? path : strdup(found->name), strdup(found->build_id), found->bias};
    uint32_t number = known.module_count + 1;
    if (!module.path || !module.build_id ||
        !array_reserve(known.modules, known.module_capacity, number) ||
        (!cell && !numbering_add(&known.module_numbers, found->bias, number))) {
        free(module.path);
        free(module.build_id);
        return DAG_NONE;
    }
    if (cell) {
        cell->number = number; /* another module was loaded in the place of one that is gone */
    }
    known.modules[known.module_count] = module;
    return known.module_count++;
}

static uint32_t next_number(void) {
    return atomic_fetch_add_explicit(&last_number, 1, memory_order_relaxed) + 1;
}

static bool fill_up_to(uint32_t number) {
    if (!array_reserve(known.sites, known.site_capacity, (size_t)number + 1)) {
        return false;
    }
    while (known.site_count <= number) {
        known.sites[known.site_count++] = (dag_site){DAG_NONE, 0};
    }
    return true;
}

static bool place_site(uint32_t number, const search *found) {
    if (!fill_up_to(number)) {
        return false;
    }
    uint32_t module = found->name ? module_number(found) : DAG_NONE;
    known.sites[number] =
        (dag_site){module, module == DAG_NONE ? found->address : found->address - found->bias};
    return true;
}

static const numbering_cell *add_site(const search *found) {
    uint32_t number = next_number();
    return place_site(number, found) ? numbering_add(&known.numbers, found->address, number) : NULL;
}

uint32_t site_number(const void *address) {
    /* Before the lock is taken: the loader has one of its own, and may be running the caller. */
    search found = {.address = (uintptr_t)address};
    dl_iterate_phdr(examine, &found);

    pthread_mutex_lock(&known.lock);
    const numbering_cell *cell = numbering_find(&known.numbers, found.address);
    cell = cell ? cell : add_site(&found);
    uint32_t number = cell ? cell->number : 0;
    pthread_mutex_unlock(&known.lock);
    return number;
}

/* Acquire: pairs with the release in site_number_in_handler, so that the number is seen too. */
static uint64_t address_in(deferred_site *cell) {
    return atomic_load_explicit(&cell->address, memory_order_acquire);
}

static deferred_site *deferred_cell(uint64_t address) {
    uint32_t at = (uint32_t)(address * 0x9e3779b97f4a7c15U >> 32) % DEFERRED_CELLS;
    for (uint64_t there; (there = address_in(&deferred[at])) && there != address;) {
        at = (at + 1) % DEFERRED_CELLS;
    }
    return &deferred[at];
}

uint32_t site_number_in_handler(uint64_t address) {
    deferred_site *cell = deferred_cell(address);
    if (address_in(cell) == address) {
        return cell->number;
    }
    pthread_mutex_lock(&deferring.lock);
    cell = deferred_cell(address);
    if (!address_in(cell) && deferring.count < DEFERRED_CELLS / 2) {
        deferring.count++;
        cell->number = next_number();
        atomic_store_explicit(&cell->address, address, memory_order_release);
    }
    uint32_t number = cell->number;
    pthread_mutex_unlock(&deferring.lock);
    return number;
}

/* A site that there is no memory for stays unknown. */
static void look_up_deferred(void) {
    for (deferred_site *cell = deferred; cell < deferred + DEFERRED_CELLS; cell++) {
        if (address_in(cell)) {
            search found = (search){.address = address_in(cell)};
            dl_iterate_phdr(examine, &found);
            pthread_mutex_lock(&known.lock);
            place_site(cell->number, &found);
            pthread_mutex_unlock(&known.lock);
        }
    }
}

void sites_write_summary(trace_summary summary, trace_sink *sink) {
    uint32_t last = atomic_load_explicit(&last_number, memory_order_relaxed);
    pthread_mutex_lock(&known.lock);
    bool any_deferred = last > known.numbers.count;
    pthread_mutex_unlock(&known.lock);
    if (any_deferred) {
        look_up_deferred();
    }
    pthread_mutex_lock(&known.lock);
    if (!fill_up_to(last)) {
        sink_fail(sink, ENOMEM);
    }
    summary.site_count = known.site_count;
    summary.sites = known.sites;
    summary.module_count = known.module_count;
    summary.modules = known.modules;
    summary_write(&summary, sink);
    pthread_mutex_unlock(&known.lock);
}
