// Prints a configuration as a JSON, YAML or .env document. `toWrittenData` turns a tree into plain
// data, and `printData` turns that into text.
import { fail, ignore, mapAll, type Report, warning } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { describePath } from '../../../base/tree/describe.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath, toVariableName } from '../../../base/tree/path.js';
import { toJson, toValue } from '../../../base/tree/value.js';

/** Caches `toWrittenData` by node, since variants share most of their nodes. */
const writtenData = new WeakMap<Node, unknown>();

/**
 * A tree as plain data, without secrets and start-up values (those that are read from variables
 * when the program starts). An array that holds either is left out whole, as in the modules. The
 * same node always gives the same object, so printers can cache by it.
 */
export function toWrittenData(node: Node): unknown {
  // A container has the flags of all that it holds.
  if (node.kind !== 'mapping' && node.flags & (Flag.Secret | Flag.AwaitsStartup)) {
    return undefined;
  }
  if (node.kind === 'list') {
    return getOrCreate(writtenData, node, () => toValue(node, 'data'));
  }
  if (node.kind !== 'mapping') {
    return toValue(node, 'data');
  }
  return getOrCreate(writtenData, node, () => {
    const pairs = Array.from(node.entries, ([key, child]) => [key, toWrittenData(child)] as const);
    return Object.freeze(Object.fromEntries(pairs.filter(([, value]) => value !== undefined)));
  });
}

/**
 * Caches a printer's result for each frozen object. `position` is whatever else the result depends
 * on, such as the indentation; only the result for the last position is kept.
 */
function cachePrinter<T>(
  print: (value: unknown, position: string) => T,
): (value: unknown, position: string) => T {
  const done = new WeakMap<object, { readonly position: string; readonly result: T }>();
  return (value, position) => {
    if (typeof value !== 'object' || value === null) {
      return print(value, position);
    }
    let known = done.get(value);
    if (known?.position !== position) {
      done.set(value, (known = { position, result: print(value, position) }));
    }
    return known.result;
  };
}

// The output must read the same in YAML 1.1 and 1.2, so a string is unquoted only if both take it
// for a string.
const PLAIN_YAML = /^[\p{L}/][\p{L}\d_./@ -]*(?<! )$/u;
const OTHER_MEANING = /^(y|n|yes|no|on|off|true|false|null|e[-\d]*)$/i;
/** Characters that `JSON.stringify` does not escape, but YAML forbids or takes for a line end. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** A longer key needs the `?` form. */
const LONGEST_KEY = 1000;

function printYamlString(text: string): string {
  if (PLAIN_YAML.test(text) && !OTHER_MEANING.test(text)) {
    return text;
  }
  return JSON.stringify(text).replace(
    UNPRINTABLE,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function printYamlNumber(value: number): string {
  if (Number.isNaN(value)) {
    return '.nan';
  }
  if (!Number.isFinite(value)) {
    return value > 0 ? '.inf' : '-.inf';
  }
  if (Object.is(value, -0)) {
    return '-0.0';
  }
  const text = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  // YAML 1.1 wants a point before an exponent.
  return text.replace(/^(-?\d+)e/, '$1.0e');
}

function isBlock(value: unknown): value is object {
  return typeof value === 'object' && value !== null && Object.keys(value).length > 0;
}

/** `lineEnd` is a newline followed by this value's indentation. */
const printYamlValue = cachePrinter((value, lineEnd): string => {
  if (typeof value === 'string') {
    return printYamlString(value);
  }
  if (typeof value === 'number') {
    return printYamlNumber(value);
  }
  if (typeof value !== 'object' || value === null) {
    return String(value ?? null);
  }
  const inner = `${lineEnd}  `;
  if (Array.isArray(value)) {
    return value.map((item) => `- ${printYamlValue(item, inner)}`).join(lineEnd) || '[]';
  }
  const entries = Object.entries(value).map(([key, child]: [string, unknown]) => {
    const name = printYamlString(key);
    return `${name.length > LONGEST_KEY ? `? ${name}${lineEnd}` : name}:${isBlock(child) ? inner : ' '}${printYamlValue(child, inner)}`;
  });
  return entries.join(lineEnd) || '{}';
});

export function printYaml(value: unknown): string {
  return `${printYamlValue(value, '\n')}\n`;
}

const LINE_END = /[\n\r\u2028\u2029]/;

/**
 * Quotes a string so that dotenv reads it back unchanged, or gives `undefined` if no quoting does.
 * dotenv's only escapes are `\n` and `\r`. Forms that a shell reads alike are preferred.
 */
function quoteForDotenv(text: string): string | undefined {
  if (/^[\w./:@,+=%-]*$/.test(text)) {
    return text;
  }
  if (/\0|\p{Surrogate}/u.test(text)) {
    return undefined;
  }
  const double = /"|\\[nr]/.test(text)
    ? undefined
    : `"${text.replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
  // A last backslash would escape the closing quote.
  if (!text.endsWith('\\')) {
    if (text.includes('\r') || (double && text.includes('\n') && !/[$`\\]/.test(text))) {
      return double;
    }
    if (!text.includes("'")) {
      return `'${text}'`;
    }
    if (double) {
      return double;
    }
    if (!text.includes('`')) {
      return `\`${text}\``;
    }
  }
  return /^['"`\s]|#|\s$/.test(text) || LINE_END.test(text) ? undefined : text;
}

