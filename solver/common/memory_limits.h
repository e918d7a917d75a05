/* The limits that the system sets to this process's memory. */
#pragma once

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Under `ulimit -v` and `ulimit -d`. It runs before the C library's streams are set up. */
static inline double address_space_left(void)
{
    const int resources[] = {RLIMIT_AS, RLIMIT_DATA}, fields[] = {0, 5};
    double left = INFINITY;
    for (int k = 0; k < 2; k++) {
        struct rlimit limit;
        if (getrlimit(resources[k], &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
            continue;
        char text[256] = "", *at = text;
        long pages = 0;
        int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
        if (file >= 0 && read(file, text, sizeof text - 1) > 0)
            for (int field = 0; field <= fields[k]; field++)
                pages = strtol(at, &at, 10);
        if (file >= 0)
            close(file);
        double own = (double)limit.rlim_cur - (double)pages * (double)getpagesize();
        left = own < left ? own : left;
    }
    return left;
}

static inline double read_limit(const char *folder, const char *name)
{
    char path[3 * PATH_MAX], text[32] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "r");
    double bytes = file && fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    if (file)
        fclose(file);
    return bytes > 0 ? bytes : INFINITY;
}

static inline FILE *open_under(const char *root, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s", root, name);
    return fopen(path, "r");
}

/* Of one group and its parents, wherever its hierarchy is mounted. A container may see only a part
 * of that, which the mount names as its top. */
static inline double limit_of_group(const char *root, const char *group, bool unified)
{
    FILE *mounts = open_under(root, "/proc/self/mountinfo");
    double limit = INFINITY;
    for (char line[PATH_MAX], top[1024], place[1024], folder[2 * PATH_MAX];
         mounts && fgets(line, sizeof line, mounts);) {
        const char *type = strstr(line, unified ? " - cgroup2 " : " - cgroup ");
        if (!type || (!unified && !strstr(type, "memory")) ||
            sscanf(line, "%*s %*s %*s %1023s %1023s", top, place) != 2)
            continue;
        size_t hidden =
            strcmp(top, "/") != 0 && strncmp(group, top, strlen(top)) == 0 ? strlen(top) : 0;
        snprintf(folder, sizeof folder, "%s%s%s", root, place, group + hidden);
        for (char *end = strchr(folder, '\0'); end && end >= folder + strlen(root) + strlen(place);
             end = strrchr(folder, '/')) {
            *end = '\0';
            limit =
                fmin(limit, read_limit(folder, unified ? "memory.max" : "memory.limit_in_bytes"));
        }
    }
    if (mounts)
        fclose(mounts);
    return limit;
}

/* The tightest limit of the process's control groups and their parents, in either version; infinity
 * if there is none. `root` stands before every path, and is empty but in tests. */
static inline double cgroup_memory_limit(const char *root)
{
    FILE *groups = open_under(root, "/proc/self/cgroup");
    double limit = INFINITY;
    for (char line[PATH_MAX]; groups && fgets(line, sizeof line, groups);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        if (group && (!*controllers || strstr(controllers, "memory")))
            limit = fmin(limit, limit_of_group(root, group, !*controllers));
    }
    if (groups)
        fclose(groups);
    return limit;
}

static inline double physical_memory(void)
{
    return (double)sysconf(_SC_PHYS_PAGES) * (double)getpagesize();
}

/* The tightest of them, for a caller who can reuse `held` bytes of its address space. */
static inline double memory_at_hand(double held)
{
    return fmin(fmin(physical_memory(), cgroup_memory_limit("")), address_space_left() + held);
}
