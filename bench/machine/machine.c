#include "machine/machine.h"
#include "machine/blas.h"
#include "machine/idle.h"
#include "numbers/memory.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Core k of those allowed, counted round from the first. Some virtual machines show no cores. */
static hwloc_obj_t core_at(const machine_t *m, int k)
{
    int depth = hwloc_get_type_or_below_depth(m->topology, HWLOC_OBJ_CORE);
    return hwloc_get_obj_by_depth(m->topology, depth, (unsigned)((m->first_core + k) % m->cores));
}

static unsigned long long cache_kib(hwloc_topology_t topology, hwloc_obj_type_t level)
{
    hwloc_obj_t cache = hwloc_get_obj_by_type(topology, level, 0);
    return cache ? cache->attr->cache.size / 1024 : 0;
}

/* ARM processors have no model name, and differ in their makers' codes. */
static void name_cpu(hwloc_obj_t package, char *name, size_t size)
{
    enum { MODEL, FAMILY, NUMBER, IMPLEMENTER, PART, VARIANT, KEYS };
    static const char *const keys[KEYS] = {"CPUModel",       "CPUFamilyNumber", "CPUModelNumber",
                                           "CPUImplementer", "CPUPart",         "CPUVariant"};
    const char *facts[KEYS];
    for (int k = 0; k < KEYS; k++) {
        facts[k] = hwloc_obj_get_info_by_name(package, keys[k]);
        facts[k] = facts[k] ? facts[k] : k == MODEL ? "unknown" : "?";
    }
    if (*facts[PART] != '?')
        snprintf(name, size, "%s (implementer %s part %s variant %s)",
                 strcmp(facts[MODEL], "unknown") ? facts[MODEL] : "ARM", facts[IMPLEMENTER],
                 facts[PART], facts[VARIANT]);
    else
        snprintf(name, size, "%s (family %s model %s)", facts[MODEL], facts[FAMILY], facts[NUMBER]);
}

