import { beamOf } from '../../readers/beam.js';

/** The numbers of BEAM's instructions, which never change. */
const op = { label: 1, funcInfo: 2, end: 3, move: 64, callExtOnly: 78 } as const;
/** A loader refuses code from a compiler that did not know `swap`, which came with OTP 23. */
const highestOpcode: number = 169;

// Operands below 16 take one byte, whose low bits say what kind they are.
const number = (value: number): number => value << 4;
const atom = (index: number): number => (index << 4) | 2;
const x = (register: number): number => (register << 4) | 3;

function words(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value >> 24, value >> 16, value >> 8, value]));
}

function chunk(name: string, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(name), words(body.length), body, Buffer.alloc(-body.length & 3)]);
}

/**
 * A module of this name in which every call fails with `message`. Boot scripts and `.app` files can go on listing it,
 * and it answers `module_info` for programs that look through all modules.
 */
export function standIn(module: string, message: string): Buffer {
  const atoms = [module, message, '$handle_undefined_function', 'module_info', 'erlang', 'error', 'get_module_info'];
  const [self, reason, handler, info, erlang, error, getInfo] = [1, 2, 3, 4, 5, 6, 7];
  // Each is its name, its arity, the atom that becomes the first argument, and what is then called.
  const functions = [
    [handler, 2, reason, [erlang, error, 1]],
    [info, 0, self, [erlang, getInfo, 1]],
    [info, 1, self, [erlang, getInfo, 2]],
  ] as const;
  const code = functions.flatMap(([name, arity, first, [, , calledArity]], index) => [
    ...[op.label, number(2 * index + 1), op.funcInfo, atom(self), atom(name), number(arity)],
    ...[op.label, number(2 * index + 2), ...(calledArity === 2 ? [op.move, x(0), x(1)] : [])],
    ...[op.move, atom(first), x(0), op.callExtOnly, number(calledArity), number(index)],
  ]);
  const table = atoms.map((text) => Buffer.from([Buffer.byteLength(text), ...Buffer.from(text)]));
  const { length } = functions;
  return beamOf([
    chunk('AtU8', words(atoms.length), ...table),
    chunk('Code', words(16, 0, highestOpcode, 2 * length + 1, length), Buffer.from([...code, op.end])),
    chunk('StrT'),
    chunk('ImpT', words(length, ...functions.flatMap(([, , , called]) => called))),
    chunk('ExpT', words(length, ...functions.flatMap(([name, arity], index) => [name, arity, 2 * index + 2]))),
  ]);
}
