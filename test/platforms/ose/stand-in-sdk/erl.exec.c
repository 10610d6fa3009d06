/* STAND-IN, not ERTS. Its start_erl prints the block variables, then calls epmd and the emulator. */
#include "ose.h"

OSENTRYPOINT erl_main, start_ose_epmd;

static void start_erl(void)
{
    const struct stand_in_variable *variable;

    for (variable = stand_in_variables; variable->name; variable++)
        stand_in_print(variable->block, " ", variable->name, "=", variable->value, NULL);
#ifdef DEBUG
    stand_in_print("compiled with DEBUG", NULL);
#endif
    start_ose_epmd();
    erl_main();
}

void erlHooks(void) { stand_in_shell_command = start_erl; }

OS_PROCESS(erl_tmp) {}
