/* Huge pages are quicker to fault in and to look up, but many systems give them only on request. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

/* For memory from malloc, which may be NULL. A refusal costs speed only. */
static inline void *prefer_huge_pages(void *memory, size_t bytes)
{
#if defined(MADV_HUGEPAGE)
    const size_t page = (size_t)2 << 20, before = -(uintptr_t)memory & (page - 1);
    if (memory && bytes >= before + page)
        madvise((char *)memory + before, (bytes - before) / page * page, MADV_HUGEPAGE);
#else
    (void)bytes;
#endif
    return memory;
}
