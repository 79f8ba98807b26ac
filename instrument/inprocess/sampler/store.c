#include "instrument/inprocess/sampler/store.h"

#include "instrument/base/array.h"

#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

enum { MOST_SLOTS = 96, RECORD_WORDS = sizeof(sample_file_record) / sizeof(uint64_t) };

static struct {
    sample_file_module *all;
    size_t count;
    size_t capacity;
    struct {
        uint64_t low;
        uint64_t high;
    } * ranges; /* the same, ascending, and small enough to search for each word of a stack */
    size_t range_capacity;
    bool incomplete;
} modules;

static bool is_code(uint64_t address) {
    size_t low = 0;
    for (size_t high = modules.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (address < modules.ranges[middle].low) {
            high = middle;
        } else if (address >= modules.ranges[middle].high) {
            low = middle + 1;
        } else {
            return true;
        }
    }
    return false;
}

static void add_module(const struct dl_phdr_info *loaded, uint64_t low, uint64_t high) {
    if (!array_reserve(modules.all, modules.capacity, modules.count + 1) ||
        !array_reserve(modules.ranges, modules.range_capacity, modules.count + 1)) {
        modules.incomplete = true;
        return;
    }
    sample_file_module *added = &modules.all[modules.count];
    *added = (sample_file_module){.low = low, .high = high, .bias = loaded->dlpi_addr};
    if (!realpath(loaded->dlpi_name[0] ? loaded->dlpi_name : "/proc/self/exe", added->path)) {
        added->path[0] = '\0';
    }
    size_t place = modules.count++;
    for (; place > 0 && modules.ranges[place - 1].low > low; place--) {
        modules.ranges[place] = modules.ranges[place - 1];
    }
    modules.ranges[place].low = low;
    modules.ranges[place].high = high;
}

static int note_module(struct dl_phdr_info *loaded, size_t size, void *unused) {
    (void)size;
    (void)unused;
    for (size_t i = 0; i < loaded->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &loaded->dlpi_phdr[i];
        uint64_t low = loaded->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X && segment->p_memsz > 0 &&
            !is_code(low)) {
            add_module(loaded, low, low + segment->p_memsz);
        }
    }
    return 0;
}

void store_find_modules(void) {
    dl_iterate_phdr(note_module, NULL);
}

void store_add(sampled_thread *thread, const snapshot *taken, uint64_t weight, bool blocked) {
    if (!array_reserve(thread->words, thread->word_capacity,
                       thread->word_count + RECORD_WORDS + MOST_SLOTS)) {
        thread->status = SAMPLER_NO_MEMORY;
        return;
    }
    if (!is_code(taken->pc)) {
        store_find_modules();
    }
    sample_file_record record = {.time_ns = taken->time_ns,
                                 .weight = weight,
                                 .pc = taken->pc,
                                 .sp = taken->sp,
                                 .fp = taken->fp,
                                 .blocked = blocked,
                                 .late = (taken->header.misc & PERF_RECORD_MISC_CPUMODE_MASK) ==
                                         PERF_RECORD_MISC_USER};
#ifdef __aarch64__
    record.lr = taken->lr & SLOT_ADDRESS_MASK;
#endif
    uint64_t *slots = thread->words + thread->word_count + RECORD_WORDS;
    for (uint64_t i = 0; i < taken->stack_bytes / sizeof *slots && record.slots < MOST_SLOTS; i++) {
        /* The top bits of a return address may be its signature. */
        uint64_t address = taken->stack[i] & SLOT_ADDRESS_MASK;
        if (taken->stack[i] - taken->sp < FRAME_REACH || is_code(address)) {
            slots[record.slots++] = i << SLOT_SHIFT | address;
        }
    }
    memcpy(thread->words + thread->word_count, &record, sizeof record);
    thread->word_count += RECORD_WORDS + record.slots;
}

static void put(FILE *file, const void *items, size_t size, size_t count) {
    if (count > 0) {
        fwrite(items, size, count, file);
    }
}

static sampler_status worst_status(const sampled_thread *threads) {
    sampler_status worst = SAMPLER_PERF_EVENT;
    bool saw_idle_hook = !threads;
    for (const sampled_thread *each = threads; each; each = each->next) {
        sampler_status status =
            each->lost_switches || modules.incomplete ? SAMPLER_NO_MEMORY : each->status;
        worst = status > worst ? status : worst;
        saw_idle_hook |= each->saw_idle_hook;
    }
    return saw_idle_hook ? worst : SAMPLER_OLD_RUNTIME;
}

bool store_write(const char *path, sample_file_process process, sampled_thread *threads) {
    FILE *file = fopen(path, "ae");
    if (!file) {
        return false;
    }
    flock(fileno(file), LOCK_EX);
    process.magic = SAMPLE_FILE_MAGIC;
    process.status = process.status ? process.status : worst_status(threads);
    process.modules = (uint32_t)modules.count;
    for (const sampled_thread *each = threads; each; each = each->next) {
        process.threads++;
    }
    put(file, &process, sizeof process, 1);
    put(file, modules.all, sizeof *modules.all, modules.count);
    for (sampled_thread *each = threads; each; each = each->next) {
        each->times.words = each->word_count;
        put(file, &each->times, sizeof each->times, 1);
        put(file, each->switches, sizeof *each->switches, each->times.switches);
        put(file, each->words, sizeof *each->words, each->word_count);
    }
    bool written = !ferror(file);
    return fclose(file) == 0 && written;
}
