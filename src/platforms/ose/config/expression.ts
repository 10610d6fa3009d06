type Operator = [precedence: number, apply: (left: bigint, right: bigint) => bigint];

const operators: Record<string, Operator> = {
  '||': [1, (a, b): bigint => BigInt(a !== 0n || b !== 0n)],
  '&&': [2, (a, b): bigint => BigInt(a !== 0n && b !== 0n)],
  '|': [3, (a, b): bigint => a | b],
  '^': [4, (a, b): bigint => a ^ b],
  '&': [5, (a, b): bigint => a & b],
  '==': [6, (a, b): bigint => BigInt(a === b)],
  '!=': [6, (a, b): bigint => BigInt(a !== b)],
  '<': [7, (a, b): bigint => BigInt(a < b)],
  '>': [7, (a, b): bigint => BigInt(a > b)],
  '<=': [7, (a, b): bigint => BigInt(a <= b)],
  '>=': [7, (a, b): bigint => BigInt(a >= b)],
  '<<': [8, (a, b): bigint => a << (b & 63n)],
  '>>': [8, (a, b): bigint => a >> (b & 63n)],
  '+': [9, (a, b): bigint => a + b],
  '-': [9, (a, b): bigint => a - b],
  '*': [10, (a, b): bigint => a * b],
  '/': [10, (a, b): bigint => a / b],
  '%': [10, (a, b): bigint => a % b],
};

const prefixes: Record<string, (operand: bigint) => bigint> = {
  '-': (a): bigint => -a,
  '+': (a): bigint => a,
  '~': (a): bigint => ~a,
  '!': (a): bigint => BigInt(a === 0n),
};

/** The value of a constant C integer expression, or undefined if the tokens are not one. */
export function evaluate(tokens: string[]): number | undefined {
  let next = 0;
  const operand = (): bigint => {
    const token = tokens[next++] ?? '';
    if (Object.hasOwn(prefixes, token)) return prefixes[token]?.(operand()) ?? 0n;
    if (token === '(') {
      const inner = expression(1);
      if (tokens[next++] === ')') return inner;
    }
    const digits = /^(0x[\da-f]+|\d+)[ul]*$/i.exec(token)?.[1];
    if (digits === undefined) throw new SyntaxError(token);
    return BigInt(digits.replace(/^0(?=\d)/, '0o'));
  };
  const expression = (lowest: number): bigint => {
    let value = operand();
    for (;;) {
      const token = tokens[next] ?? '';
      const operator = Object.hasOwn(operators, token) ? operators[token] : undefined;
      if (operator === undefined || operator[0] < lowest) return value;
      next++;
      value = BigInt.asIntN(64, operator[1](value, expression(operator[0] + 1)));
    }
  };
  try {
    const value = expression(1);
    return next === tokens.length ? Number(value) : undefined;
  } catch {
    return undefined;
  }
}
