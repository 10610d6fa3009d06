import { InputError } from '../system/report/errors.js';

/** The first character of a path that OTP's makefiles, which paste paths into sh, sed and make, cannot take. */
export function unsafeCharacter(path: string): string | undefined {
  return /[^\w./+@-]/u.exec(path)?.[0];
}

export function requireBuildablePath(root: string): void {
  const character = unsafeCharacter(root);
  if (character === undefined) return;
  const name = character === ' ' ? 'a space' : JSON.stringify(character);
  throw new InputError(`OTP's makefiles cannot build in ${root}: the path has ${name} in it`, {
    hint: 'move the tree to a path of ASCII letters, digits and . _ + @ -',
  });
}
