// The built-in functions on numbers that a `$(…)` expression may call. Each entry of the table is
// the least and the most arguments, and the implementation.
//
// `call.number(0)`, `call.int(1, fallback)` and the like return that argument, or fail if it has
// another type. `call.refuse(i, wanted)` fails with "argument … must be `wanted`".
// `normalizeResult` makes a small bigint a number, and fails for an infinite or huge result.
import { convertText } from '../../../runtime/convert-text.js';
import {
  add,
  normalizeResult,
  floorDivide,
  isInteger,
  parseExactInteger,
  power,
  subtract,
} from './arithmetic.js';
import {
  type FunctionCall,
  type Callable,
  compareOperands,
  isTruthy,
  isList,
  isNumeric,
  Mistake,
  requireNumber,
  type NumberValue,
  type Value,
} from './values.js';

const PREFIXES: Readonly<Record<number, readonly [prefix: string, digits: RegExp]>> = {
  2: ['0b', /^([+-]?)(?:0b)?([01]+)$/i],
  8: ['0o', /^([+-]?)(?:0o)?([0-7]+)$/i],
  10: ['', /^([+-]?)(\d+)$/],
  16: ['0x', /^([+-]?)(?:0x)?([\da-f]+)$/i],
};

function toInteger(value: NumberValue, round: (value: number) => number): NumberValue {
  return typeof value === 'bigint'
    ? value
    : normalizeResult(BigInt(round(Number(normalizeResult(value)))));
}

function int(call: FunctionCall): NumberValue {
  const value = call.value(0);
  if (typeof value === 'boolean' && !call.has(1)) {
    return Number(value);
  }
  if (isNumeric(value) && !call.has(1)) {
    return toInteger(value, Math.trunc);
  }
  const [prefix, pattern] = PREFIXES[call.int(1, 10)] ?? call.refuse(1, '2, 8, 10 or 16');
  const [, sign = '', digits] = pattern.exec(call.text(0).trim()) ?? [];
  return digits === undefined
    ? call.refuse(0, 'an integer')
    : parseExactInteger(sign + prefix + digits);
}

function float(call: FunctionCall): NumberValue {
  const value = call.value(0);
  if (typeof value !== 'string') {
    return normalizeResult(Number(call.number(0)));
  }
  return /^[\d.e+-]+$/i.test(value.trim()) && !Number.isNaN(Number(value))
    ? normalizeResult(Number(value))
    : call.refuse(0, 'a number');
}

function bool(call: FunctionCall): boolean {
  const value = call.value(0);
  if (typeof value !== 'string' || value === '') {
    return isTruthy(value);
  }
  const read = convertText(value, 'bool');
  return typeof read === 'boolean' ? read : call.refuse(0, 'true, false, yes, no, on, off, 1 or 0');
}

/**
 * Halves go away from zero. The point is moved in the decimal text, so that 1.005 rounds as it
 * reads.
 */
function round(call: FunctionCall): NumberValue {
  const [value, digits] = [
    normalizeResult(call.number(0)),
    call.has(1) ? Math.min(call.count(1), 100) : 0,
  ];
  if (typeof value === 'bigint' || Number.isInteger(value)) {
    return value;
  }
  const shifted = (number: number, by: number): number => {
    const [mantissa, exponent] = number.toExponential().split('e');
    return Number(`${mantissa}e${Number(exponent) + by}`);
  };
  return normalizeResult(
    Math.sign(value) * shifted(Math.round(shifted(Math.abs(value), digits)), -digits),
  );
}

function inBase(call: FunctionCall, base: number): string {
  const value = isInteger(call.number(0)) ? BigInt(call.number(0)) : call.refuse(0, 'an integer');
  return value.toString(base).replace(/^-?/, `$&${PREFIXES[base]?.[0]}`);
}

/** The least (`sign` -1) or greatest (1) of one array's items, or of several arguments. */
function extreme(call: FunctionCall, sign: number): Value {
  const first = call.value(0);
  const items = call.has(1) || !isList(first) ? call.args : first;
  if (items.length === 0) {
    throw new Mistake(`\`${call.name}\` has no items to choose from`);
  }
  return items.reduce((best, item) =>
    sign * compareOperands(item, best, `each item of \`${call.name}\``) > 0 ? item : best,
  );
}

export const numberFunctions: Readonly<Record<string, Callable>> = {
  int: [1, 2, int],
  float: [1, 1, float],
  bool: [1, 1, bool],
  abs: [
    1,
    1,
    (call) => (call.number(0) < 0 ? subtract(0, call.number(0)) : normalizeResult(call.number(0))),
  ],
  round: [1, 2, round],
  floor: [1, 1, (call) => toInteger(call.number(0), Math.floor)],
  ceil: [1, 1, (call) => toInteger(call.number(0), Math.ceil)],
  div: [2, 2, (call) => floorDivide(call.number(0), call.number(1))],
  pow: [2, 2, (call) => power(call.number(0), call.number(1))],
  sqrt: [1, 1, (call) => normalizeResult(Math.sqrt(Number(call.number(0))))],
  min: [1, Infinity, (call) => extreme(call, -1)],
  max: [1, Infinity, (call) => extreme(call, 1)],
  sum: [
    1,
    1,
    (call) =>
      call
        .list(0)
        .reduce<NumberValue>((sum, item) => add(sum, requireNumber(item, 'each item of `sum`')), 0),
  ],
  hex: [1, 1, (call) => inBase(call, 16)],
  oct: [1, 1, (call) => inBase(call, 8)],
  bin: [1, 1, (call) => inBase(call, 2)],
};
