#include "instrument/command/launch/scratch.h"

#include "instrument/base/signals.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONGEST_NAME = 64 };

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXFSZ};
enum { FATAL_SIGNALS = sizeof fatal_signals / sizeof fatal_signals[0] };

static char folder[PATH_MAX - LONGEST_NAME];
static volatile sig_atomic_t child;
static struct sigaction inherited[FATAL_SIGNALS];

/* Runs in a signal handler too, hence getdents64 and not readdir. */
static void remove_folder(void) {
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    _Alignas(struct dirent64) char entries[4096];
    for (ssize_t size; (size = getdents64(descriptor, entries, sizeof entries)) > 0;) {
        for (ssize_t at = 0; at < size;) {
            const struct dirent64 *entry = (const struct dirent64 *)(entries + at);
            unlinkat(descriptor, entry->d_name, 0);
            at += entry->d_reclen;
        }
    }
    close(descriptor);
    rmdir(folder);
}

static int end_child(struct rusage *usage) {
    int status = 0;
    if (child > 0) {
        kill(-child, SIGKILL);
        wait4(child, &status, 0, usage);
        /* As subreaper we inherit the rest of the group, and so can see them gone. */
        while (waitpid(-child, NULL, 0) > 0) {
        }
        child = 0;
    }
    return status;
}

static void on_fatal_signal(int number) {
    int error = errno;
    end_child(NULL);
    remove_folder();
    signal(number, SIG_DFL);
    raise(number);
    errno = error;
}

static void catch_signals(void) {
    struct sigaction action = {.sa_handler = on_fatal_signal};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < FATAL_SIGNALS; i++) {
        sigaction(fatal_signals[i], NULL, &inherited[i]);
        /* Under nohup, a hang-up is meant to change nothing. */
        if (inherited[i].sa_handler != SIG_IGN) {
            sigaction(fatal_signals[i], &action, NULL);
        }
    }
    /* Were it inherited as ignored, there would be no exit status to wait for. */
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
}

static void restore_signals(void) {
    for (size_t i = 0; i < FATAL_SIGNALS; i++) {
        sigaction(fatal_signals[i], &inherited[i], NULL);
    }
}

bool scratch_open(problem *why) {
    const char *parent = getenv("TMPDIR");
    parent = parent && parent[0] ? parent : "/tmp";
    char absolute[PATH_MAX];
    sigset_t before = signals_hold();
    bool made = realpath(parent, absolute) &&
                snprintf(folder, sizeof folder, "%s/wsf-XXXXXX", absolute) < (int)sizeof folder &&
                mkdtemp(folder);
    if (made) {
        catch_signals();
    }
    signals_allow(&before);
    return made ||
           problem_set(why,
                       "cannot make a temporary folder in %s: %s; set TMPDIR to a writable one",
                       parent, strerror(errno));
}

void scratch_close(void) {
    sigset_t before = signals_hold();
    remove_folder();
    restore_signals();
    signals_allow(&before);
}

scratch_name scratch_file(const char *name) {
    scratch_name path;
    snprintf(path.text, sizeof path.text, "%s/%.63s", folder, name);
    return path;
}

pid_t scratch_fork(void) {
    sigset_t before = signals_hold();
    pid_t forked = fork();
    if (forked == 0) {
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        restore_signals();
    } else if (forked > 0) {
        /* Both sides do it, as either may run first. */
        setpgid(forked, forked);
        child = forked;
    }
    signals_allow(&before);
    return forked;
}

int scratch_reap(struct rusage *usage) {
    sigset_t before = signals_hold();
    int status = end_child(usage);
    signals_allow(&before);
    return status;
}
