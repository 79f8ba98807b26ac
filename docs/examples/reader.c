/* A reader thread feeds futures through promises. No worker is held up by the reading, and the
 * first lines are worked on while later ones are still to come. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <wsf.h>

enum { LINES = 5 };

typedef struct {
    FILE *input;
    wsf_future lines[LINES];
    pthread_t thread;
} reader;

/* Every promise must get a value before the run returns, so a missing line is a null one. */
static void *read_lines(void *argument) {
    const reader *self = argument;
    for (int i = 0; i < LINES; i++) {
        char *line = NULL;
        size_t room = 0;
        if (getline(&line, &room, self->input) < 0) {
            free(line);
            line = NULL;
        }
        wsf_fulfill(self->lines[i], line);
    }
    return NULL;
}

WSF_TASK(long, count_words, wsf_future, promise) {
    char *line = wsf_touch(promise);
    long words = 0;
    for (const char *letter = line; letter && *letter; letter++) {
        words += *letter > ' ' && (letter == line || letter[-1] <= ' ');
    }
    free(line);
    return words;
}

/* -1 if the thread cannot be started. */
WSF_TASK(long, count_all, reader *, source) {
    for (int i = 0; i < LINES; i++) {
        source->lines[i] = wsf_promise();
    }
    if (pthread_create(&source->thread, NULL, read_lines, source) != 0) {
        return -1;
    }
    count_words_future counts[LINES];
    for (int i = 0; i < LINES; i++) {
        counts[i] = count_words_fork(source->lines[i]);
    }
    long total = 0;
    for (int i = 0; i < LINES; i++) {
        total += count_words_touch(counts[i]);
    }
    return total;
}

int main(void) {
    static char text[] = "any thread\nmay fulfill\na promise\nand the workers wake\n";
    reader source = {.input = fmemopen(text, sizeof text - 1, "r")};
    long total = -1;
    if (!source.input || count_all_run(&total, &source) != WSF_OK || total < 0) {
        return 1;
    }
    pthread_join(source.thread, NULL);
    fclose(source.input);
    printf("%ld words\n", total);
    return total != 10;
}