function toVariableText(value: unknown): string {
  if (value === null) {
    return '';
  }
  if (typeof value !== 'object') {
    return Object.is(value, -0) ? '-0' : String(value);
  }
  // With its single quotes escaped, any JSON can be single-quoted.
  return toJson(value).replaceAll("'", '\\u0027');
}

/** What follows `NAME=` for a value; nothing if dotenv cannot hold it. */
export function printEnvValue(value: unknown): string | undefined {
  return quoteForDotenv(toVariableText(value));
}

interface PrintedVariable {
  readonly path: KeyPath;
  readonly name: string;
  /** Absent if dotenv cannot hold the text. */
  readonly line: string | undefined;
}

/** The variables for a value. `position` is the value's key path, as JSON. */
const flattenToVariables = cachePrinter((value, position): PrintedVariable[] => {
  const path = JSON.parse(position) as KeyPath;
  const entries =
    typeof value === 'object' && value && !Array.isArray(value) ? Object.entries(value) : undefined;
  if (entries && (entries.length > 0 || path.length === 0)) {
    return entries.flatMap(([key, child]) =>
      flattenToVariables(child, JSON.stringify([...path, key])),
    );
  }
  const [name, text] = [toVariableName(path), printEnvValue(value)];
  return [{ path, name, line: text === undefined ? undefined : `${name}=${text}\n` }];
});

/** Matches a line whose value has `$NAME`, `${…}`, `$(…)` or `$[…]` outside single quotes. */
const EXPANDS = /^\w+=(?!').*\$[A-Za-z_{([]/s;

/**
 * A .env file with a variable for each leaf, named by its path. `placeOf` locates a key for errors.
 */
export function printEnv(
  whole: unknown,
  report: Report,
  placeOf: (path: KeyPath) => Place | undefined = () => undefined,
): string {
  const owners = new Map<string, KeyPath>();
  // `mapAll` goes on after a failure, and throws all the errors together.
  const lines = mapAll(flattenToVariables(whole, '[]'), ({ path, name, line }) => {
    const owner = owners.get(name);
    if (owner) {
      const message = `${describePath(owner)} and ${describePath(path)} would both be the environment variable ${name}`;
      fail('output-clash', message, [placeOf(owner), placeOf(path)], 'rename one of them');
    }
    owners.set(name, path);
    if (EXPANDS.test(line ?? '')) {
      const message = `the string at ${describePath(path)} cannot stand in single quotes, so a reader of the .env file may expand its \`$\``;
      const problem = warning(
        'bad-value',
        message,
        placeOf(path),
        'encode the value, or write JSON or YAML',
      );
      report({ ...problem, key: showPath(path) });
    }
    if (line !== undefined) {
      return line;
    }
    const hint =
      'dotenv has no escape for quotes or backslashes: encode the value, or write JSON or YAML';
    return fail(
      'bad-value',
      `a .env file cannot hold the string at ${describePath(path)}`,
      placeOf(path),
      hint,
    );
  });
  return lines.join('');
}

export type DataFormat = 'json' | 'yaml' | 'env';

const printJson = cachePrinter((value, lineEnd): string => {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    return toJson(value, '  ', lineEnd);
  }
  const inner = `${lineEnd}  `;
  const entries = Object.entries(value)
    .filter(([, child]) => child !== undefined)
    .map(([key, child]) => `${inner}${toJson(key)}: ${printJson(child, inner)}`);
  return entries.length > 0 ? `{${entries.join(',')}${lineEnd}}` : '{}';
});

/** Prints plain data as a whole document, ending in a newline. */
export function printData(value: unknown, format: DataFormat, report: Report = ignore): string {
  if (format === 'json') {
    return `${printJson(value, '\n')}\n`;
  }
  return format === 'yaml' ? printYaml(value) : printEnv(value, report);
}
