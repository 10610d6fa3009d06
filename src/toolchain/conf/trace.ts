import type { Assignment, Syntax } from './syntax.js';

/** Begins the name of every shell variable and function that is ours. */
export const ownPrefix: string = '_otp_cross_';

/** An assignment that ran. */
export interface Executed extends Assignment {
  /** Those of its `uses` that were not set just then. */
  unset: string[];
}

/**
 * Debian's sh has no LINENO, so each assignment gets a neighbour that records when it ran and which of its variables
 * were set. Being part of the same command, that changes no line number and no exit status.
 */
export function addTracing(text: string, syntax: Syntax): string {
  let offset = 0;
  const pieces = syntax.assignments.map(({ before, uses }, index) => {
    const record = [`$((${ownPrefix}clock+=1))`, ...uses.map((name) => `\${${name}+set}`)].join(':');
    const piece = `${text.slice(offset, before)}${ownPrefix}${index}=${record} `;
    offset = before;
    return piece;
  });
  return pieces.join('') + text.slice(offset);
}

/** The assignments that ran, in order, from the variables that the traced text left. */
export function readTrace(syntax: Syntax, values: Map<string, string>): Executed[] {
  return syntax.assignments
    .flatMap((assignment, index) => {
      const [time, ...states] = values.get(`${ownPrefix}${index}`)?.split(':') ?? [];
      const unset = assignment.uses.filter((_name, position) => states[position] !== 'set');
      return time === undefined ? [] : [{ ...assignment, unset, time: Number(time) }];
    })
    .sort((a, b) => a.time - b.time);
}
