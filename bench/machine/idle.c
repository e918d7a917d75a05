#include "machine/idle.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum { WATCH_NANOSECONDS = 60000000, IDLE_FIELD = 3, WAITING_FIELD = 4, FIELDS = 8 };

static void add_ticks(int count, long sign, long *busy)
{
    FILE *statistics = fopen("/proc/stat", "r");
    for (char line[512]; statistics && fgets(line, sizeof line, statistics);) {
        char *rest = NULL;
        bool one_cpu = strncmp(line, "cpu", 3) == 0 && line[3] != ' ';
        long cpu = one_cpu ? strtol(line + 3, &rest, 10) : count;
        for (int field = 0; cpu < count && field < FIELDS; field++) {
            long ticks = strtol(rest, &rest, 10);
            busy[cpu] += field == IDLE_FIELD || field == WAITING_FIELD ? 0 : sign * ticks;
        }
    }
    if (statistics)
        fclose(statistics);
}

void measure_load(int count, long *busy)
{
    memset(busy, 0, (size_t)count * sizeof *busy);
    add_ticks(count, -1, busy);
    nanosleep(&(struct timespec){.tv_nsec = WATCH_NANOSECONDS}, NULL);
    add_ticks(count, 1, busy);
}

/* The claim is a name in Linux's abstract socket namespace: it leaves no file, and ends with the
 * process however that ends. Nothing is ever sent or received. */
bool claim_cpu(const char *name, int cpu)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "%s-cpu-%d", name, cpu);
    int claim = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (claim >= 0 && bind(claim, (struct sockaddr *)&address, sizeof address) == 0)
        return true;
    if (claim >= 0)
        close(claim);
    return false;
}

int choose_idle(const char *name, int count, const int *cpus, const long *busy)
{
    int least_busy = 0;
    for (long done = LONG_MIN;;) { /* through the loads in rising order */
        long load = LONG_MAX;
        for (int k = 0; k < count; k++)
            load = busy[k] > done && busy[k] < load ? busy[k] : load;
        if (load == LONG_MAX)
            return least_busy;
        /* From the last, since the first core serves most interrupts. */
        for (int k = count - 1; k >= 0; k--) {
            if (busy[k] == load && claim_cpu(name, cpus[k]))
                return k;
            least_busy = busy[k] < busy[least_busy] ? k : least_busy;
        }
        done = load;
    }
}
