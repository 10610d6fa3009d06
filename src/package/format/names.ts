import type { ServiceSettings } from '../../app/config/settings.js';
import { showName } from '../../system/files/names.js';
import { walkLazily } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

/** The paths that a format cannot hold. */
export interface NameLimit {
  refused: RegExp;
  reason: string;
}

/** Refuses a staged folder from which a format would lose a file. */
export function requireNames(folder: string, format: string, { refused, reason }: NameLimit): void {
  for (const { path } of walkLazily(folder)) {
    if (!refused.test(path)) continue;
    throw new InputError(`the format ${format} cannot hold ${showName(path)}: ${reason}`, {
      hint: 'rename or remove it, or use the format tar or run',
    });
  }
}

/** The account of a service. */
export function accountOf(name: string, service: ServiceSettings): string {
  const user = service.user ?? name.toLowerCase();
  if (user.length <= 32) return user;
  throw new InputError(`${user} is too long for an account's name`, {
    hint: "set the project file's app.service.user",
  });
}
