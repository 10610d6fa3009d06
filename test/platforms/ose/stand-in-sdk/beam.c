/* STAND-IN, not ERTS. Prints what registers with it, and sends each driver a message. */
#include "erts.h"

REG_ERL_USER_PGMS;

static void send_back(ErlDrvPort port, char *bytes, int length) { stand_in_print("  answers ", bytes, NULL); }
static Interface interface = {send_back};

void stand_in_add_program(const char *name, OSENTRYPOINT *entry) { stand_in_print("port program ", name, NULL); }

void stand_in_add_driver(const char *name, DriverInit *init)
{
    ErlDrvEntry *entry = init(&interface);

    stand_in_print("driver ", entry->driver_name, NULL);
    entry->output(entry->start(NULL, entry->driver_name), "ping", 4);
}

void erl_main(void)
{
    stand_in_print("stand-in emulator, " FLAVOUR, NULL);
    reg_erl_user_pgms();
}
