/* Usage: spawns_fixture NAME. One tree of tasks, made in three ways; or a misuse of spawns. */
#include <stdio.h>
#include <string.h>
#include <wsf.h>

enum { DEPTH = 5, FANOUT = 3 };

static void *by_handles(void *depth) {
    wsf_future children[FANOUT];
    int count = 0;
    for (; depth && count < FANOUT; count++) {
        children[count] = wsf_fork(by_handles, (void *)((uintptr_t)depth - 1)); /* site: handles */
    }
    while (count > 0) {
        wsf_touch(children[--count]);
    }
    return NULL;
}

static void *by_group(void *depth) {
    wsf_group children = WSF_GROUP_INIT;
    for (int i = 0; depth && i < FANOUT; i++) {
        wsf_spawn(&children, by_group, (void *)((uintptr_t)depth - 1)); /* site: group */
    }
    wsf_sync(&children);
    return NULL;
}

WSF_TASK(void, tree, uintptr_t, depth) {
    WSF_CHILD(tree) children[FANOUT];
    int count = 0;
    for (; depth && count < FANOUT; count++) {
        WSF_SPAWN_INTO(tree, children[count], depth - 1); /* site: scoped */
    }
    while (count > 0) {
        WSF_SYNC(tree, children[--count]);
    }
}

static void *by_children(void *depth) {
    tree((uintptr_t)depth);
    return NULL;
}

static void *leave_a_group(void *unused) {
    wsf_group synced = WSF_GROUP_INIT;
    wsf_group left = WSF_GROUP_INIT;
    wsf_spawn(&synced, by_group, NULL);
    wsf_spawn(&left, by_group, NULL); /* site: unsynced-group */
    wsf_sync(&synced);
    return unused;
}

static void *leave_a_child(void *unused) {
    static WSF_CHILD(tree) left;
    WSF_SPAWN_INTO(tree, left, 0); /* site: unsynced-child */
    return unused;
}

static void *leave_in_a_future(void *unused) {
    return wsf_touch(wsf_fork(leave_a_child, unused));
}

static wsf_group shared_group;
static WSF_CHILD(tree) shared_child;

static void *spawn_into_shared(void *unused) {
    wsf_spawn(&shared_group, by_group, NULL); /* site: foreign-spawn */
    return unused;
}

static void *sync_shared_group(void *unused) {
    wsf_sync(&shared_group); /* site: foreign-sync */
    return unused;
}

static void *sync_shared_child(void *unused) {
    WSF_SYNC(tree, shared_child); /* site: foreign-child */
    return unused;
}

static void *share(wsf_fn other) {
    wsf_spawn(&shared_group, by_group, NULL);
    WSF_SPAWN_INTO(tree, shared_child, 0);
    return wsf_touch(wsf_fork(other, NULL));
}

static void *share_with(void *other) {
    return share(*(wsf_fn *)other);
}

int main(int argc, char **argv) {
    static struct {
        const char *name;
        wsf_fn root, other;
    } programs[] = {{"handles", by_handles, NULL},
                    {"group", by_group, NULL},
                    {"scoped", by_children, NULL},
                    {"unsynced-group", leave_a_group, NULL},
                    {"unsynced-child", leave_in_a_future, NULL},
                    {"foreign-spawn", share_with, spawn_into_shared},
                    {"foreign-sync", share_with, sync_shared_group},
                    {"foreign-child", share_with, sync_shared_child}};
    for (size_t i = 0; argc == 2 && i < sizeof programs / sizeof *programs; i++) {
        if (strcmp(argv[1], programs[i].name) == 0) {
            return wsf_run(programs[i].root,
                           programs[i].other ? (void *)&programs[i].other : (void *)DEPTH, NULL);
        }
    }
    fputs("spawns_fixture: give the name of a program\n", stderr);
    return 2;
}
