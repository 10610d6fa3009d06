/* STAND-IN, not OSE. Keeps one parameter of ospp.con, to show that the file was compiled. */
#include "ose.h"

#define POOL_SIZE(bytes) const U32 stand_in_pool_size = bytes;
#define CPU(...)
#define MEMORY_MODEL(...)
#ifdef DEBUG
#error DEBUG is a macro of ospp.con
#endif
#define DEBUG(...)
#define ERROR_CHECKS(...)
#define BUFFERSIZES(...)
#define STACKSIZES(...)
#define SUPERV_SIZE(...)
#define MAXPROCS(...)
#define MAX_ATTACHED(...)
#define SYSTEM_PROCESS(...)
#define SYSTEM_TIMER(...)
#define INTERNAL_TIMER(...)
#define START_HANDLER1(...)
#define VECTOR_HANDLER(...)
#define INT_CREATE_HANDLER(...)
#define INT_MASK_HANDLER(...)
#define INT_KILL_HANDLER(...)
#define ERROR_HANDLER(...)
#define PRESERVE_VECTOR(...)
#include "ospp.con"
