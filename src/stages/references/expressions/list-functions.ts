// The built-in functions on arrays and objects that a `$(…)` expression may call. Each entry of the
// table is the least and the most arguments, and the implementation.
//
// `call.list(0)`, `call.int(1)` and the like return that argument, or fail if it has another type.
// `call.int(2, 1)` gives 1 if the argument is absent, and `call.table(0)` takes an object.
// `call.refuse(i, wanted)` fails with "… must be `wanted`". `call.run.allow(values, characters)`
// fails if a result of that size would pass the limits.
import {
  areEqual,
  type FunctionCall,
  type Callable,
  compareOperands,
  isTruthy,
  computeValueIdentity,
  isList,
  isObjectValue,
  Mistake,
  type Value,
} from './values.js';

/**
 * Indexes an array, a string or an object. Returns undefined for a missing or inherited key. A
 * `Mistake` takes a message, the value at fault (apart, since it may be secret), and a hint.
 */
export function indexValue(whole: Value, key: Value): Value | undefined {
  if (isObjectValue(whole)) {
    if (typeof key === 'object') {
      throw new Mistake('a key must be a string', key);
    }
    return Object.hasOwn(whole, String(key)) ? whole[String(key)] : undefined;
  }
  if (!isList(whole) && typeof whole !== 'string') {
    throw new Mistake('what is indexed must be an array, an object or a string', whole);
  }
  if (!Number.isSafeInteger(key)) {
    throw new Mistake(
      'an index of an array or a string must be an integer',
      key,
      'a function is called, as in `len(…)`',
    );
  }
  return (isList(whole) ? whole : [...whole]).at(Number(key));
}

const isText = (call: FunctionCall): boolean => typeof call.value(0) === 'string';

/** Applies `change` to an array, or to the characters of a string. */
function sequence(
  call: FunctionCall,
  change: (items: readonly Value[]) => readonly Value[],
): Value {
  return isText(call) ? change(call.characters(0)).join('') : change(call.list(0));
}

function length(call: FunctionCall): number {
  const value = call.value(0);
  if (typeof value === 'string') {
    // Count code points: a surrogate pair is one character.
    return value.length - (value.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0);
  }
  return isList(value) || isObjectValue(value)
    ? Object.keys(value).length
    : call.refuse(0, 'a string, an array or an object');
}

function contains(call: FunctionCall): boolean {
  const [whole, part] = [call.value(0), call.value(1)];
  if (isObjectValue(whole)) {
    return indexValue(whole, part) !== undefined;
  }
  return isText(call)
    ? call.text(0).includes(call.text(1))
    : call.list(0).some((item) => areEqual(item, part));
}

function range(call: FunctionCall): number[] {
  const [from, to, step] = call.has(1)
    ? [call.int(0), call.int(1), call.int(2, 1)]
    : [0, call.int(0), 1];
  if (step === 0) {
    call.refuse(2, 'other than 0');
  }
  const length = Math.max(0, Math.ceil((to - from) / step));
  call.run.allow(length, 0);
  return Array.from({ length }, (_, i) => from + i * step);
}

export const listFunctions: Readonly<Record<string, Callable>> = {
  len: [1, 1, length],
  contains: [2, 2, contains],
  get: [2, 3, (call) => indexValue(call.value(0), call.value(1)) ?? call.value(2)],
  slice: [
    2,
    3,
    (call) => sequence(call, (items) => items.slice(call.int(1), call.int(2, items.length))),
  ],
  reversed: [1, 1, (call) => sequence(call, (items) => [...items].reverse())],
  sorted: [
    1,
    1,
    (call) => [...call.list(0)].sort((a, b) => compareOperands(a, b, 'each item of `sorted`')),
  ],
  unique: [
    1,
    1,
    (call) => [...new Map(call.list(0).map((item) => [computeValueIdentity(item), item])).values()],
  ],
  flatten: [1, 1, (call) => call.list(0).flatMap((item) => item)],
  range: [1, 3, range],
  any: [1, 1, (call) => call.list(0).some(isTruthy)],
  all: [1, 1, (call) => call.list(0).every(isTruthy)],
  keys: [1, 1, (call) => Object.keys(call.table(0))],
  values: [1, 1, (call) => Object.values(call.table(0))],
};
