/** A program header. `type` and `flags` are ELF's `PT_*` and `PF_*` numbers. */
export interface Segment {
  type: number;
  flags: number;
  offset: number;
  address: number;
  physicalAddress: number;
  fileSize: number;
  memorySize: number;
  alignment: number;
}

/** A section header. `type` and `flags` are ELF's `SHT_*` and `SHF_*` numbers. */
export interface Section {
  name: string;
  type: number;
  flags: number;
  address: number;
  offset: number;
  size: number;
  link: number;
}

export interface ElfSymbol {
  name: string;
  value: number;
  size: number;
  kind: 'object' | 'function' | 'other';
  binding: 'local' | 'global' | 'weak';
  /** The index of its section; 0 for an undefined symbol. */
  section: number;
}

/** What the dynamic loader reads. */
export interface Linkage {
  needed: string[];
  soname?: string;
  /** The folders of `DT_RUNPATH`, or else of `DT_RPATH`. */
  rpath: string[];
  /** For each library, the symbol versions that it must have, such as `GLIBC_2.34`. */
  versionsNeeded: Record<string, string[]>;
  versionsDefined: string[];
}

export interface Elf extends ElfIdentity, Linkage {
  path: string;
  /** A position-independent program is `shared` too; `isProgram` tells them apart. */
  type: 'relocatable' | 'executable' | 'shared' | 'other';
  isProgram: boolean;
  flags: number;
  entry: number;
  segments: Segment[];
  sections: Section[];
}

export type ByteOrder = 'big' | 'little';

/** What an ELF header says about the CPU. */
export interface ElfIdentity {
  machine: number;
  bits: 32 | 64;
  byteOrder: ByteOrder;
  interpreter?: string;
}
