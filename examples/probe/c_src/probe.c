#include <erl_nif.h>
#include <sys/utsname.h>

static ERL_NIF_TERM machine(ErlNifEnv *env, int count, const ERL_NIF_TERM arguments[]) {
  struct utsname system;
  return uname(&system) == 0 ? enif_make_atom(env, system.machine) : enif_make_badarg(env);
}

static ErlNifFunc functions[] = {{"machine", 0, machine, 0}};

ERL_NIF_INIT(Elixir.Probe, functions, NULL, NULL, NULL, NULL)
