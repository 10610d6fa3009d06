import type { Launch, Launcher } from '../../release/launch/types.js';
import type { Provenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import type { Command } from '../../system/exec/command.js';
import type { ConfigStyle } from '../config/read.js';
import type { Manifest } from '../source/manifest.js';

/** The command that runs one of a bundle's start scripts. */
export type ScriptRunner = (name: string, args: string[]) => Command;

/** What a bundle's start scripts are made from. */
export interface ScriptFacts {
  /** For `fillTemplate`: NAME, VERSION, CONTROL, LANGUAGE and NODE. None needs quoting. */
  values: Record<string, string>;
  name: string;
  control: string;
  binFolder: string;
  /** Flags for erl that run the program; without a program, that stop the node. */
  mainWords: string[];
  hasMain: boolean;
  /** For an escript: its path in the bundle, which takes the place of the command's name after `-extra`. */
  escript?: string;
}

/** How a platform starts an application, as a command or as a service. */
export interface ServicePlatform {
  config: ConfigStyle;
  /** Where the configuration is read from in the bundle, if no script chooses between a default and an edited copy. */
  configFolder?: string;
  /** The files of `erts-VERSION/bin` that a running node may need. */
  ertsFiles: RegExp;
  /** What rebar3's patterns call the system. By default, the target's triplet. */
  rebarName?: string;
  scriptSuffix: string;
  /** The scripts, by their paths in the bundle. They find the bundle from their own place. */
  startScripts: (facts: ScriptFacts) => Record<string, string>;
  /** How the bundle's own scripts run under a launcher on this machine. There is none for a remote one. */
  scriptRunner: (release: Release, manifest: Manifest, launcher: Launcher) => ScriptRunner | undefined;
}

/** The OTP release that an application is bundled with, and how to run and to compile for it. */
export interface Runtime extends Release {
  provenance: Provenance;
  service: ServicePlatform;
  launch: Launch;
  runWith?: string;
  hostErlang: HostErlang;
}

/** An Erlang for the build machine, from the runtime's own source. */
export interface HostErlang {
  /** If it is in the cache. */
  find: () => Release | undefined;
  make: () => Promise<Release>;
}
