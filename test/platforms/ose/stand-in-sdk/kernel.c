/* STAND-IN, not OSE. Runs the start hooks and the shell command that they add. */
#include "ose.h"

void stand_in_kernel(U32 address)
{
    OSENTRYPOINT *const *hook;

    stand_in_print_hex("stand-in kernel running at ", address);
    stand_in_print_hex("system pool ", stand_in_pool_size);
    for (hook = stand_in_hooks; *hook; hook++)
        (*hook)();
    if (stand_in_shell_command)
        stand_in_shell_command();
    stand_in_print("halted", NULL);
    for (;;) {}
}
