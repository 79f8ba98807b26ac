#include "instrument/base/sentence.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

sentence sentence_of(const char *format, ...) {
    sentence self;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self.text, sizeof self.text, format, arguments);
    va_end(arguments);
    return self;
}

void sentence_add(sentence *self, const char *format, ...) {
    size_t used = strlen(self->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->text + used, sizeof self->text - used, format, arguments);
    va_end(arguments);
}
