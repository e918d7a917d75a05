#include "machine/origin.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static void write_system(FILE *out)
{
    static const char key[] = "PRETTY_NAME=";
    FILE *in = fopen("/etc/os-release", "r");
    for (char line[256]; in && fgets(line, sizeof line, in);) {
        if (starts_with(line, key)) {
            const char *name = line + strlen(key) + strspn(line + strlen(key), "\"");
            fprintf(out, "%.*s, ", (int)strcspn(name, "\"\n"), name);
        }
    }
    if (in)
        fclose(in);
    struct utsname kernel;
    if (uname(&kernel) == 0)
        fprintf(out, "%s %s %s", kernel.sysname, kernel.release, kernel.machine);
}

/* As a shell would read it, after a space unless it is the first. */
static void write_word(FILE *out, const char *word)
{
    bool quoted = !*word || strpbrk(word, " \t\r\n'\"\\$`!&|;<>()[]{}*?#~");
    fprintf(out, "%s%s", ftell(out) > 0 ? " " : "", quoted ? "'" : "");
    for (; *word; word++)
        fprintf(out, *word == '\'' ? "'\\%c'" : "%c", *word);
    fputs(quoted ? "'" : "", out);
}

/* Without where the program lies and where its rows go, which change no result. */
static void write_command(FILE *out)
{
    FILE *in = fopen("/proc/self/cmdline", "r");
    char *word = NULL;
    size_t capacity = 0;
    for (bool is_output = false; in && getdelim(&word, &capacity, '\0', in) > 0;) {
        const char *slash = ftell(out) == 0 ? strrchr(word, '/') : NULL;
        bool skipped = is_output || starts_with(word, "--csv=");
        is_output = !skipped && strcmp(word, "--csv") == 0;
        if (!skipped && !is_output)
            write_word(out, slash ? slash + 1 : word);
    }
    free(word);
    if (in)
        fclose(in);
}

/* The variables that choose a library, its kernels or its threads. */
static void write_environment(FILE *out)
{
    static const char *const starts[] = {
        "OPENBLAS_",        "GOTO_",          "MKL_", "OMP_", "GOMP_", "KMP_", "LD_PRELOAD=",
        "LD_LIBRARY_PATH=", "GLIBC_TUNABLES="};
    for (size_t k = 0; k < COUNT_OF(starts); k++)
        for (char **setting = environ; *setting; setting++)
            if (starts_with(*setting, starts[k]))
                write_word(out, *setting);
}

static void add_written(records_t *records, const char *column, void (*write)(FILE *))
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        write(out);
        fclose(out);
    }
    add_text(records, column, text ? text : "unknown");
    free(text);
}

void add_origin(records_t *records)
{
    add_text(records, "version", csym_version());
    add_written(records, "os", write_system);
    add_written(records, "command", write_command);
    add_written(records, "environment", write_environment);
}
