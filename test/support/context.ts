import './cli.js';
import { contextOf } from '../../src/commands/resolve/context.js';

/** A context whose messages go to `lines`, or nowhere. */
export function quietContext(options = {}, lines = []) {
  return contextOf({ onMessage: (line) => lines.push(line), ...options });
}
