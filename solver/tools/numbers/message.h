/* Why something failed, in words for the user. */
#pragma once

#include <stdbool.h>

typedef struct {
    char text[1024];
} message_t;

__attribute__((format(printf, 2, 3))) void set_message(message_t *message, const char *format, ...);

/* For `return FAIL(...)`. */
#define FAIL(...) (set_message(__VA_ARGS__), false)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
