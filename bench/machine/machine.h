/* The machine: what it is, and where the timed threads run. */
#pragma once

#include "machine/blas.h"
#include "suite/records.h"

#include <hwloc.h>

typedef struct {
    hwloc_topology_t topology;
    int cores; /* that this process may use */
    int first_core;
    char cpu[128];
    char layout[128];
    char date[32];
} machine_t;

#define LOCAL_MACHINE(name) __attribute__((cleanup(machine_close))) machine_t name = {0}

/* Chooses the first core: an idle one, which no other csym-bench has chosen. */
bool machine_open(machine_t *machine, message_t *why);
void machine_close(machine_t *machine);

int usable_cores(const machine_t *machine);

/* Reads a list of thread counts, none above the number of cores. */
bool parse_threads(const machine_t *machine, const char *text, long *threads, int *count,
                   message_t *why);

/* Gives OpenMP and OpenBLAS this many threads, each on a core of its own. */
void pin_threads(const machine_t *machine, int threads);

/* Confines the calling thread, and so the processes that it starts, to this many cores. */
void pin_children(const machine_t *machine, int threads);

/* With the BLAS that the row's solver ran on, and its kernels. */
void add_machine(records_t *records, const machine_t *machine, const char *blas, const char *core);

/* How far resident memory rose between the two calls, in bytes; NaN if the system cannot say. */
double start_memory_watch(void);
double memory_rise(double start);
