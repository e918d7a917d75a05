#include "compare/heap.h"

#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* A sanitizer has its own allocator, and a count of instructions should not include this one's. */
#if defined(__GLIBC__) && !defined(CSYM_OWN_ALLOCATOR)
#define WATCHES_HEAP 1
#else
#define WATCHES_HEAP 0
#endif

static bool watching;
static long live, peak;

void start_heap_watch(void)
{
    live = peak = 0;
    watching = true;
}

double end_heap_watch(void)
{
    watching = false;
    return WATCHES_HEAP ? (double)peak : NAN;
}

#if WATCHES_HEAP

static void change_by(long bytes)
{
    long now = __atomic_add_fetch(&live, bytes, __ATOMIC_RELAXED);
    for (long seen = __atomic_load_n(&peak, __ATOMIC_RELAXED); seen < now;)
        if (__atomic_compare_exchange_n(&peak, &seen, now, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            break;
}

static void *taken(void *memory)
{
    if (watching)
        change_by((long)malloc_usable_size(memory));
    return memory;
}

/* These take the place of the C library's, for every library of the process. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
#define REPLACING __attribute__((visibility("default")))

void *__libc_malloc(size_t bytes);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t bytes);
void *__libc_memalign(size_t alignment, size_t bytes);
void __libc_free(void *memory);

REPLACING void *malloc(size_t bytes)
{
    return taken(__libc_malloc(bytes));
}

REPLACING void *calloc(size_t count, size_t size)
{
    return taken(__libc_calloc(count, size));
}

REPLACING void *realloc(void *old, size_t bytes)
{
    long before = watching ? (long)malloc_usable_size(old) : 0;
    void *memory = __libc_realloc(old, bytes);
    if (watching && (memory || bytes == 0))
        change_by((long)malloc_usable_size(memory) - before);
    return memory;
}

REPLACING void *memalign(size_t alignment, size_t bytes)
{
    return taken(__libc_memalign(alignment, bytes));
}

REPLACING void *aligned_alloc(size_t alignment, size_t bytes)
{
    return memalign(alignment, bytes);
}

REPLACING int posix_memalign(void **memory, size_t alignment, size_t bytes)
{
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
    void *found = memalign(alignment, bytes);
    *memory = found ? found : *memory;
    return found ? 0 : ENOMEM;
}

REPLACING void free(void *memory)
{
    if (watching)
        change_by(-(long)malloc_usable_size(memory));
    __libc_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)

#endif
