/* Programs for `wsf check --races`, chosen by name. A line that must be reported ends in a comment
 * that names its program, and no other line may be. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <wsf.h>

#define APART static __attribute__((noinline, unused))
/* NOLINTNEXTLINE(bugprone-macro-parentheses): a declarator. */
#define TASK(name) APART void *name(__attribute__((unused)) void *arg)
#define BODY(name) APART void name(size_t begin, size_t end, __attribute__((unused)) void *context)

enum { MANY = 100 };

long total;
long cells[MANY];
char text[32] = "futures";
static wsf_future gate;

/* The compiler must take the bytes to be read and written here. */
APART void escape(const volatile void *bytes) {
    __asm__ volatile("" : : "r"(bytes) : "memory");
}

static void *both(wsf_fn one, wsf_fn other, void *arg) {
    wsf_future future = wsf_fork(one, arg); /* the fork */
    other(arg);
    return wsf_touch(future);
}

TASK(add) {
    total += 1; /* global escaped wrong_order nested released crash read_lock unlocked */
    return NULL;
}

TASK(add_again) {
    total += 2; /* global escaped wrong_order nested released crash allowed_less */
    return NULL;
}

TASK(nothing) {
    return NULL;
}

/* ---- Constructs ---- */

TASK(global) {
    return both(add, add_again, NULL);
}

TASK(fork_and_leave) {
    gate = wsf_fork(add, NULL); /* the escaping fork */
    return NULL;
}

TASK(escaped) {
    wsf_touch(wsf_fork(fork_and_leave, NULL));
    add_again(NULL);
    return wsf_touch(gate);
}

TASK(wrong_order) {
    wsf_future first = wsf_fork(nothing, NULL);
    wsf_future second = wsf_fork(add, NULL);
    wsf_touch(first);
    add_again(NULL);
    return wsf_touch(second);
}

TASK(nested) {
    wsf_future outer = wsf_fork(add, NULL);
    wsf_run(add_again, NULL, NULL);
    return wsf_touch(outer);
}

TASK(released) {
    wsf_release(wsf_fork(add, NULL));
    return add_again(NULL);
}

TASK(add_after_gate) {
    wsf_get(gate);
    return add(NULL);
}

TASK(ordered) {
    wsf_run(fork_and_leave, NULL, NULL);
    wsf_runtime *other;
    wsf_runtime_create(NULL, &other);
    wsf_runtime_run(other, add, NULL, NULL);
    wsf_runtime_destroy(other);
    gate = wsf_promise();
    wsf_group group = WSF_GROUP_INIT;
    wsf_spawn(&group, add_after_gate, NULL);
    add_again(NULL);
    wsf_fulfill(gate, NULL);
    wsf_sync(&group);
    return add_again(NULL);
}

BODY(shift) {
    for (size_t i = begin; i < end; i++) {
        cells[i] = cells[i + 1]; /* loop */
    }
}

TASK(loop) {
    return (void *)(intptr_t)wsf_loop(0, 2, shift, NULL);
}

BODY(set_total) {
    total = (long)(end - begin); /* counted */
}

TASK(counted) {
    return (void *)(intptr_t)wsf_for(0, MANY, 1, set_total, NULL);
}

TASK(crash) {
    global(NULL);
    abort();
}

/* ---- Bytes and strings ---- */

BODY(own_byte) {
    for (size_t i = begin; i < end; i++) {
        text[i] = 'a';
    }
}

TASK(neighbours) {
    return (void *)(intptr_t)wsf_loop(0, sizeof text - 1, own_byte, NULL);
}

TASK(measure) {
    return (void *)strlen(text); /* strings */
}

TASK(overwrite) {
    return memset(text + 7, 0, 3); /* strings */
}

TASK(strings) {
    return both(measure, overwrite, NULL);
}

/* ---- The heap ---- */

TASK(put) {
    ((volatile long *)arg)[1] = 1; /* heap free_first free_last local returned late vla */
    return NULL;
}

TASK(take) {
    return (void *)((volatile long *)arg)[1]; /* heap local */
}

TASK(discard) {
    free(arg); /* free_first free_last */
    return NULL;
}

