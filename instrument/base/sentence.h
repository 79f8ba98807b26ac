/* A text for people that is put together piece by piece.
 *
 * Invariant: it is always terminated; what does not fit is cut off. */
#ifndef INSTRUMENT_BASE_SENTENCE_H
#define INSTRUMENT_BASE_SENTENCE_H

/* Returned by value. It may hold foreign text: escape it. */
typedef struct {
    char text[1024];
} sentence;

sentence sentence_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
void sentence_add(sentence *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
