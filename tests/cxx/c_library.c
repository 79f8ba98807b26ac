/* C code that runs C++ callbacks as tasks, and so cannot itself stop their exceptions. */
#include <wsf.h>

WSF_TASK(void, typed, wsf_fn, fn) {
    fn(NULL);
}

void fork_and_touch_in_c(wsf_fn fn) {
    wsf_touch(wsf_fork(fn, NULL));
}

void spawn_and_sync_in_c(wsf_fn fn) {
    wsf_group group = WSF_GROUP_INIT;
    wsf_spawn(&group, fn, NULL);
    wsf_sync(&group);
}

void typed_task_in_c(wsf_fn fn) {
    typed_touch(typed_fork(fn));
}

void scoped_task_in_c(wsf_fn fn) {
    WSF_SPAWN(typed, child, fn);
    WSF_SYNC(typed, child);
}
