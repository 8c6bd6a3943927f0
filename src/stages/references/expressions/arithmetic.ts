// The arithmetic of `$(…)` expressions. Integers are exact at any size, and are bigints only past
// 2^53. As in Python, `%` and floor division round towards negative infinity.
import { Mistake, type NumberValue } from './values.js';

// Far past any real use, and small enough that every operation is instant.
const MOST_DIGITS = 1000;

export const isInteger = (value: NumberValue): boolean =>
  typeof value === 'bigint' || Number.isSafeInteger(value);

const tooLong = (): Mistake => new Mistake(`an integer passes the limit of ${MOST_DIGITS} digits`);

/**
 * Normalizes a result: -0 becomes 0, and a small bigint a number. Fails if it is infinite or huge.
 */
export function normalizeResult(value: NumberValue): NumberValue {
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) {
      throw new Mistake('the result is not a finite number');
    }
    return value === 0 ? 0 : value;
  }
  if (Number.isSafeInteger(Number(value))) {
    return Number(value);
  }
  if (String(value < 0n ? -value : value).length > MOST_DIGITS) {
    throw tooLong();
  }
  return value;
}

/** An integer from its digits, with a sign or a prefix such as `0x`. */
export function parseExactInteger(digits: string): NumberValue {
  if (digits.length > MOST_DIGITS + 1) {
    throw tooLong();
  }
  return normalizeResult(
    /^[+-]/.test(digits)
      ? BigInt(digits.slice(1)) * (digits[0] === '-' ? -1n : 1n)
      : BigInt(digits),
  );
}

type Operation = (a: NumberValue, b: NumberValue) => NumberValue;

/**
 * Makes an operation that uses `exact` on two integers, and `approximate` on other numbers or where
 * `exact` returns undefined.
 */
function operation(
  exact: (a: bigint, b: bigint) => bigint | undefined,
  approximate: (a: number, b: number) => number,
): Operation {
  return (a, b) =>
    normalizeResult(
      (isInteger(a) && isInteger(b) ? exact(BigInt(a), BigInt(b)) : undefined) ??
        approximate(Number(a), Number(b)),
    );
}

function guardDivisor(divide: Operation): Operation {
  return (a, b) => {
    if (Number(b) === 0) {
      throw new Mistake('it divides by zero');
    }
    return divide(a, b);
  };
}

const floorModulo = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;

export const add = operation(
  (a, b) => a + b,
  (a, b) => a + b,
);
export const subtract = operation(
  (a, b) => a - b,
  (a, b) => a - b,
);
export const multiply = operation(
  (a, b) => a * b,
  (a, b) => a * b,
);
export const divide = guardDivisor(
  operation(
    (a, b) => (a % b === 0n ? a / b : undefined),
    (a, b) => a / b,
  ),
);
export const floorDivide = guardDivisor(
  operation(
    (a, b) => (a - floorModulo(a, b)) / b,
    (a, b) => Math.floor(a / b),
  ),
);
export const remainder = guardDivisor(operation(floorModulo, (a, b) => a - b * Math.floor(a / b)));
export const power = operation((a, b) => {
  if (b < 0n) {
    return undefined;
  }
  if (Math.log10(Math.abs(Number(a))) * Number(b) > MOST_DIGITS) {
    throw tooLong();
  }
  return a ** b;
}, Math.pow);
