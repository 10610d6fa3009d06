#include <erl_nif.h>

static ERL_NIF_TERM adler32(ErlNifEnv *env, int count, const ERL_NIF_TERM arguments[]) {
  ErlNifBinary data;
  unsigned low = 1, high = 0;
  if (!enif_inspect_iolist_as_binary(env, arguments[0], &data)) return enif_make_badarg(env);
  for (size_t index = 0; index < data.size; index++) {
    low = (low + data.data[index]) % 65521;
    high = (high + low) % 65521;
  }
  return enif_make_uint(env, high << 16 | low);
}

static ErlNifFunc functions[] = {{"adler32", 1, adler32, ERL_NIF_DIRTY_JOB_CPU_BOUND}};

ERL_NIF_INIT(sums_core, functions, NULL, NULL, NULL, NULL)
