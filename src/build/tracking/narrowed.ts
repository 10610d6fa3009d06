import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Inputs } from '../../system/cache/snapshot.js';
import type { Mentions } from '../../toolchain/identity/reachable.js';
import { headersNamedIn, reachableInputs } from '../../toolchain/identity/reachable.js';
import { environmentDigest, withoutIdleDate } from './inputs.js';
import type { Session } from './session.js';
import { inventoryOf, requestOf } from './session.js';

/** The headers and libraries that a tree's scripts, makefiles and C code name, or its conf does. */
function mentionsOf(session: Session): Mentions {
  const { args, env } = requestOf(session).configuration;
  const mentions: Mentions = { headers: new Set(), words: new Set() };
  const readScript = (text: string): void => {
    for (const word of new Set(text.match(/[\w./+-]+/g))) {
      if (word.endsWith('.h')) mentions.headers.add(word);
      mentions.words.add(basename(word).replace(/^(-l|lib)|\.(a|so)$/g, ''));
    }
  };
  readScript(JSON.stringify([args, env]));
  for (const path of inventoryOf(session).sources.keys()) {
    const isScript = /(^|\/)(configure|Makefile(\.in)?)$|\.mk(\.in)?$/.test(path);
    const isC = /\.([chS]|[ch]pp|cc|tab)(\.in)?$|^erts\/emulator\/utils\//.test(path);
    const file = join(session.tree.root, path);
    if (!(isScript || isC) || !statSync(file, { throwIfNoEntry: false })?.isFile()) continue;
    const text = readFileSync(file, 'latin1');
    if (isScript) readScript(text);
    for (const name of headersNamedIn(text)) mentions.headers.add(name);
  }
  return mentions;
}

/**
 * Of configure's `whole` inputs, what a cross build can read, so that an unrelated package changes none. A native build
 * asks programs such as wx-config where to look, and so keeps them whole.
 */
export function narrowInputs(session: Session, whole: Inputs): Inputs {
  const { configuration, toolchain } = requestOf(session);
  const { includePath, libraryFolders } = toolchain;
  if (!configuration.cross || configuration.plans) return whole;
  return {
    ...whole,
    'the environment': environmentDigest(session, withoutIdleDate(session, configuration.ambient)),
    ...reachableInputs(includePath, libraryFolders, mentionsOf(session), session.context),
  };
}
