#include "instrument/command/launch/launch.h"

#include "instrument/base/host/installation.h"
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

enum { TAIL_BYTES = 600, TAIL_LINES = 8, COULD_NOT_START = 127 };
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
    *self = (launcher){{"/dev/null"}};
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
static void become_program(const launcher *self, const launch_request *request) {
    char workers[16];
    snprintf(workers, sizeof workers, "%d", request->workers);
    if (name_observer() && (!request->workers || set_variable("WSF_WORKERS", workers)) &&
        (!request->policy || set_variable("WSF_POLICY", wsf_policy_name(request->policy))) &&
        set_variable("WSF_TRACE", request->trace) && set_variable("WSF_REPORT", request->report) &&
        set_variable("WSF_EVENTS", request->events) &&
        set_variable("WSF_REPLAY", request->replay) &&
        redirect(STDIN_FILENO, self->input.text, O_RDONLY) &&
        redirect(STDOUT_FILENO, request->output ? request->output : "/dev/null", WRITE_ANEW) &&
        redirect(STDERR_FILENO, scratch_file("stderr").text, WRITE_ANEW)) {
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
    pid_t child = scratch_fork();
    if (child == 0) {
        become_program(self, request);
        int error = errno;
        _exit(write(channel[1], &error, sizeof error) > 0 ? COULD_NOT_START : EXIT_FAILURE);
    }
    int error = child < 0 ? errno : 0;
    close(channel[1]);
    if (child > 0) {
        outcome->status = scratch_wait(&outcome->usage);
        if (read(channel[0], &error, sizeof error) != sizeof error) {
            error = 0;
        }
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

problem launcher_error_tail(void) {
    char bytes[TAIL_BYTES + 1] = "";
    size_t size = 0;
    FILE *file = fopen(scratch_file("stderr").text, "re");
    if (file) {
        fseek(file, -TAIL_BYTES, SEEK_END);
        size = fread(bytes, 1, TAIL_BYTES, file);
        fclose(file);
    }
    size_t start = size;
    for (int lines = 0; start > 0 && (bytes[start - 1] != '\n' || ++lines <= TAIL_LINES); start--) {
        if ((unsigned char)bytes[start - 1] < ' ' && bytes[start - 1] != '\n') {
            bytes[start - 1] = ' ';
        }
    }
    problem tail = {""};
    char *rest = NULL;
    for (char *line = strtok_r(bytes + start, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest)) {
        problem_describe(&tail, "%s\n    %s", tail.text, line);
    }
    return tail;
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

static bool judge(const launch_request *request, int status, problem *why) {
    if (status == 0 && !is_missing(request->trace) && !is_missing(request->report)) {
        return true;
    }
    const char *name = request->program[0];
    problem where = configuration_text(request);
    problem tail = launcher_error_tail();
    if (WIFSIGNALED(status)) {
        problem_describe(why, "%s crashed with signal %d (%s)%s", name, WTERMSIG(status),
                         strsignal(WTERMSIG(status)), where.text);
    } else if (status != 0) {
        problem_describe(why, "%s failed with exit status %d%s", name, WEXITSTATUS(status),
                         where.text);
    } else if (strstr(tail.text, "    wsf: ")) {
        problem_describe(why, "%s left no %s%s", name,
                         is_missing(request->trace) ? "trace" : "figures", where.text);
    } else {
        problem_describe(why,
                         "%s never called wsf%s; it must link libwsf, call wsf_run, and end by "
                         "returning from main or calling exit",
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

bool launcher_run(const launcher *self, const launch_request *request, problem *why) {
    launch_outcome outcome = {0};
    return launcher_execute(self, request, &outcome, why) && judge(request, outcome.status, why);
}
