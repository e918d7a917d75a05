#if CSYM_HAS_MUMPS

#include "sparse/enclosure.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* MUMPS keeps state in Fortran modules during a call, so its instances must take turns. A fork
 * waits for its turn too. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static void take_turn(void)
{
    pthread_mutex_lock(&turn);
}

static void end_turn(void)
{
    pthread_mutex_unlock(&turn);
}

__attribute__((constructor)) static void watch_for_forks(void)
{
    pthread_atfork(take_turn, end_turn, end_turn);
}

/* Of the call whose turn it is: where it goes on if MUMPS would end the program. */
static jmp_buf way_out;
static bool running;

static long present_era;
static int last_fault; /* that ended the era before */

#if defined(zmumps_c) /* the private copy of cmake/Mumps.cmake */

/* MUMPS does not check every allocation, so it never sees one fail. Its blocks are listed here, to
 * be freed if its call is cut short. */
static void **blocks;
static size_t block_count;

#pragma GCC visibility push(hidden)
extern char csy_mumps_state[], csy_mumps_state_end[];
void *csy_mumpsmalloc(size_t size), *csy_mumpscalloc(size_t count, size_t size),
    *csy_mumpsrealloc(void *memory, size_t size), csy_mumpsfree(void *memory);
#pragma GCC visibility pop

/* It may be a block of the Fortran run-time library, which is not listed. */
static void forget(const void *memory)
{
    for (size_t k = block_count; k-- > 0;) {
        if (blocks[k] == memory) {
            blocks[k] = blocks[--block_count];
            return;
        }
    }
}

void csy_mumpsfree(void *memory)
{
    forget(memory);
    free(memory);
}

/* Its variables point at the blocks and list the instances, so they all go together. */
static _Noreturn void cut_short(int code)
{
    while (block_count > 0)
        free(blocks[--block_count]);
    memset(csy_mumps_state, 0, (size_t)(csy_mumps_state_end - csy_mumps_state));
    present_era++;
    last_fault = code;
    longjmp(way_out, 1);
}

/* The benchmark's peer calls this copy too, from outside the enclosure. */
static void *list_block(void *memory)
{
    if (!running)
        return memory;
    enum { GROWTH = 256 };
    void **list = blocks;
    if (memory && block_count % GROWTH == 0)
        list = realloc(blocks, (block_count + GROWTH) * sizeof *blocks);
    if (!memory || !list) {
        free(memory);
        cut_short(MUMPS_NO_MEMORY);
    }
    blocks = list;
    blocks[block_count++] = memory;
    return memory;
}

void *csy_mumpsmalloc(size_t size)
{
    return list_block(malloc(size));
}

void *csy_mumpscalloc(size_t count, size_t size)
{
    return list_block(calloc(count, size));
}

void *csy_mumpsrealloc(void *memory, size_t size)
{
    forget(memory);
    void *moved = realloc(memory, size ? size : 1);
    if (!moved)
        free(memory);
    return list_block(moved);
}

__attribute__((unused)) static int stop(void)
{
    cut_short(MUMPS_INTERNAL_ERROR);
}

__attribute__((unused)) static int lack_memory(void)
{
    cut_short(MUMPS_NO_MEMORY);
}

__attribute__((unused)) static int say_nothing(void)
{
    return 0;
}

#define STAND_IN(name, function) int csy_mumps##name(void) __attribute__((alias(#function)));
#include <stand_ins.h> /* made from the names that this MUMPS calls */

#endif

static int run_or_stop(ZMUMPS_STRUC_C *id, int job)
{
    if (setjmp(way_out))
        return last_fault;
    return job == MUMPS_START ? start_mumps(id) : run_mumps(id, job);
}

int csy_run_enclosed(ZMUMPS_STRUC_C *id, long *era, int job)
{
    take_turn();
    running = true;
    *era = job == MUMPS_START ? present_era : *era;
    int code = *era == present_era ? run_or_stop(id, job) : last_fault;
    running = false;
    end_turn();
    return code;
}

long csy_mumps_era(void)
{
    take_turn();
    long era = present_era;
    end_turn();
    return era;
}

#endif
