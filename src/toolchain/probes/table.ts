/** A question about the target, asked by the program `templates/probes/<name>.c`. */
export interface Probe {
  name: string;
  question: string;
  /** Each answer with the flags to try for it, in order. The first whose program builds and holds is the answer. */
  answers: Record<string, string[]>;
  /** The answer when none does. Without one, the question stays open. */
  otherwise?: string;
  /** Whether building the program is evidence enough when nothing can run it. */
  compilerTells?: boolean;
  /** The variable that takes the answer. */
  variable?: string;
  /** The variable's value for each answer that needs one; by default the answer itself. */
  values?: Record<string, string>;
  /** Other variables with which a user may have settled it. */
  rivals?: string[];
  /** What configure assumes when it is not told. */
  guess: string;
  /** What the answer `no` means for the build, and the way out. */
  ifNo?: { message: string; hint: string };
}

const yesOrNo: Pick<Probe, 'answers' | 'otherwise'> = { answers: { yes: [] }, otherwise: 'no' };
const largeFileFlag: string = '-D_FILE_OFFSET_BITS=64';

export const probes: Probe[] = [
  {
    name: 'byte-order',
    question: 'Is the CPU big-endian?',
    answers: { yes: ['-DBIG=1'], no: ['-DBIG=0'] },
    compilerTells: true,
    variable: 'erl_xcomp_bigendian',
    rivals: ['ac_cv_c_bigendian'],
    guess: 'what it finds in an object file',
  },
  {
    name: 'double-format',
    question: 'Are the two words of a double swapped?',
    answers: { no: ['-DSWAPPED=0'], yes: ['-DSWAPPED=1'] },
    compilerTells: true,
    variable: 'erl_xcomp_double_middle_endian',
    rivals: ['ac_cv_c_double_middle_endian'],
    guess: 'no',
  },
  {
    name: 'nptl',
    question: 'Do threads share a process id, as under NPTL?',
    ...yesOrNo,
    variable: 'erl_xcomp_linux_nptl',
    guess: 'yes',
  },
  {
    name: 'sigusr',
    question: 'Can a program with threads use SIGUSR1 and SIGUSR2?',
    ...yesOrNo,
    variable: 'erl_xcomp_linux_usable_sigusrx',
    guess: 'yes',
  },
  {
    name: 'sigaltstack',
    question: 'Does sigaltstack() work in a thread?',
    ...yesOrNo,
    variable: 'erl_xcomp_linux_usable_sigaltstack',
    guess: 'yes',
  },
  { name: 'poll', question: 'Does poll() work on devices?', ...yesOrNo, variable: 'erl_xcomp_poll', guess: 'yes' },
  {
    name: 'putenv',
    question: 'Does putenv() copy its argument?',
    ...yesOrNo,
    variable: 'erl_xcomp_putenv_copy',
    guess: 'no',
  },
  {
    name: 'cpu-time',
    question: 'Does clock_gettime() give CPU time?',
    ...yesOrNo,
    variable: 'erl_xcomp_clock_gettime_cpu_time',
    guess: 'no, so cpu_timestamp tracing is off',
  },
  {
    name: 'getaddrinfo',
    question: 'Does getaddrinfo() handle IPv4 and IPv6?',
    ...yesOrNo,
    variable: 'erl_xcomp_getaddrinfo',
    guess: 'yes, if it links',
    ifNo: { message: 'getaddrinfo() on the target cannot read both IPv4 and IPv6', hint: 'build its libc with IPv6' },
  },
  {
    name: 'memalign',
    question: 'Does posix_memalign() take large alignments?',
    ...yesOrNo,
    variable: 'erl_xcomp_posix_memalign',
    guess: 'yes, if it links',
  },
  {
    name: 'fallocate',
    question: 'Does posix_fallocate() work?',
    ...yesOrNo,
    variable: 'i_cv_posix_fallocate_works',
    guess: 'no',
  },
  {
    name: 'large-files',
    question: 'Can files pass 2 GiB?',
    answers: { yes: [], 'with a flag': [largeFileFlag] },
    otherwise: 'no',
    compilerTells: true,
    variable: 'LFS_CFLAGS',
    values: { 'with a flag': largeFileFlag },
    rivals: ['GETCONF'],
    guess: 'that no flag is needed',
    ifNo: { message: 'files on the target cannot pass 2 GiB', hint: 'use a libc with large-file support' },
  },
  {
    // What follows from it depends on the OTP version: see the table of workarounds.
    name: 'time64',
    question: 'Does time_t pass 2038?',
    answers: { yes: [], 'with a flag': [largeFileFlag, '-D_TIME_BITS=64'] },
    otherwise: 'no',
    compilerTells: true,
    guess: 'nothing',
  },
  {
    name: 'atomics',
    question: 'Is there an atomic compare-and-swap?',
    answers: { yes: [], 'with libatomic': ['-latomic'] },
    otherwise: 'no',
    compilerTells: true,
    variable: 'LIBS',
    values: { 'with libatomic': '-latomic' },
    guess: 'what links',
    ifNo: {
      message: 'the target has no working atomic operations, which the emulator needs',
      hint: 'name the real CPU in CFLAGS (-mcpu=, -march=), use a newer compiler, or give --with-libatomic_ops=PATH',
    },
  },
];
