import * as assert from 'uvu/assert';

export const quiet = { onMessage: () => {} };
export const failure = (promise) =>
  promise.then(
    () => assert.unreachable('it built'),
    (error) => error,
  );
export const reasons = (error) => error.details.diagnostics.map(({ message }) => message).join('\n');
