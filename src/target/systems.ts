/** The kinds of release: what their files are called. What differs in behaviour is in `platforms/`. */
export interface ReleaseKind {
  /** For people. */
  label: string;
  /** The emulator's names in `erts-VERSION/bin`, the preferred one first. */
  emulators: string[];
  programSuffix: string;
  librarySuffix: string;
  /** The built-in target of every such release, where no ELF header tells. */
  target?: string;
  /** What relx and rebar3's patterns call it. For `unix`, those patterns see the target's triplet. */
  rebarName: string;
  /** The files of `templates/exe`, and the flags, that make an executable's launcher. */
  launcher: string[];
}

export const releaseKinds = {
  unix: {
    label: 'Linux',
    emulators: ['beam.smp', 'beam'],
    programSuffix: '',
    librarySuffix: '.so',
    rebarName: 'unix',
    launcher: ['linux.c', '-T', 'payload.ld'],
  },
  windows: {
    label: 'Windows',
    emulators: ['beam.smp.dll', 'beam.dll'],
    programSuffix: '.exe',
    librarySuffix: '.dll',
    target: 'win64',
    rebarName: 'win32',
    launcher: ['windows.c', '-Wl,--no-insert-timestamp'],
  },
} satisfies Record<string, ReleaseKind>;

export type PlatformName = keyof typeof releaseKinds;

export const platformNames = Object.keys(releaseKinds) as PlatformName[];

/** How the names of shared libraries end, on these platforms and on macOS. */
export const librarySuffixes: string[] = ['.dylib', ...Object.values(releaseKinds).map((kind) => kind.librarySuffix)];

export const programSuffixes: string[] = Object.values(releaseKinds).map((kind) => kind.programSuffix);

/** An operating system, as far as checking a conf and building differ by it. */
export interface System {
  /** For people. */
  label: string;
  /** Matches its triplets, and what make calls it. */
  pattern: RegExp;
  platform: PlatformName;
  codeFormat: 'ELF' | 'PE';
  /** Whether configure tests the target, so that probes, curses and the conf's NIF linker matter. Otherwise OTP has fixed answers. */
  tested: boolean;
  /** Whether the compiler alone links a program, and takes what configure tries. */
  links: boolean;
  /** Whether the sysroot holds ELF libraries that can be checked. */
  elfSysroot: boolean;
  /** The compiler finds its own sysroot; a conf names one, which need not exist, only to make configure try crypto. */
  ownSysroot?: boolean;
  /** Scripts stand in for the compiler, so the conf's tools and flags suit only OTP's makefiles. They call ccache themselves. */
  wrapsCompiler?: boolean;
  /** The emulator does not build without C++. */
  needsCxx?: boolean;
  /** The section of conf variables that only this system reads. */
  section?: string;
  /** Applications that are mandatory elsewhere. */
  doesWithout?: string[];
  /** Rust's names for it, if its triplets do not give them. We compile for the first ABI, and libraries publish the last. */
  rust?: { vendor: string; os: string; abis: string[] };
}

const unix: System = {
  label: 'Unix',
  pattern: /^/,
  platform: 'unix',
  codeFormat: 'ELF',
  tested: true,
  links: true,
  elfSysroot: true,
};

const fixed = { ...unix, tested: false, elfSysroot: false };

// biome-ignore format: one row a line
const systems: System[] = [
  { ...fixed, label: 'Windows', pattern: /mingw|windows|(^|-)win32/, platform: 'windows', codeFormat: 'PE', wrapsCompiler: true, needsCxx: true, rust: { vendor: 'pc', os: 'windows', abis: ['gnu', 'msvc'] } },
  { ...fixed, label: 'OSE', pattern: /(^|-)ose([\d_-]|$)/, links: false, section: 'ose', doesWithout: ['erl_interface'] },
  { ...unix, label: 'Android', pattern: /android/, ownSysroot: true },
  { ...unix, label: 'macOS', pattern: /apple|darwin/, elfSysroot: false },
];

/** The system of a triplet, or of what make calls a target. */
export function systemNamed(name: string): System {
  return systems.find(({ pattern }) => pattern.test(name)) ?? unix;
}

/** The system that alone reads a section of conf variables, if one does. */
export function readerOfSection(section: string): System | undefined {
  return systems.find((system) => system.section === section);
}
