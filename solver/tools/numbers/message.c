#include "numbers/message.h"

#include <stdarg.h>
#include <stdio.h>

void set_message(message_t *message, const char *format, ...)
{
    message_t fresh; /* the arguments may quote the old text */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    /* Quoted input must not reach the terminal as control codes. */
    for (char *c = fresh.text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
    *message = fresh;
}
