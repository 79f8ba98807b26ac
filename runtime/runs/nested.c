#include "runtime/runs/run.h"

#include "runtime/futures/scope.h"
#include "runtime/scheduler/task.h"
#include "runtime/worker/observe.h"

/* Each worker keeps one scope, so that a loop of nested runs does not take the runtime's lock. */
static wsf_scope *take_scope(wsf_worker *worker) {
    wsf_scope *scope = worker->spare_scope;
    if (scope && wsf_scope_reuse(scope, worker->id)) {
        worker->spare_scope = NULL;
        return scope;
    }
    pthread_mutex_lock(&worker->runtime->lock);
    scope = wsf_scope_take(worker->runtime, worker->id);
    pthread_mutex_unlock(&worker->runtime->lock);
    return scope;
}

static void give_scope(wsf_worker *worker, wsf_scope *scope) {
    if (!worker->spare_scope) {
        worker->spare_scope = scope;
        return;
    }
    pthread_mutex_lock(&worker->runtime->lock);
    wsf_scope_give(scope);
    pthread_mutex_unlock(&worker->runtime->lock);
}

int wsf_nested_run(wsf_worker *worker, wsf_fn root, void *arg, void **result, const void *site) {
    wsf_scope *scope = take_scope(worker);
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
    worker =
        wsf_task_suspend(worker, &caller, (wsf_request){.kind = WSF_REQUEST_RUN, .scope = scope});
    int error = scope->error;
    if (result && !error) {
        *result = scope->root.word;
    }
    scope->caller = NULL;
    give_scope(worker, scope);
    return error;
}
