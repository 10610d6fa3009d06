/* STAND-IN, not OSE. */
#include "ose.h"

#define MMH_MEMORY(start, size) U32 stand_in_free_memory(U32 *bytes) { *bytes = size; return start; }
#include "mmh.con"
