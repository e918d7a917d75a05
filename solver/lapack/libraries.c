#include "libraries.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static atomic_long calls[2]; /* passed on, and taken */

/* A linker that drops LAPACK as unused would otherwise hide the program's own XERBLA from it. */
extern void xerbla_(void) __attribute__((weak));
__attribute__((used)) static void (*const error_handler)(void) = xerbla_;

void csy_count_call(bool taken)
{
    atomic_fetch_add_explicit(&calls[taken], 1, memory_order_relaxed);
}

__attribute__((destructor)) static void report_calls(void)
{
    const char *wanted = getenv("CSYM_LAPACK_REPORT");
    if (wanted && *wanted && strcmp(wanted, "0") != 0)
        fprintf(stderr, "csym_lapack: %ld of %ld calls went to csym\n", (long)calls[true],
                (long)(calls[true] + calls[false]));
}

/* A library that has served stays loaded. */
static void *look_in(const char *library, int flags, const char *name)
{
    void *handle = dlopen(library, RTLD_LAZY | RTLD_LOCAL | flags);
    void *address = handle ? dlsym(handle, name) : NULL;
    if (handle && !address)
        dlclose(handle);
    return address;
}

void *csy_from_csym(symbol_t *symbol)
{
    if (!symbol->address)
        symbol->address = look_in(CSYM_SONAME, 0, symbol->name);
    return symbol->address;
}

static bool is_foreign(const void *address)
{
    Dl_info own, other;
    return address && dladdr(calls, &own) && dladdr(address, &other) &&
           own.dli_fbase != other.dli_fbase;
}

/* A module such as NumPy's has loaded its LAPACK for itself alone, and a linker may have dropped a
 * LAPACK that seemed to be unused. */
void *csy_from_lapack(symbol_t *symbol, const void *caller, bool again)
{
    if (symbol->address && !again)
        return symbol->address;
    Dl_info module;
    void *address = again ? NULL : dlsym(RTLD_NEXT, symbol->name);
    if (!address && !again && dladdr(caller, &module))
        address = look_in(module.dli_fname, RTLD_NOLOAD, symbol->name);
    if (!is_foreign(address))
        address = look_in(CSYM_SONAME, 0, symbol->name);
    if (!is_foreign(address))
        return NULL;
    symbol->address = address;
    return address;
}
