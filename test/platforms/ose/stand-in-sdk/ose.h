/* STAND-IN, not OSE. */
#ifndef STAND_IN_OSE_H
#define STAND_IN_OSE_H

#define NULL ((void *)0)
#define OS_ATTACH_SIG 252
#define OS_PROCESS(name) void name(void)

typedef unsigned long U32, PROCESS, SIGSELECT;
typedef void OSENTRYPOINT(void);
union SIGNAL;

int hunt(const char *name, int user, PROCESS *found, union SIGNAL **signal);
void attach(union SIGNAL **signal, PROCESS process);
union SIGNAL *receive(SIGSELECT *wanted);
void send(union SIGNAL **signal, PROCESS to);
void free_buf(union SIGNAL **signal);
PROCESS current_process(void);
void stop(PROCESS process);
void kill_proc(PROCESS process);

/* The rest is the stand-in's own. */
struct stand_in_variable { const char *block, *name, *value; };
extern const struct stand_in_variable stand_in_variables[];
extern OSENTRYPOINT *const stand_in_hooks[], *const stand_in_processes[];
extern const U32 stand_in_pool_size;
extern OSENTRYPOINT *stand_in_shell_command;
void stand_in_print(const char *first, ...);
void stand_in_print_hex(const char *label, U32 value);

#endif
