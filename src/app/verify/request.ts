import type { RunnerChoice } from '../../target/runner.js';
import type { VerifySettings } from '../config/settings.js';
import type { Surroundings } from './surroundings.js';

export interface Smoke {
  /** A shell command. */
  command: string;
  /** Absolute: where it runs. */
  cwd: string;
}

/** How an application is to be verified. */
export interface BootRequest extends VerifySettings, RunnerChoice {
  smoke?: Smoke;
  /** The service's data folder, if it is not `/var/lib/NAME`. */
  dataDir?: string;
  surroundings?: Surroundings;
  /** How long one check may take. */
  seconds: number;
}
