/* STAND-IN, not OSE. Reads osemain.con once for each table that it makes. */
#include "ose.h"

#define SEPARATELY_LINKED(yes_or_no)
#define USER_START(yes_or_no)
#define DEF_BLOCK(name, user, segment, mode, pool, a, b, c, d, e, f, g, h)
#define PROC_VARIABLE(process, name, value)
#define PRI_PROC(name, entry, stack, priority, block, slice, table) PROCESS_ROW(entry)
#define BG_PROC(name, entry, stack, block, slice, table) PROCESS_ROW(entry)

#define BLOCK_VARIABLE(block, name, value)
#define PROCESS_ROW(entry) OSENTRYPOINT entry;
#define START_OSE_HOOK2(hook) OSENTRYPOINT hook;
#include "osemain.con"

#undef PROCESS_ROW
#undef START_OSE_HOOK2
#define PROCESS_ROW(entry) entry,
#define START_OSE_HOOK2(hook)
OSENTRYPOINT *const stand_in_processes[] = {
#include "osemain.con"
    NULL};

#undef PROCESS_ROW
#undef START_OSE_HOOK2
#define PROCESS_ROW(entry)
#define START_OSE_HOOK2(hook) hook,
OSENTRYPOINT *const stand_in_hooks[] = {
#include "osemain.con"
    NULL};

#undef BLOCK_VARIABLE
#undef START_OSE_HOOK2
#define BLOCK_VARIABLE(block, name, value) {#block, #name, value},
#define START_OSE_HOOK2(hook)
const struct stand_in_variable stand_in_variables[] = {
#include "osemain.con"
    {NULL, NULL, NULL}};
