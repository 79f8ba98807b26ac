/* Numbers as text, both ways.
 *
 * Invariant: the locale changes nothing. (The wsf command never calls setlocale, so its own printf
 * is safe too; a measured program may, so the observer's is not.) */
#ifndef INSTRUMENT_BASE_IO_NUMBER_H
#define INSTRUMENT_BASE_IO_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* Returned by value, so that number_grouped(n).text can be an argument of printf. It lasts only to
 * the end of that statement. A value that is not finite is written "n/a". */
typedef struct {
    char text[48];
} number_text;

number_text number_fixed(double value, int decimals); /* 1234.50 */
number_text number_exact(double value);               /* 1234.5, for machines: 12 digits */
number_text number_grouped(double value);             /* 1,234,567: rounded to a whole */
number_text number_signed(double value);              /* +1,234, -56, 0 */
number_text number_brief(double value);               /* 1.23M, 45.6k, 789, 0.25 */
number_text number_duration(double seconds);          /* 1.23 s, 45.6 ms, 789 us, 12.0 ns */
number_text number_bytes(uint64_t bytes);             /* 32 KiB, 1.25 MiB */

/* "1 steal", "1,234 steals" */
number_text number_of(uint64_t count, const char *noun);

/* Decimal digits, with spaces allowed around them. */
bool number_parse(const char *text, uint64_t *value);

/* The same, with an optional K, M or G (powers of 1024) in either case. */
bool number_parse_size(const char *text, uint64_t *value);

#endif
