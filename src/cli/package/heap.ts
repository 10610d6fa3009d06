import { setFlagsFromString } from 'node:v8';

/**
 * For the commands that go through many files. Left alone, V8 lets their garbage pile up in step with the work done,
 * as far as the machine's memory allows. The library does not call this: that heap is its caller's.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
}
