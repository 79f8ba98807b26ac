#include "runtime/runs/run.h"

#include "runtime/futures/scope.h"
#include "runtime/scheduler/task.h"
#include "runtime/worker/observe.h"

/* Not inlined: see wsf_arch_switch. */
__attribute__((noinline)) int wsf_nested_run(wsf_worker *worker, wsf_fn root, void *arg,
                                             void **result, const void *site) {
    wsf_scope *scope = wsf_scope_take(worker);
    if (!scope) {
        return WSF_ENOMEM;
    }
    wsf_waiter caller = {.site = site};
    scope->root.fn = root;
    scope->root.word = arg;
    scope->outermost = worker->pool->scope->outermost;
    scope->caller = &caller;
    wsf_count(&worker->nested_runs, 1);
    wsf_observe_name(worker, &scope->root);
    wsf_observe_event(worker, WSF_EVENT_RUN, &scope->root, site);
    worker = wsf_task_suspend(worker, &caller, scope);
    int error = scope->error;
    if (result && !error) {
        *result = scope->root.word;
    }
    scope->caller = NULL;
    wsf_scope_give(worker, scope);
    return error;
}
