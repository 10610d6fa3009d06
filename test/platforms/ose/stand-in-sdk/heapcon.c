/* STAND-IN, not OSE. */
#define HEAP_SIZE(bytes) char stand_in_heap[bytes];
#include "heap.con"

void heap_init_flib(void) {}
