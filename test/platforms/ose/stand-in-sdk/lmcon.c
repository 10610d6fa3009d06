/* STAND-IN, not OSE. A Delta load module's entry point, and room for its configuration. */
#include "ose.h"

__attribute__((section(".lmcon"))) const char stand_in_configuration[2048] = "unconfigured";

void zzmain(void) { stand_in_processes[0](); }
