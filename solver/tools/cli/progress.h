/* A status line on standard error, shown only on a terminal. */
#pragma once

__attribute__((format(printf, 1, 2))) void show_progress(const char *format, ...);
void clear_progress(void);

/* From now on, a standard error that is no terminal gets such a line every ten seconds. */
void log_progress(void);

/* A csym_progress that stays silent for the first second. `label` is a string, or NULL. */
int show_solver_progress(void *label, const char *stage, double fraction);
