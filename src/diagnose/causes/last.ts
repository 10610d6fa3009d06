import type { Rule } from './rule.js';

/** These also show after other causes, or in a build that goes on. */
export const lastRules: Rule[] = [
  {
    pattern:
      /(?:: (?:line )?\d+|^make(?:\[\d+\])?): ([^\s:]+): (?:command not found|not found$|No such file or directory$)/,
    example: 'make: m4: No such file or directory',
    cause: 'the program $1 is missing',
    fix: 'install it, or mend its name or PATH in the conf; otp-cross doctor lists what a build needs',
  },
  {
    pattern: /C compiler cannot create executables/,
    example: 'C compiler cannot create executables',
    cause: 'the compiler cannot link a program',
    fix: 'mend CC, CFLAGS, LDFLAGS or LIBS; otp-cross check tries them in a moment',
  },
];
