#include "instrument/command/launch/launch.h"

#include "instrument/base/clock.h"
#include "instrument/base/host/installation.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define OBSERVER_NAME "/wsf/instrument.so"

enum { COULD_NOT_START = 127 };
enum { WRITE_ANEW = O_WRONLY | O_CREAT | O_TRUNC };

/* A pipe can be read only once, so it is kept in a file for all the runs. */
static bool copy_input(int source, const char *path) {
    FILE *copy = fopen(path, "we");
    if (!copy) {
        return false;
    }
    char block[1 << 16];
    ssize_t size = 0;
    while ((size = read(source, block, sizeof block)) > 0 &&
           fwrite(block, 1, (size_t)size, copy) == (size_t)size) {
    }
    return fclose(copy) == 0 && size == 0;
}

static bool prepare_input(launcher *self, const char *input, problem *why) {
    bool own = strcmp(input, "-") == 0;
    int source = own ? dup(STDIN_FILENO) : open(input, O_RDONLY | O_CLOEXEC);
    struct stat status;
    bool ready = source >= 0 && fstat(source, &status) == 0;
    if (ready && S_ISREG(status.st_mode) && !own && realpath(input, self->input.text)) {
        close(source);
        return true;
    }
    self->input = scratch_file("input");
    if (!ready || !copy_input(source, self->input.text)) {
        ready =
            problem_set(why, "cannot read the input %s: %s; --input takes a file, or - for a pipe",
                        input, strerror(errno));
    }
    if (source >= 0) {
        close(source);
    }
    return ready;
}

bool launcher_open(launcher *self, const char *input, problem *why) {
    *self = (launcher){.input = {"/dev/null"}};
    if (!scratch_open(why)) {
        return false;
    }
    if (input && !prepare_input(self, input, why)) {
        scratch_close();
        return false;
    }
    return true;
}

void launcher_close(launcher *self) {
    self->input.text[0] = '\0';
    scratch_close();
}

static bool set_variable(const char *name, const char *value) {
    return (value ? setenv(name, value, 1) : unsetenv(name)) == 0;
}

static bool redirect(int target, const char *path, int flags) {
    int descriptor = open(path, flags, S_IRUSR | S_IWUSR);
    return descriptor == target ||
           (descriptor >= 0 && dup2(descriptor, target) >= 0 && close(descriptor) == 0);
}

/* A statically linked program cannot find the observer beside a library, so it is told. */
static bool name_observer(void) {
    const char *chosen = getenv("WSF_OBSERVER");
    char folder[PATH_MAX];
    char path[PATH_MAX + sizeof OBSERVER_NAME];
    if ((chosen && chosen[0]) || !installation_libraries(folder)) {
        return true;
    }
    snprintf(path, sizeof path, "%s%s", folder, OBSERVER_NAME);
    return access(path, R_OK) != 0 || set_variable("WSF_OBSERVER", path);
}

/* Returns only if that failed, with errno set. */
static void become_program(const launcher *self, const launch_request *request, int errors) {
    char workers[16];
    snprintf(workers, sizeof workers, "%d", request->workers);
    if (name_observer() && (!request->workers || set_variable("WSF_WORKERS", workers)) &&
        (!request->policy || set_variable("WSF_POLICY", wsf_policy_name(request->policy))) &&
        set_variable("WSF_TRACE", request->trace) && set_variable("WSF_REPORT", request->report) &&
        set_variable("WSF_EVENTS", request->events) &&
        set_variable("WSF_REPLAY", request->replay) &&
        set_variable("WSF_SAMPLES", request->samples) &&
        redirect(STDIN_FILENO, self->input.text, O_RDONLY) &&
        redirect(STDOUT_FILENO, request->output ? request->output : "/dev/null", WRITE_ANEW) &&
        dup2(errors, STDERR_FILENO) >= 0 && fcntl(STDERR_FILENO, F_SETFD, 0) == 0) {
        if (request->prepare) {
            request->prepare(request->context);
        }
        execvp(request->program[0], request->program);
    }
}

/* Returns 0 and the outcome, or the errno that kept the program from starting. */
static int run_to_end(const launcher *self, const launch_request *request,
                      launch_outcome *outcome) {
    int channel[2];
    if (pipe2(channel, O_CLOEXEC) != 0) {
        return errno;
    }
    int errors[2] = {-1, -1};
    double began = clock_seconds();
    pid_t child = pipe2(errors, O_CLOEXEC) == 0 ? scratch_fork() : -1;
    if (child == 0) {
        become_program(self, request, errors[1]);
        int error = errno;
        _exit(write(channel[1], &error, sizeof error) > 0 ? COULD_NOT_START : EXIT_FAILURE);
    }
    int error = child < 0 ? errno : 0;
    close(channel[1]);
    if (errors[0] >= 0) {
        close(errors[1]);
        if (child > 0) {
            outcome->cut_short = watch_child(child, errors[0], self->timeout);
            outcome->status = scratch_reap(&outcome->usage);
            outcome->seconds = clock_seconds() - began;
            error = read(channel[0], &error, sizeof error) == sizeof error ? error : 0;
        }
        close(errors[0]);
    }
    close(channel[0]);
    return error;
}

