/* The libraries behind the drop-in. It links none of them, so that a program which never has a
 * symmetric matrix, or only inherits LD_PRELOAD, stays as it was. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    const char *name;
    _Atomic(void *) address;
} symbol_t;

/* One of csym's functions; NULL if the library cannot be loaded. */
void *csy_from_csym(symbol_t *symbol);

/* LAPACK's own routine of that name, for code at the address `caller`; NULL if there is none. With
 * `again`, an earlier choice has led back here, and csym's own LAPACK is taken. */
void *csy_from_lapack(symbol_t *symbol, const void *caller, bool again);

void csy_count_call(bool taken);
