#include "base/arena.h"
#include "huge_pages.h"

#include <stdlib.h>

/* AddressSanitizer sees an overrun only between separate heap allocations. */
#if defined(__SANITIZE_ADDRESS__)
#define USE_BLOCK 0
#else
#define USE_BLOCK 1
#endif

enum { ALIGNMENT = 64 };

struct csy_spill {
    struct csy_spill *next;
};

static char *align_up(char *address)
{
    return address + (-(uintptr_t)address & (ALIGNMENT - 1));
}

static void *allocate(size_t bytes)
{
    return prefer_huge_pages(malloc(bytes), bytes);
}

static void *spill(csym_workspace *arena, size_t bytes)
{
    struct csy_spill *head = allocate(sizeof *head + ALIGNMENT + bytes);
    if (!head)
        return NULL;
    head->next = arena->spills;
    arena->spills = head;
    return align_up((char *)(head + 1));
}

void *csy_arena_alloc(csym_workspace *arena, size_t count, size_t size)
{
    void *memory = NULL;
    size_t bytes = 0;
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2) {
        size_t padded = (bytes / ALIGNMENT + 1) * ALIGNMENT;
        if (USE_BLOCK && padded <= arena->capacity - arena->used) {
            memory = align_up(arena->block) + arena->used;
            arena->used += padded;
        } else {
            memory = spill(arena, bytes);
        }
        arena->live += memory ? padded : 0;
    }
    if (!memory)
        arena->exhausted = true;
    if (arena->live > arena->peak)
        arena->peak = arena->live;
    return memory;
}

void csy_arena_release(csym_workspace *arena, csy_mark mark)
{
    while (arena->spills != mark.spills) {
        struct csy_spill *head = arena->spills;
        arena->spills = head->next;
        free(head);
    }
    arena->used = mark.used;
    arena->live = mark.live;
}

void csy_arena_reset(csym_workspace *arena, size_t capacity)
{
    csy_arena_release(arena, (csy_mark){0});
    arena->peak = 0;
    arena->exhausted = false;
    if (USE_BLOCK && capacity > arena->capacity) {
        free(arena->block);
        arena->block = allocate(capacity + ALIGNMENT);
        arena->capacity = arena->block ? capacity : 0;
    }
}

void csy_arena_free(csym_workspace *arena)
{
    csy_arena_release(arena, (csy_mark){0});
    free(arena->block);
    if (arena->factors)
        arena->free_factors(arena->factors);
}

csym_workspace *csym_workspace_create(void)
{
    csym_workspace *workspace = malloc(sizeof *workspace);
    if (workspace)
        *workspace = (csym_workspace){0};
    return workspace;
}

void csym_workspace_destroy(csym_workspace *workspace)
{
    if (workspace)
        csy_arena_free(workspace);
    free(workspace);
}