static bool could_not_start(const char *name, int error, problem *why) {
    if (error == ENOENT && !strchr(name, '/') && access(name, F_OK) == 0) {
        return problem_set(why, "cannot start %s: it is not in PATH; write ./%s", name, name);
    }
    return problem_set(why, "cannot start %s: %s; name an executable file after --", name,
                       strerror(error));
}

static problem configuration_text(const launch_request *request) {
    problem text = {""};
    if (request->policy) {
        problem_describe(&text, " under %s", wsf_policy_name(request->policy));
    }
    if (request->workers) {
        problem_describe(&text, "%s on %d worker%s", text.text, request->workers,
                         text_plural((unsigned)request->workers));
    }
    if (request->trace) {
        problem_describe(&text, "%s while being recorded", text.text);
    }
    return text;
}

/* "%p" in a path stands for any process's id. */
static bool is_missing(const char *path) {
    const char *mark = path ? strstr(path, "%p") : NULL;
    if (!mark) {
        return path && access(path, F_OK) != 0;
    }
    char pattern[2 * PATH_MAX];
    size_t used = 0;
    for (; *path && used + 2 < sizeof pattern; path++) {
        bool is_mark = path[0] == '%' && path[1] == 'p';
        if (strchr("*?[\\", *path)) {
            pattern[used++] = '\\';
        }
        pattern[used++] = (char)(is_mark ? '*' : *path);
        path += is_mark;
    }
    pattern[used] = '\0';
    /* If the folder cannot be searched, whoever reads the files will say why. */
    glob_t found = {0};
    bool missing = glob(pattern, GLOB_NOSORT | GLOB_ERR, NULL, &found) == GLOB_NOMATCH;
    globfree(&found);
    return missing;
}

static bool judge(const launcher *self, const char *name, const launch_request *request,
                  const launch_outcome *outcome, problem *why) {
    int status = outcome->status;
    int stop = outcome->cut_short.stopped_by;
    if (status == 0 && !is_missing(request->trace) && !is_missing(request->report)) {
        return true;
    }
    problem where = configuration_text(request);
    problem tail = watch_error_tail();
    if (outcome->cut_short.timed_out) {
        problem_describe(why,
                         "%s was still running after %s%s, and was ended; raise --timeout, or use "
                         "a smaller input",
                         name, number_duration(self->timeout).text, where.text);
    } else if (stop == SIGTTIN || stop == SIGTTOU) {
        problem_describe(
            why,
            "%s stopped to use the terminal%s, and was ended; a measured program cannot "
            "have it, so give it its answers through arguments or --input",
            name, where.text);
    } else if (stop != 0) {
        problem_describe(why, "%s stopped on signal %d (%s)%s, and was ended", name, stop,
                         strsignal(stop), where.text);
    } else if (WIFSIGNALED(status)) {
        problem_describe(why, "%s crashed with signal %d (%s)%s", name, WTERMSIG(status),
                         strsignal(WTERMSIG(status)), where.text);
    } else if (status != 0) {
        problem_describe(why, "%s failed with exit status %d%s", name, WEXITSTATUS(status),
                         where.text);
    } else if (strstr(tail.text, "    wsf: ")) {
        problem_describe(why, "%s left no %s%s", name,
                         is_missing(request->trace) ? "trace" : "figures", where.text);
    } else {
        problem_describe(
            why,
            "no report arrived. Either %s never called wsf%s; or it daemonised, or ended "
            "through _exit. It must link libwsf, call wsf_run, stay in the foreground, "
            "and return from main or call exit",
            name, where.text);
    }
    if (tail.text[0]) {
        problem_describe(why, "%s. Its standard error ended:%s", why->text, tail.text);
    }
    return false;
}

bool launcher_execute(const launcher *self, const launch_request *request, launch_outcome *outcome,
                      problem *why) {
    /* A file left by an earlier run must not pass for this one's. */
    if (request->trace) {
        unlink(request->trace);
    }
    if (request->report) {
        unlink(request->report);
    }
    int error = run_to_end(self, request, outcome);
    return !error || could_not_start(request->program[0], error, why);
}

static bool run_preparation(const launcher *self, const launch_request *request, problem *why) {
    launcher bare = {{"/dev/null"}, self->timeout, NULL};
    launch_request shell = {(char *[]){"/bin/sh", "-c", (char *)self->preparation, NULL},
                            .workers = request->workers, .policy = request->policy};
    launch_outcome outcome = {0};
    return launcher_execute(&bare, &shell, &outcome, why) &&
           judge(self, "the --prepare command", &shell, &outcome, why);
}

bool launcher_run(const launcher *self, const launch_request *request, problem *why) {
    launch_outcome own = {0};
    launch_outcome *outcome = request->outcome ? request->outcome : &own;
    return (!self->preparation || run_preparation(self, request, why)) &&
           launcher_execute(self, request, outcome, why) &&
           judge(self, request->program[0], request, outcome, why);
}
