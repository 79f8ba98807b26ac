#include "instrument/base/io/number.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char spaces[] = " \t\r\n";
static const number_text absent = {"n/a"};

__attribute__((format(printf, 1, 2))) static number_text print(const char *format, ...) {
    number_text number;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(number.text, sizeof number.text, format, arguments);
    va_end(arguments);
    return number;
}

/* Whatever printf put between the digits is the locale's decimal point, perhaps of many bytes. */
static number_text with_point(number_text number) {
    char *point = number.text + strspn(number.text, "-0123456789");
    size_t length = strcspn(point, "0123456789e");
    if (length > 0) {
        *point = '.';
        memmove(point + 1, point + length, strlen(point + length) + 1);
    }
    return number;
}

number_text number_fixed(double value, int decimals) {
    if (!isfinite(value)) {
        return absent;
    }
    bool rounds_to_zero = fabs(value) * pow(10, decimals) <= 0.5;
    return with_point(print("%.*f", decimals, rounds_to_zero ? 0.0 : value));
}

number_text number_exact(double value) {
    if (!isfinite(value) || value == floor(value)) {
        return number_fixed(value, 0);
    }
    return with_point(print("%.12g", value));
}

number_text number_grouped(double value) {
    number_text plain = number_fixed(value, 0);
    if (!isfinite(value) || fabs(value) > 1e30) {
        return plain;
    }
    number_text grouped = {""};
    char *next = grouped.text;
    for (const char *digit = plain.text; *digit; digit++) {
        *next++ = *digit;
        if (*digit != '-' && digit[1] && strlen(digit + 1) % 3 == 0) {
            *next++ = ',';
        }
    }
    return grouped;
}

number_text number_of(uint64_t count, const char *noun) {
    return print("%s %s%s", number_grouped((double)count).text, noun, count == 1 ? "" : "s");
}

number_text number_signed(double value) {
    return print("%s%s", isfinite(value) && value > 0.5 ? "+" : "", number_grouped(value).text);
}

/* Three significant digits, in the largest of the null-terminated units that the value fills. */
static number_text scaled(double value, double step, const char *const *units) {
    if (!isfinite(value)) {
        return absent;
    }
    for (; units[1] && fabs(value) >= step - 0.5; units++) {
        value /= step;
    }
    int decimals = fabs(value) >= 99.95 || value == 0 ? 0 : fabs(value) >= 9.995 ? 1 : 2;
    return print("%s%s", number_fixed(value, decimals).text, *units);
}

static number_text without_trailing_zeros(number_text number) {
    char *point = strchr(number.text, '.');
    if (point) {
        char *unit = point + 1 + strspn(point + 1, "0123456789");
        char *end = unit;
        while (end[-1] == '0') {
            end--;
        }
        memmove(end == point + 1 ? point : end, unit, strlen(unit) + 1);
    }
    return number;
}

number_text number_brief(double value) {
    static const char *const units[] = {"", "k", "M", "G", "T", NULL};
    if (value != 0 && fabs(value) < 1) {
        return with_point(print("%.3g", value));
    }
    return without_trailing_zeros(scaled(value, 1000, units));
}

number_text number_duration(double seconds) {
    static const char *const units[] = {" ns", " us", " ms", " s", NULL};
    return scaled(seconds * 1e9, 1000, units);
}

number_text number_bytes(uint64_t bytes) {
    static const char *const units[] = {" B", " KiB", " MiB", " GiB", " TiB", NULL};
    return without_trailing_zeros(scaled((double)bytes, 1024, units));
}

/* Returns what follows the digits and their spaces; null for no digits, or too many. */
static const char *read_digits(const char *text, uint64_t *value) {
    const char *first = text + strspn(text, spaces);
    *value = 0;
    for (text = first; *text >= '0' && *text <= '9'; text++) {
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, *text - '0', value)) {
            return NULL;
        }
    }
    return text == first ? NULL : text + strspn(text, spaces);
}

bool number_parse(const char *text, uint64_t *value) {
    const char *rest = read_digits(text, value);
    return rest && !*rest;
}

bool number_parse_size(const char *text, uint64_t *value) {
    static const char suffixes[] = "KkMmGg";
    const char *rest = read_digits(text, value);
    if (!rest || !*rest) {
        return rest != NULL;
    }
    const char *suffix = strchr(suffixes, *rest);
    return suffix && !rest[1 + strspn(rest + 1, spaces)] &&
           !__builtin_mul_overflow(*value, 1024ULL << (suffix - suffixes) / 2 * 10, value);
}
