// The watchdog runs this once otp-cross is gone, with the mark of all its programs.
import { killMarked } from './descendants.js';

const mark: string | undefined = process.argv[2];
if (mark) killMarked(mark);
