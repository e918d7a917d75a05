/* The most that a worker's process holds from malloc at once. It sees what a library's own count
 * leaves out, and it is exact, which resident memory is not. */
#pragma once

void start_heap_watch(void);

/* The bytes above those at the start; NaN where the allocator cannot be watched. */
double end_heap_watch(void);
