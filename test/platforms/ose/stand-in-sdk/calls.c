/* STAND-IN, not OSE. The system calls do nothing; printing goes to the serial port of QEMU's 40p machine. */
#include "ose.h"

OSENTRYPOINT *stand_in_shell_command;

int hunt(const char *name, int user, PROCESS *found, union SIGNAL **signal) { return 0; }
void attach(union SIGNAL **signal, PROCESS process) {}
union SIGNAL *receive(SIGSELECT *wanted) { return NULL; }
void send(union SIGNAL **signal, PROCESS to) {}
void free_buf(union SIGNAL **signal) {}
PROCESS current_process(void) { return 1; }
void stop(PROCESS process) {}
void kill_proc(PROCESS process) {}

static void put(char byte)
{
    while (!(*(volatile char *)0x800003fd & 0x20)) {}
    *(volatile char *)0x800003f8 = byte;
}

/* Prints its strings, up to a NULL, as one line. */
void stand_in_print(const char *text, ...)
{
    __builtin_va_list rest;

    __builtin_va_start(rest, text);
    for (; text; text = __builtin_va_arg(rest, const char *)) {
        while (*text)
            put(*text++);
    }
    __builtin_va_end(rest);
    put('\n');
}

void stand_in_print_hex(const char *label, U32 value)
{
    static char digits[9];
    int place;

    for (place = 7; place >= 0; place--, value >>= 4)
        digits[place] = "0123456789abcdef"[value & 15];
    stand_in_print(label, "0x", digits, NULL);
}
