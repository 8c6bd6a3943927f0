// The built-in string functions that a `$(…)` expression may call, mostly named as in Python. Each
// entry of the table is the least and the most arguments, and the implementation. One whose result
// may be large first asks `call.run.allow(values, characters)`, which fails if that many more would
// pass the size limits.
//
// `call.text(0)`, `call.count(1)` (an integer from 0) and the like return that argument, or fail if
// it has another type. A second argument is the default. `call.what(i)` names an argument in an
// error, and `call.refuse(i, wanted)` throws "… must be <wanted>".
import { toJson } from '../../../base/tree/value.js';
import { type FunctionCall, type Callable, isList, type Value, stringifyScalar } from './values.js';

// A string, since a regular expression with Unicode classes would slow every start of the command.
const LETTERS = '[\\p{L}\\p{M}]+';

const capitalized = (text: string): string =>
  text.toLowerCase().replace(/^./su, (first) => first.toUpperCase());

const TRIMMERS = { both: 'trim', start: 'trimStart', end: 'trimEnd' } as const;

function strip(call: FunctionCall, side: keyof typeof TRIMMERS): string {
  if (!call.has(1)) {
    return call.text(0)[TRIMMERS[side]]();
  }
  const characters = call.characters(0);
  const unwanted = new Set(call.text(1));
  const isKept = (char: string): boolean => !unwanted.has(char);
  const to = side === 'start' ? characters.length : characters.findLastIndex(isKept) + 1;
  const from = side === 'end' ? 0 : characters.findIndex(isKept);
  return from < 0 ? '' : characters.slice(from, to).join('');
}

function padding(call: FunctionCall, text: string, fill: string): string {
  const missing = Math.max(0, call.count(1) - [...text].length);
  if ([...fill].length !== 1) {
    call.refuse(2, 'one character');
  }
  call.run.allow(0, missing * fill.length);
  return fill.repeat(missing);
}

function pad(call: FunctionCall, side: 'start' | 'end'): string {
  const text = stringifyScalar(call.value(0), call.what(0));
  const fill = padding(call, text, call.text(2, ' '));
  return side === 'start' ? fill + text : text + fill;
}

function zfill(call: FunctionCall): string {
  const text = stringifyScalar(call.value(0), call.what(0));
  return text.replace(/^[+-]?/, (sign) => sign + padding(call, text, '0'));
}

/** Splits a string. The parts are counted first, so that too many fail before they are made. */
function splitAtSeparator(call: FunctionCall): string[] {
  const [text, separator] = [call.text(0), call.text(1)];
  if (separator === '') {
    call.refuse(1, 'a string that is not empty');
  }
  let parts = 1;
  for (
    let at = text.indexOf(separator);
    at >= 0;
    at = text.indexOf(separator, at + separator.length)
  ) {
    parts++;
  }
  call.run.allow(parts, 0);
  return text.split(separator);
}

function words(call: FunctionCall): string[] {
  const found: string[] = [];
  for (const [word] of call.text(0).matchAll(/\S+/g)) {
    call.run.allow(found.push(word), 0);
  }
  return found;
}

function joinValues(call: FunctionCall, items: readonly Value[], separator: string): string {
  const texts = items.map((item) => stringifyScalar(item, `each item of \`${call.name}\``));
  call.run.allow(
    0,
    texts.reduce((sum, text) => sum + text.length + separator.length, 0),
  );
  return texts.join(separator);
}

/** Both `list.join(",")` and, as in Python, `",".join(list)`. */
function join(call: FunctionCall): string {
  return isList(call.value(1))
    ? joinValues(call, call.list(1), call.text(0))
    : joinValues(call, call.list(0), call.text(1, ''));
}

function repeat(call: FunctionCall): string {
  call.run.allow(0, call.text(0).length * call.count(1));
  return call.text(0).repeat(call.count(1));
}

function urlEncode(call: FunctionCall): string {
  const text = stringifyScalar(call.value(0), call.what(0));
  return /[\ud800-\udfff]/u.test(text)
    ? call.refuse(0, 'well-formed Unicode')
    : encodeURIComponent(text);
}

function chr(call: FunctionCall): string {
  return call.count(0) <= 0x10ffff
    ? String.fromCodePoint(call.count(0))
    : call.refuse(0, 'a code point');
}

function ord(call: FunctionCall): number {
  return (
    (/^.$/su.test(call.text(0)) ? call.text(0).codePointAt(0) : undefined) ??
    call.refuse(0, 'one character')
  );
}

function withoutAffix(call: FunctionCall, side: 'start' | 'end'): string {
  const [text, affix] = [call.text(0), call.text(1)];
  if (side === 'start') {
    return text.startsWith(affix) ? text.slice(affix.length) : text;
  }
  return text.endsWith(affix) ? text.slice(0, text.length - affix.length) : text;
}

export const textFunctions: Readonly<Record<string, Callable>> = {
  str: [1, 1, (call) => stringifyScalar(call.value(0), call.what(0))],
  upper: [1, 1, (call) => call.text(0).toUpperCase()],
  lower: [1, 1, (call) => call.text(0).toLowerCase()],
  capitalize: [1, 1, (call) => capitalized(call.text(0))],
  title: [1, 1, (call) => call.text(0).replace(new RegExp(LETTERS, 'gu'), capitalized)],
  strip: [1, 2, (call) => strip(call, 'both')],
  trim: [1, 2, (call) => strip(call, 'both')],
  lstrip: [1, 2, (call) => strip(call, 'start')],
  rstrip: [1, 2, (call) => strip(call, 'end')],
  removeprefix: [2, 2, (call) => withoutAffix(call, 'start')],
  removesuffix: [2, 2, (call) => withoutAffix(call, 'end')],
  startswith: [2, 2, (call) => call.text(0).startsWith(call.text(1))],
  endswith: [2, 2, (call) => call.text(0).endsWith(call.text(1))],
  replace: [3, 3, (call) => joinValues(call, splitAtSeparator(call), call.text(2))],
  split: [1, 2, (call) => (call.has(1) ? splitAtSeparator(call) : words(call))],
  join: [1, 2, join],
  repeat: [2, 2, repeat],
  rjust: [2, 3, (call) => pad(call, 'start')],
  ljust: [2, 3, (call) => pad(call, 'end')],
  zfill: [2, 2, zfill],
  chr: [1, 1, chr],
  ord: [1, 1, ord],
  json: [1, 1, (call) => toJson(call.value(0))],
  urlencode: [1, 1, urlEncode],
  base64: [1, 1, (call) => Buffer.from(call.text(0)).toString('base64')],
};
