import type { Context } from '../../system/report/context.js';

export interface HeldNotes {
  context: Context;
  /** Ends the holding. With a summary, that is shown in place of the notes, unless they have been shown already. */
  release: (summary?: string) => void;
}

/** The last note is likely to say what a pause this long is for. */
const pauseMilliseconds: number = 5000;

/** Holds back a build's notes until its first step starts. Where none does, they only repeat those of the last build. */
export function holdNotes(given: Context): HeldNotes {
  const { progress } = given;
  let held: string[] | undefined = progress.verbose ? undefined : [];
  let timer: NodeJS.Timeout | undefined;
  const release = (summary?: string): void => {
    clearTimeout(timer);
    for (const line of held && summary ? [summary] : (held ?? [])) progress.note(line);
    held = undefined;
  };
  const note = (line: string): void => {
    if (held === undefined || line.startsWith('warning')) progress.note(line);
    else {
      held.push(line);
      clearTimeout(timer);
      timer = setTimeout(() => held?.splice(-1).forEach(progress.note), pauseMilliseconds);
    }
  };
  const group = (title: string): (() => void) => {
    release();
    return progress.group(title);
  };
  return { context: { ...given, progress: { ...progress, note, group } }, release };
}