static void describe(machine_t *m)
{
    hwloc_obj_t package = hwloc_get_obj_by_type(m->topology, HWLOC_OBJ_PACKAGE, 0);
    name_cpu(package ? package : hwloc_get_root_obj(m->topology), m->cpu, sizeof m->cpu);
    snprintf(m->layout, sizeof m->layout, "%d CPUs / L1 %llu KiB / L2 %llu KiB / L3 %llu KiB",
             hwloc_get_nbobjs_by_type(m->topology, HWLOC_OBJ_PU),
             cache_kib(m->topology, HWLOC_OBJ_L1CACHE), cache_kib(m->topology, HWLOC_OBJ_L2CACHE),
             cache_kib(m->topology, HWLOC_OBJ_L3CACHE));
    time_t now = time(NULL);
    struct tm parts;
    strftime(m->date, sizeof m->date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
}

/* The benchmark pins its own threads. Under these settings OpenMP would bind it to one core as it
 * loads, so they are hidden before any library starts. */
static void hide_openmp_binding(int argc, char **argv, char **environment)
{
    static const char *const settings[] = {
        "OMP_PROC_BIND=", "OMP_PLACES=", "GOMP_CPU_AFFINITY=", "KMP_AFFINITY="};
    (void)argc, (void)argv;
    for (; *environment; environment++)
        for (size_t k = 0; k < COUNT_OF(settings); k++)
            if (strncmp(*environment, settings[k], strlen(settings[k])) == 0)
                **environment = '_';
}

__attribute__((section(".preinit_array"),
               used)) static void (*const early)(int, char **, char **) = hide_openmp_binding;

static void find_cores(machine_t *m, hwloc_bitmap_t cpus)
{
    if (hwloc_get_cpubind(m->topology, cpus, HWLOC_CPUBIND_PROCESS) == 0)
        hwloc_topology_restrict(m->topology, cpus, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
    int depth = hwloc_get_type_or_below_depth(m->topology, HWLOC_OBJ_CORE);
    m->cores = (int)hwloc_get_nbobjs_by_depth(m->topology, depth);
}

/* A core is as busy as all of its hardware threads together. */
static void start_on_idle_core(machine_t *m)
{
    int count = hwloc_bitmap_last(hwloc_topology_get_topology_cpuset(m->topology)) + 1;
    long *busy = calloc((size_t)count + (size_t)m->cores, sizeof *busy);
    int *cpus = calloc((size_t)m->cores, sizeof *cpus);
    if (busy && cpus) {
        long *loads = busy + count;
        measure_load(count, busy);
        for (int k = 0; k < m->cores; k++) {
            hwloc_const_cpuset_t own = core_at(m, k)->cpuset;
            cpus[k] = hwloc_bitmap_first(own);
            for (int cpu = cpus[k]; cpu >= 0; cpu = hwloc_bitmap_next(own, cpu))
                loads[k] += busy[cpu];
        }
        m->first_core = choose_idle("csym-bench", m->cores, cpus, loads);
    }
    free(busy);
    free(cpus);
}

bool machine_open(machine_t *m, message_t *why)
{
    *m = (machine_t){0};
    if (!runs_on_named_blas(why))
        return false;
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    bool loaded =
        cpus && hwloc_topology_init(&m->topology) == 0 && hwloc_topology_load(m->topology) == 0;
    if (loaded) {
        describe(m);
        find_cores(m, cpus);
        start_on_idle_core(m);
    }
    hwloc_bitmap_free(cpus);
    return loaded || FAIL(why, "hwloc cannot describe this machine");
}

void machine_close(machine_t *m)
{
    if (m->topology)
        hwloc_topology_destroy(m->topology);
}

int usable_cores(const machine_t *m)
{
    return has_given_up_threads() ? 1 : m->cores;
}

bool parse_threads(const machine_t *m, const char *text, long *threads, int *count, message_t *why)
{
    if (parse_numbers("threads", text ? text : "1", 1, usable_cores(m), threads, count, why))
        return true;
    return has_given_up_threads() ? FAIL(why, "%s; ulimit leaves no room for more", why->text)
                                  : FAIL(why, "%s; this process has %d cores", why->text, m->cores);
}

static bool bind_to_cores(const machine_t *m, int first, int count)
{
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    for (int k = first; cpus && k < first + count; k++)
        hwloc_bitmap_set(cpus, (unsigned)hwloc_bitmap_first(core_at(m, k)->cpuset));
    bool bound = cpus && hwloc_set_cpubind(m->topology, cpus, HWLOC_CPUBIND_THREAD) == 0;
    hwloc_bitmap_free(cpus);
    return bound;
}

static void warn_unless_pinned(bool pinned)
{
    static bool warned;
    if (!pinned && !warned)
        warn_user(&(message_t){"cannot pin threads here, so the times will be noisier"});
    warned |= !pinned;
}

void pin_threads(const machine_t *m, int threads)
{
    bool pinned = true;
    for (int k = 1; k < threads; k++)
        claim_cpu("csym-bench", hwloc_bitmap_first(core_at(m, k)->cpuset));
    set_blas_threads(threads);
    omp_set_num_threads(threads);
#pragma omp parallel reduction(&& : pinned)
    pinned = bind_to_cores(m, omp_get_thread_num(), 1);
    warn_unless_pinned(pinned);
}

void pin_children(const machine_t *m, int threads)
{
    warn_unless_pinned(bind_to_cores(m, 0, threads));
}

void add_machine(records_t *records, const machine_t *m, const char *blas, const char *core)
{
    add_text(records, "cpu", m->cpu);
    add_text(records, "machine", m->layout);
    add_text(records, "blas", blas);
    add_text(records, "blas_core", core);
    add_text(records, "date", m->date);
}

static double status_bytes(const char *key)
{
    FILE *status = fopen("/proc/self/status", "r");
    double bytes = NAN;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, key, strlen(key)) == 0)
            bytes = 1024 * strtod(line + strlen(key), NULL);
    if (status)
        fclose(status);
    return bytes;
}

double start_memory_watch(void)
{
    FILE *control = fopen("/proc/self/clear_refs", "w");
    if (!control)
        return NAN;
    fputs("5", control); /* resets the peak */
    return fclose(control) == 0 ? status_bytes("VmRSS:") : NAN;
}

double memory_rise(double start)
{
    double rise = status_bytes("VmHWM:") - start;
    return rise < 0 ? 0 : rise;
}