TASK(heap) {
    return both(put, take, malloc(40)); /* the allocation */
}

TASK(free_first) {
    return both(discard, put, malloc(4000));
}

TASK(free_last) {
    return both(put, discard, malloc(40));
}

typedef struct {
    long words[20];
} large;

WSF_TASK(large, widen, long, word) {
    return (large){{word}};
}

WSF_TASK(long, twice, long, word) {
    return 2 * word;
}

static void sum_large(size_t begin, size_t end, void *sum, void *context) {
    (void)context;
    ((large *)sum)->words[0] += (long)(end - begin);
}

static void join_large(void *left, const void *right, void *context) {
    (void)context;
    ((large *)left)->words[0] += ((const large *)right)->words[0];
}

/* Parallel pieces get the same blocks, stacks, mappings and frames, one after another. */
BODY(use_and_return) {
    long on_stack[end - begin + 1];
    put(on_stack);
    char *by_libc = strdup(text);
    by_libc[0] = 0;
    escape(by_libc);
    by_libc = realloc(by_libc, 1 << 18);
    put(by_libc);
    free(by_libc);
    void *mapping = mmap(NULL, 1 << 18, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    put(mapping);
    munmap(mapping, 1 << 18);
    large sum = widen_touch(widen_fork(twice_touch(twice_fork(0))));
    wsf_reduce(0, 3, 1, &sum, sizeof sum, sum_large, join_large, NULL);
    wsf_reduce(0, 3, 1, &sum, sizeof(long), sum_large, join_large, NULL);
}

TASK(reused) {
    return (void *)(intptr_t)wsf_loop(0, MANY, use_and_return, NULL);
}

/* ---- Frames ---- */

TASK(local) {
    long pair[2] = {0};
    both(put, take, pair);
    return NULL;
}

APART wsf_future lend(wsf_fn user) { /* returned late */
    long lent[2];
    wsf_future future = wsf_fork(user, lent);
    escape(lent);
    return future;
}

TASK(returned) {
    return wsf_touch(lend(put));
}

TASK(put_after_gate) {
    wsf_get(gate);
    return put(arg);
}

TASK(late) {
    gate = wsf_promise();
    wsf_future future = lend(put_after_gate);
    wsf_fulfill(gate, NULL);
    return wsf_touch(future);
}

APART wsf_future lend_array(size_t count) { /* vla */
    long lent[count];
    return wsf_fork(put, lent);
}

TASK(vla) {
    return wsf_touch(lend_array(strlen(text)));
}

TASK(put_where_told) {
    return put(wsf_get(gate));
}

APART void serve(wsf_future server) {
    long buffer[8];
    wsf_fulfill(gate, buffer);
    wsf_touch(server);
}

/* The second frame lies where the first did. */
TASK(new_frame) {
    gate = wsf_promise();
    serve(lend(put_where_told));
    return NULL;
}

/* ---- Locks, atomics and a worker's own data ---- */

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spinlock;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static _Thread_local long own_count;
static _Thread_local long *own_buffer;
long flag;

static void initialise(void) {
    cells[0] = 1;
}

TASK(add_locked) {
    pthread_mutex_lock(&mutex);
    add(NULL);
    pthread_mutex_unlock(&mutex);
    return NULL;
}

BODY(keep_apart) {
    pthread_once(&once, initialise);
    add_locked(NULL);
    pthread_spin_lock(&spinlock);
    cells[1] += cells[0];
    pthread_spin_unlock(&spinlock);
    if (begin % 2 ? pthread_rwlock_rdlock(&rwlock) : pthread_rwlock_wrlock(&rwlock)) {
        abort();
    }
    (begin % 2 ? take : put)(cells + 2);
    pthread_rwlock_unlock(&rwlock);
    __atomic_fetch_add(&flag, (long)end, __ATOMIC_RELAXED);
    ((long *)context)[wsf_worker_id()] += (long)end;
}

BODY(keep_to_thread) {
    own_count += (long)(end - begin);
    own_buffer = own_buffer ? own_buffer : malloc(16);
    put(own_buffer);
}

TASK(synchronised) {
    pthread_spin_init(&spinlock, 0);
    long *by_worker = calloc((size_t)wsf_worker_count(), sizeof *by_worker);
    wsf_loop(0, MANY, keep_apart, by_worker);
    wsf_loop(0, MANY, keep_to_thread, NULL);
    free(by_worker);
    return NULL;
}

TASK(unlocked) {
    return both(add_locked, add, NULL);
}

TASK(add_read_locked) {
    pthread_rwlock_rdlock(&rwlock);
    add(NULL);
    pthread_rwlock_unlock(&rwlock);
    return NULL;
}

TASK(read_lock) {
    return both(add_read_locked, add_read_locked, NULL);
}

TASK(raise_flag) {
    __atomic_store_n(&flag, 1, __ATOMIC_RELEASE); /* half_atomic */
    return NULL;
}

TASK(peek) {
    escape((void *)flag); /* half_atomic */
    return NULL;
}

TASK(half_atomic) {
    return both(raise_flag, peek, NULL);
}

TASK(share_by_mistake) {
    cells[wsf_worker_id()]++;
    escape(cells);
    total++; /* beside_worker_data */
    return NULL;
}

TASK(beside_worker_data) {
    return both(share_by_mistake, share_by_mistake, NULL);
}

TASK(allowed) {
    wsf_allow_race(&total, sizeof total);
    return global(NULL);
}

TASK(allowed_less) {
    wsf_allow_race(&total, sizeof total - 1);
    return both(add_again, add_again, NULL);
}

TASK(use_and_drop) {
    take(arg);
    if (__atomic_fetch_sub((long *)arg, 1, __ATOMIC_ACQ_REL) == 1) {
        free(arg);
    }
    return NULL;
}

TASK(reference_count) {
    long *shared = calloc(2, sizeof *shared);
    shared[0] = 2;
    return both(use_and_drop, use_and_drop, shared);
}

TASK(await_flag) {
    while (!__atomic_load_n(&flag, __ATOMIC_ACQUIRE)) { /* the spin */
    }
    return NULL;
}

TASK(spin) {
    return both(await_flag, raise_flag, NULL);
}

/* ---- Outside threads ---- */

static wsf_future promises[2];
static sem_t buffer_free;

TASK(feed) {
    for (int i = 0; i < 2; i++) {
        sem_wait(&buffer_free);
        total = i; /* outside_early */
        wsf_fulfill(promises[i], NULL);
    }
    return NULL;
}

APART void consume(bool early) {
    pthread_t feeder;
    total = 0;
    sem_init(&buffer_free, 0, 0);
    promises[0] = wsf_promise();
    promises[1] = wsf_promise();
    pthread_create(&feeder, NULL, feed, NULL);
    for (int i = 0; i < 2; i++) {
        sem_post(&buffer_free);
        if (early) {
            escape((void *)total); /* outside_early */
        }
        wsf_touch(promises[i]);
        escape((void *)total);
    }
    pthread_join(feeder, NULL);
}

TASK(outside) {
    consume(false);
    return NULL;
}

TASK(outside_early) {
    consume(true);
    return NULL;
}

/* ---- What cannot be checked ---- */

TASK(leave) {
    exit(0);
}

TASK(endless) {
    while (!flag) {
        wsf_fork(nothing, NULL);
    }
    return NULL;
}

#define PROGRAMS(each)                                                                             \
    each(global) each(escaped) each(wrong_order) each(nested) each(released) each(ordered)         \
        each(loop) each(counted) each(crash) each(neighbours) each(strings) each(heap)             \
            each(free_first) each(free_last) each(reused) each(local) each(returned) each(late)    \
                each(vla) each(new_frame) each(synchronised) each(unlocked) each(read_lock)        \
                    each(half_atomic) each(beside_worker_data) each(allowed) each(allowed_less)    \
                        each(reference_count) each(spin) each(outside) each(outside_early)         \
                            each(leave) each(endless) each(add)
#define ROW(name) {#name, name},

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        wsf_fn root;
    } programs[] = {PROGRAMS(ROW)};
    int runs = 0;
    for (int word = 1; word < argc; word++) {
        for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
            runs += !strcmp(argv[word], programs[i].name) && !wsf_run(programs[i].root, NULL, NULL);
        }
    }
    return runs != argc - 1;
}
