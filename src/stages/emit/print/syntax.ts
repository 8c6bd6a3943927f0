// Prints the small pieces of JavaScript: literals, keys and comments. Users' text passes through
// here, so that it can never become code.
import type { Primitive } from '../../../base/tree/node.js';
import type { Property } from '../../../base/types/type.js';

const PLAIN_TEXT = /^[ !#-[\]-~]*$/;
const PLAIN_KEY = /^[A-Za-z_$][\w$]*$/;

export function printStringLiteral(text: string): string {
  if (PLAIN_TEXT.test(text)) {
    return `"${text}"`;
  }
  // JSON leaves these as they are, but they end lines, reorder what a reviewer sees, or cannot be
  // seen.
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufeff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function printPrimitive(value: Primitive): string {
  if (typeof value === 'string') {
    return printStringLiteral(value);
  }
  if (typeof value === 'bigint') {
    return `${value}n`;
  }
  return Object.is(value, -0) ? '-0' : String(value);
}

/** A value's literal type. `NaN` and the infinities have none, and give `number`. */
export function printPrimitiveType(value: Primitive): string {
  return typeof value === 'number' && !Number.isFinite(value) ? 'number' : printPrimitive(value);
}

/** A key in a type, or the name of an export. */
export function printMemberName(key: string): string {
  return PLAIN_KEY.test(key) ? key : printStringLiteral(key);
}

/** A key in an object literal, where only a computed `__proto__` is an ordinary key. */
export function printObjectKey(key: string): string {
  return key === '__proto__' ? '["__proto__"]' : printMemberName(key);
}

export function printIndent(depth: number): string {
  return '  '.repeat(depth);
}

/**
 * A user's text as lines for a comment: none holds a line end, a control character or half a
 * surrogate pair.
 */
export function toCommentLines(text: string): string[] {
  const lines = text.trim().split(/\r\n|[\n\r\u2028\u2029]/);
  return lines.map((line) =>
    line
      .replace(/\p{Cc}/gu, ' ')
      .replace(/\p{Cs}/gu, '\ufffd')
      .trimEnd(),
  );
}

/** The JSDoc of a key, ending in a new line at the same depth; or nothing. */
export function printDocComment(property: Property | undefined, depth: number): string {
  if (!property?.description && !property?.deprecated) {
    return '';
  }
  const { description, deprecated } = property;
  // A word that starts with `@` would be a tag, or an order to the compiler such as
  // `@ts-expect-error`.
  const inert = (text: string): string =>
    text.replace(/(?<![\w\\])@/g, '\\@').replaceAll('*/', '*\\/');
  const parts = [
    inert(description ?? ''),
    deprecated ? `@deprecated ${deprecated === true ? '' : inert(deprecated)}` : '',
  ];
  const lines = toCommentLines(parts.map((part) => part.trim()).join('\n'));
  const pad = printIndent(depth);
  if (lines.length === 1) {
    return `/** ${lines[0]} */\n${pad}`;
  }
  return `/**\n${lines.map((line) => `${pad} *${line && ' '}${line}\n`).join('')}${pad} */\n${pad}`;
}

const SHORT_STATEMENT = /^(?:\/\*\*.*\n)?.*$/;

/** Joins statements, with empty lines around those that span several lines. */
export function joinStatements(statements: readonly string[]): string {
  return statements.map((text) => (SHORT_STATEMENT.test(text) ? text : `\n${text}\n`)).join('\n');
}

/** Source code inside a value, which `printInline` prints as it is. */
export class RawCode {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A function call inside a value. Its arguments are printed with `printInline`. */
export class CallCode extends RawCode {
  readonly callee: string;
  readonly args: readonly unknown[];

  constructor(callee: string, args: readonly unknown[]) {
    super(`${callee}(${args.map(printInline).join(', ')})`);
    this.callee = callee;
    this.args = args;
  }
}

/** A small JavaScript value on one line. Keys whose value is `undefined` are left out. */
export function printInline(value: unknown): string {
  if (value instanceof RawCode) {
    return value.text;
  }
  if (Array.isArray(value)) {
    return `[${value.map(printInline).join(', ')}]`;
  }
  if (typeof value !== 'object' || value === null) {
    return printPrimitive(value as Primitive);
  }
  const pairs = Object.entries(value).filter(([, item]) => item !== undefined);
  return pairs.length > 0
    ? `{ ${pairs.map(([key, item]) => `${printObjectKey(key)}: ${printInline(item)}`).join(', ')} }`
    : '{}';
}
