/** What a variable holds. A `command` is a program and its arguments; a `folder` or a `file` is an absolute path. */
export type VariableKind = 'triplet' | 'command' | 'flags' | 'folder' | 'file' | 'yes-no';

export type Section = 'system' | 'tools' | 'sysroot' | 'answers' | 'ose';

export interface Variable {
  name: string;
  section: Section;
  kind: VariableKind;
  description: string;
  /** What is taken when it is not set. */
  fallback?: string;
  /** The variables that share a `set` are given all together, or not at all. */
  set?: string;
  /** The oldest release that is known never to read it. */
  ignoredFrom?: number;
  /** The name that OTP's manual prints, where configure reads another. */
  oldName?: string;
}

type Row = [name: string, kind: VariableKind, description: string, more?: Partial<Variable>];

const or = (fallback: string, more: Partial<Variable> = {}): Partial<Variable> => ({ fallback, ...more });
const ded = { set: 'DED_LD*' };
const lfs = { set: 'LFS_*', ignoredFrom: 27 };
const ose = { set: 'erl_xcomp_ose_*' };
const obsolete = { ignoredFrom: 25 };

// In the order in which otp_build passes them to configure.
// biome-ignore format: one row a line
const rows: Record<Section, Row[]> = {
  system: [
    ['erl_xcomp_build', 'triplet', 'The machine that compiles, for `--build`. `guess` asks `config.guess`.'],
    ['erl_xcomp_host', 'triplet', 'The machine that will run Erlang, for `--host`.'],
    ['erl_xcomp_configure_flags', 'flags', 'More arguments for configure.'],
  ],
  tools: [
    ['CC', 'command', 'The C compiler.', or('HOST-gcc')],
    ['CFLAGS', 'flags', 'Options for compiling C. They must include an `-O` level.', or('-g -O2')],
    ['STATIC_CFLAGS', 'flags', 'Options for compiling C that is linked statically.'],
    ['CFLAG_RUNTIME_LIBRARY_PATH', 'flags', 'The compiler option that records a library search path in a program.'],
    ['CPP', 'command', 'The C preprocessor.', or('CC -E')],
    ['CPPFLAGS', 'flags', 'Options for the preprocessor.'],
    ['CXX', 'command', 'The C++ compiler, which the JIT and wx need.', or('HOST-g++')],
    ['CXXFLAGS', 'flags', 'Options for compiling C++.', or('-g -O2')],
    ['LD', 'command', 'The linker, which OTP 27 and older run for the NIFs of systems such as QNX. All else is linked by `CC`.'],
    ['LDFLAGS', 'flags', 'Options for linking programs, and from OTP 28 also NIFs, unless `DED_LD` is set.'],
    ['LIBS', 'flags', 'Libraries to link every program with.'],
    ['DED_LD', 'command', 'What links NIFs and loadable drivers.', ded],
    ['DED_LDFLAGS', 'flags', 'The options that make `DED_LD` write a shared object: at least `-shared`.', ded],
    ['DED_LD_FLAG_RUNTIME_LIBRARY_PATH', 'flags', 'The option of `DED_LD` that records a library search path.', ded],
    ['LFS_CFLAGS', 'flags', 'Compiler options for files over 2 GiB.', lfs],
    ['LFS_LDFLAGS', 'flags', 'Linker options for files over 2 GiB.', lfs],
    ['LFS_LIBS', 'flags', 'Libraries for files over 2 GiB.', lfs],
    ['RANLIB', 'command', 'What indexes static libraries.', or('HOST-ranlib')],
    ['AR', 'command', 'What makes static libraries.', or('HOST-ar')],
    ['GETCONF', 'command', 'A `getconf` that answers for the target, about large files and NPTL.', or('HOST-getconf')],
  ],
  sysroot: [
    ['erl_xcomp_sysroot', 'folder', "The root of the target's files. Without it crypto, ssl, ssh and odbc are skipped."],
    ['erl_xcomp_isysroot', 'folder', "The root of the target's headers, where that differs.", or('erl_xcomp_sysroot')],
  ],
  answers: [
    ['erl_xcomp_bigendian', 'yes-no', 'Whether the most significant byte comes first.', or('detected')],
    ['erl_xcomp_double_middle_endian', 'yes-no', 'Whether the two words of a double are swapped, as on old ARM.', or('detected', { oldName: 'erl_xcomp_double_middle' })],
    ['erl_xcomp_linux_clock_gettime_correction', 'yes-no', 'Whether `CLOCK_MONOTONIC` works.', or('yes on Linux', obsolete)],
    ['erl_xcomp_linux_nptl', 'yes-no', 'Whether threads are NPTL, and not LinuxThreads.', or('yes on Linux')],
    ['erl_xcomp_linux_usable_sigusrx', 'yes-no', 'Whether the thread library leaves `SIGUSR1` and `SIGUSR2` free.', or('yes')],
    ['erl_xcomp_linux_usable_sigaltstack', 'yes-no', 'Whether `sigaltstack` works.', or('yes on Linux')],
    ['erl_xcomp_poll', 'yes-no', 'Whether `poll` works, on devices too. Otherwise `select` is used.', or('yes, but no on Darwin')],
    ['erl_xcomp_kqueue', 'yes-no', "Whether `kqueue` works, and its descriptor can be polled.", or('no', obsolete)],
    ['erl_xcomp_putenv_copy', 'yes-no', 'Whether `putenv` copies its argument.', or('no')],
    ['erl_xcomp_reliable_fpe', 'yes-no', 'Whether floating-point exceptions can be relied on.', or('no', obsolete)],
    ['erl_xcomp_getaddrinfo', 'yes-no', 'Whether `getaddrinfo` works for both IPv4 and IPv6.', or('no', obsolete)],
    ['erl_xcomp_gethrvtime_procfs_ioctl', 'yes-no', "Whether Solaris's `gethrvtime` works, with a procfs `ioctl`.", or('no')],
    ['erl_xcomp_clock_gettime_cpu_time', 'yes-no', 'Whether `clock_gettime` gives CPU time, which `cpu_timestamp` tracing needs.', or('no')],
    ['erl_xcomp_after_morecore_hook', 'yes-no', 'Whether `__after_morecore_hook` sees the heap grow.', or('no')],
    ['erl_xcomp_dlsym_brk_wrappers', 'yes-no', 'Whether `brk` and `sbrk` can be wrapped through `dlsym`.', or('no')],
    ['erl_xcomp_posix_memalign', 'yes-no', 'Whether `posix_memalign` can align to more than a page.', or('yes, if it exists')],
    ['erl_xcomp_code_model_small', 'yes-no', 'Whether the emulator is loaded in the lowest 2 GB of memory.', or('no', obsolete)],
  ],
  ose: [
    ['erl_xcomp_ose_ldflags_pass1', 'flags', "Options for the partial link. OTP's makefiles accept it, and use fixed ones."],
    ['erl_xcomp_ose_ldflags_pass2', 'flags', "Options for the final link. OTP's makefiles accept it, and use fixed ones."],
    ['erl_xcomp_ose_OSEROOT', 'folder', 'The root of the OSE SDK.', ose],
    ['erl_xcomp_ose_STRIP', 'command', "The SDK's `strip`. OTP's makefiles never run it."],
    ['erl_xcomp_ose_LM_POST_LINK', 'command', "The SDK's `lm_post_link`, which finishes a load module.", ose],
    ['erl_xcomp_ose_LM_SET_CONF', 'command', "The SDK's `lm_set_conf`, which stores a module's configuration.", ose],
    ['erl_xcomp_ose_LM_GET_CONF', 'command', "The SDK's `lm_get_conf`. OTP's makefiles never run it."],
    ['erl_xcomp_ose_LM_ELF_SIZE', 'command', "The SDK's `lm_elf_size`, which prints section sizes.", ose],
    ['erl_xcomp_ose_LM_LCF', 'file', 'The linker script for load modules.', ose],
    ['erl_xcomp_ose_BEAM_LM_CONF', 'file', "The emulator's load-module configuration.", ose],
    ['erl_xcomp_ose_EPMD_LM_CONF', 'file', "epmd's load-module configuration.", ose],
    ['erl_xcomp_ose_RUN_ERL_LM_CONF', 'file', "run_erl's load-module configuration.", ose],
    ['erl_xcomp_ose_CONFD', 'file', "The SDK's `ose_confd.c`.", ose],
    ['erl_xcomp_ose_CRT0_LM', 'file', "The SDK's `crt0_lm.c`.", ose],
    ['erl_xcomp_ose_LM_CONF', 'file', 'One configuration for every module, which the three above replace.', { ignoredFrom: 17 }],
  ],
};

/** Every variable of a conf. The schema, the template and the reference page are made from this. */
export const variables: Variable[] = (Object.keys(rows) as Section[]).flatMap((section) =>
  rows[section].map(([name, kind, description, more]) => ({ name, section, kind, description, ...more })),
);

export const confVariableNames: string[] = variables.map(({ name }) => name);

export function findVariable(name: string): Variable | undefined {
  return variables.find((variable) => variable.name === name);
}

export function namesIn(...sections: Section[]): string[] {
  return variables.filter(({ section }) => sections.includes(section)).map(({ name }) => name);
}
