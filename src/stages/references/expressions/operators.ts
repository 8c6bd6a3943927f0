// The operators of `$(…)` expressions. Unlike JavaScript's, they never convert between strings and
// numbers, and `==` compares arrays and objects by their contents.
import { add, divide, multiply, power, remainder, subtract } from './arithmetic.js';
import {
  areEqual,
  compareOperands,
  isTruthy,
  isList,
  Mistake,
  requireNumber,
  type NumberValue,
  type EvaluationContext,
  type Value,
} from './values.js';

/** `right` is lazy, for `&&`, `||` and `??`. `what` names the operands in an error message. */
type Binary = (left: Value, right: () => Value, what: string, run: EvaluationContext) => Value;

function arithmetic(operate: (a: NumberValue, b: NumberValue) => NumberValue): Binary {
  return (left, right, what) => operate(requireNumber(left, what), requireNumber(right(), what));
}

function ordering(accepts: (order: number) => boolean): Binary {
  return (left, right, what) => accepts(compareOperands(left, right(), what));
}

const plus: Binary = (a, right, what, run) => {
  const b = right();
  if (typeof a === 'string' && typeof b === 'string') {
    // Fails if a string this long would pass the size limit.
    run.allow(0, a.length + b.length);
    return a + b;
  }
  if (isList(a) && isList(b)) {
    return [...a, ...b];
  }
  if (typeof a !== 'string' && typeof b !== 'string') {
    return add(requireNumber(a, what), requireNumber(b, what));
  }
  const hint = 'convert one side with `int(…)`, `float(…)` or `str(…)`';
  throw new Mistake(
    'what `+` joins to a string must be a string',
    typeof a === 'string' ? b : a,
    hint,
  );
};

const equals: Binary = (left, right) => areEqual(left, right());
const differs: Binary = (left, right) => !areEqual(left, right());

export const BINARY: Readonly<Record<string, Binary>> = {
  '+': plus,
  '-': arithmetic(subtract),
  '*': arithmetic(multiply),
  '/': arithmetic(divide),
  '%': arithmetic(remainder),
  '**': arithmetic(power),
  '<': ordering((order) => order < 0),
  '<=': ordering((order) => order <= 0),
  '>': ordering((order) => order > 0),
  '>=': ordering((order) => order >= 0),
  '==': equals,
  '===': equals,
  '!=': differs,
  '!==': differs,
  '&&': (left, right) => (isTruthy(left) ? right() : left),
  '||': (left, right) => (isTruthy(left) ? left : right()),
  '??': (left, right) => left ?? right(),
};

export const UNARY: Readonly<Record<string, (value: Value) => Value>> = {
  '-': (value) => subtract(0, requireNumber(value, 'what follows `-`')),
  '+': (value) => add(0, requireNumber(value, 'what follows `+`')),
  '!': (value) => !isTruthy(value),
};
