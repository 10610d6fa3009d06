import type { Tree } from '../../otp/tree.js';
import type { Accepted } from '../conf/accepted.js';
import type { Evaluation } from '../conf/evaluate.js';
import type { FlagWords } from '../conf/flag-words.js';
import type { Conf } from '../conf/types.js';

/** All that the rules look at. */
export interface Subject {
  conf: Conf;
  /** The words of the command line and of the conf's flags, as they were given. */
  words: string[];
  accepted: Accepted;
  tree?: Tree;
  /** With a conf file: how it ran, in what environment, and how its flags were read. */
  source?: { evaluation: Evaluation; env: NodeJS.ProcessEnv; flags: FlagWords };
}
