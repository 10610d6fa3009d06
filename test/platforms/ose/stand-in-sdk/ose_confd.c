/* STAND-IN, not OSE. Room for an OSE 5 load module's configuration. */
__attribute__((section("LMCONF"))) const char stand_in_configuration[CF_CONF_SIZE] = "unconfigured";
