/* STAND-IN, not ERTS. It is each of the port's three headers. */
#ifndef STAND_IN_ERTS_H
#define STAND_IN_ERTS_H
#include "ose.h"

#define PORT_DATA 1
struct PortData { SIGSELECT number; int len; char buf[1]; };

typedef struct port *ErlDrvPort;
typedef struct data *ErlDrvData;
typedef struct { void (*send_back)(ErlDrvPort, char *, int); } Interface;
typedef struct {
    char *driver_name;
    ErlDrvData (*start)(ErlDrvPort, char *);
    void (*output)(ErlDrvData, char *, int);
} ErlDrvEntry;
typedef ErlDrvEntry *DriverInit(Interface *);

void stand_in_add_program(const char *name, OSENTRYPOINT *entry);
void stand_in_add_driver(const char *name, DriverInit *init);

#define REG_ERL_USER_PGMS void reg_erl_user_pgms(void)
#define ERL_PORT_PROG(name) OS_PROCESS(name)
#define ERL_PORT_PROG_DECL(name) extern OS_PROCESS(name)
#define ERL_PORT_PROG_REG(name) stand_in_add_program(#name, name)
#define ERL_DRIVER_INIT(name) static Interface *interface; ErlDrvEntry *name##_init(Interface *given)
#define ERL_DRIVER_DECL(name) extern DriverInit name##_init
#define ERL_DRIVER_REG(name) stand_in_add_driver(#name, name##_init)
#define DRIVER_INTERFACE_INIT() interface = given
#define driver_output interface->send_back

#endif
