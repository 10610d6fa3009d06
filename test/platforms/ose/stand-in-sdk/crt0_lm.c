/* STAND-IN, not OSE. An OSE 5 load module's entry point. */
int main(void);
int stand_in_status = -1;

void crt0_lm(void) { stand_in_status = main(); }
