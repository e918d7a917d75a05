#include "cli/progress.h"

#include <omp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool showing;
static double next_update; /* 0 until a solve has reported */
static double next_log;    /* 0 unless lines are to be logged */

enum { LOG_SECONDS = 10 };

void log_progress(void)
{
    next_log = omp_get_wtime() + LOG_SECONDS;
}

void show_progress(const char *format, ...)
{
    struct winsize window = {0};
    char line[256];
    bool terminal = isatty(STDERR_FILENO);
    if (!terminal && !(next_log > 0 && omp_get_wtime() >= next_log))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (!terminal) {
        fprintf(stderr, "%s\n", line);
        log_progress();
        return;
    }
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 79, line);
    showing = true;
}

void clear_progress(void)
{
    if (showing)
        fputs("\r\033[K", stderr);
    showing = false;
    next_update = 0;
}

int show_solver_progress(void *label, const char *stage, double fraction)
{
    double now = omp_get_wtime();
    if (next_update == 0)
        next_update = now + 1;
    /* A sparse factorization reports only its start, however long it takes. */
    if (now >= next_update || strcmp(stage, "factoring") == 0) {
        show_progress("%s%s%s: %.0f%%", label ? (const char *)label : "", label ? ": " : "", stage,
                      100 * fraction);
        next_update = now + 0.2;
    }
    return 0;
}
