// Parses the JSDoc of a TypeScript declaration, such as `@default 80` or `@secret`, into the
// keyword nodes that a schema in our own YAML format would have (`default: 80`, `secret: true`).

import type { ts } from 'ts-morph';
import { type Report, warning } from '../../../base/diagnostics/problem.js';
import { findNearestName } from '../../../base/diagnostics/wording.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { createIdleMarkWarning } from '../../../base/secrets/secret-comments.js';
import { literal, moveNode, scalar, type EntryPlace } from '../../../base/tree/build.js';
import { convertText } from '../../../runtime/convert-text.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { fromValue } from '../../../base/tree/value.js';
import { NOTE_KEYS } from '../keywords.js';
import type { Program } from './program.js';

// `NOTE_KEYS` are `default`, `description`, `deprecated`, `env` and `secret`, and the rules for
// merging, such as `unique` and `compare` (a pattern).
const TAGS = [...NOTE_KEYS, 'min', 'max', 'pattern', 'format', 'integer'];
const SWITCHES = ['secret', 'unique', 'integer'];

/** The spellings of TSDoc and of the tools that make JSON Schema from types. */
const OTHER_NAMES = new Map([
  ['defaultValue', 'default'],
  ['int', 'integer'],
  ...['minimum', 'minLength', 'minItems'].map((name) => [name, 'min'] as const),
  ...['maximum', 'maxLength', 'maxItems'].map((name) => [name, 'max'] as const),
]);

const TAG = /(?<=^|[\s*])@([A-Za-z][\w-]*)(?![\w/.-])/g;

/**
 * Returns a declaration's JSDoc text, with the leading `*`s blanked so that offsets stay right. We
 * find it ourselves because TypeScript misses JSDoc in mid-line.
 */
function findJsDoc(
  { ts }: Program,
  declaration: ts.Node,
  from = declaration.pos,
): { text: string; start: number } | undefined {
  const { text } = declaration.getSourceFile();
  const sameLine =
    ts.getTrailingCommentRanges(text, from)?.filter((one) => !one.hasTrailingNewLine) ?? [];
  const ranges = [...sameLine, ...(ts.getLeadingCommentRanges(text, from) ?? [])];
  const range = ranges.findLast(({ pos }) => text.startsWith('/**', pos));
  if (!range) {
    return undefined;
  }
  const body = text.slice(range.pos + 3, range.end - 2);
  return {
    text: body.replace(/(?<=[\r\n])[ \t]*\*/g, (margin) => ' '.repeat(margin.length)),
    start: range.pos + 3,
  };
}

/** Blanks out text in quotes, backticks and `{@…}`, where an `@` starts no tag. */
function withoutQuoted(text: string): string {
  return text.replace(/`[^`\n]*`|(?<=\s)"[^"\n]*"|(?<=\s)'[^'\n]*'|\{@[^}\n]*\}/g, (part) =>
    '_'.repeat(part.length),
  );
}

/**
 * Parses a `@default` as JSON5, or else as an unquoted string. `Flag.Plain` lets the key's type
 * decide, as for unquoted YAML: `@default 80` on a string gives "80".
 */
function parseDefault(written: string, at: EntryPlace): Node {
  const text = written.replace(/^`+([^`]*)`+$/, '$1');
  if (/^-?\d+n?$/.test(text)) {
    const whole = text.replace('n', '');
    return literal(
      (convertText(whole, 'int') as number | undefined) ?? BigInt(whole),
      at,
      Flag.Plain,
      text,
    );
  }
  let value: unknown;
  try {
    value = loadPackage<typeof import('json5')>('json5').parse(text);
  } catch {
    return scalar(text, at, Flag.Plain);
  }
  if (typeof value === 'number' || typeof value === 'boolean') {
    return literal(value, at, Flag.Plain, text);
  }
  return moveNode(fromValue(value, at), at);
}

function parseTagValue(name: string, text: string, at: EntryPlace): Node {
  if (name === 'default') {
    return parseDefault(text, at);
  }
  if (SWITCHES.includes(name)) {
    return literal(text !== 'false', at);
  }
  if (name === 'deprecated' || name === 'description') {
    return literal(text === '' || text, at);
  }
  const [line = ''] = text.split('\n');
  return parseLineValue(name, line, at);
}

/**
 * Parses the value of a tag that takes only its first line: a pattern, an array of names, or one
 * word.
 */
function parseLineValue(name: string, line: string, at: EntryPlace): Node {
  if (name === 'pattern' || name === 'compare') {
    return literal(line.replace(/^\/(\^.*|.*\$)\/$/, '$1'), at);
  }
  const [, names] = (name === 'env' && /^\[([^\]]*)\]/.exec(line)) || [];
  if (names !== undefined) {
    return moveNode(fromValue(names.match(/[^\s,"']+/g) ?? [], at, { isLiteral: true }), at);
  }
  const word = /^(["'`])(.*?)\1|^\S*/.exec(line);
  const value = word?.[2] ?? word?.[0] ?? '';
  const number =
    name === 'min' || name === 'max'
      ? (convertText(value, 'float') ?? convertText(value, 'bigint'))
      : undefined;
  return literal((number as number | bigint | undefined) ?? value, at);
}

const tidy = (text: string): string => text.replace(/[ \t]*(?:\r\n?|\n)[ \t]*/g, '\n').trim();

/**
 * Warns of a `@secret` that has no effect: one in a comment next to a declaration, but not in its
 * JSDoc.
 */
function warnOfIdleSecrets(program: Program, declaration: ts.Node, report: Report): void {
  const { ts } = program;
  const file = declaration.getSourceFile();
  const { text } = file;
  // A dependency's file is not the user's to fix.
  if (!text.includes('@secret') || !program.isOwn(file)) {
    return;
  }
  // A comment that ends a line belongs to the member before it. JSDoc in mid-line belongs to the
  // next member.
  const after = (ts.getTrailingCommentRanges(text, declaration.end) ?? []).filter(({ end }) =>
    /^[ \t]*([\r\n}]|$)/.test(text.slice(end, end + 80)),
  );
  const before = (ts.getTrailingCommentRanges(text, declaration.pos) ?? []).filter(
    ({ pos }) => !text.startsWith('/**', pos) && !text.startsWith('//', pos),
  );
  for (const { pos, end } of [
    ...before,
    ...(ts.getLeadingCommentRanges(text, declaration.pos) ?? []),
    ...after,
  ]) {
    const offset = withoutQuoted(text.slice(pos, end)).search(/(?<=[\s*/])@secret(?![\w/.-])/);
    if (offset >= 0) {
      const hint = 'write `/** @secret */` above the key, or add it to the JSDoc that is there';
      report(createIdleMarkWarning(program.getSource(file), pos + offset, hint));
    }
  }
}

/**
 * Whether the JSDoc before a node has `@secret`. That of a mapped type stands inside its braces.
 */
export function hasSecretTag(program: Program, node: ts.Node): boolean {
  const starts = program.ts.isMappedTypeNode(node) ? [node.pos, node.getStart() + 1] : [node.pos];
  return starts.some((from) =>
    /(?<=^|[\s*])@secret(?![\w/.-]|\s+false\s*(@|$))/.test(
      withoutQuoted(findJsDoc(program, node, from)?.text ?? ''),
    ),
  );
}

/** Reads a declaration's JSDoc tags and description, by keyword. */
export function readJsDocTags(
  program: Program,
  declaration: ts.Node,
  report: Report,
): Map<string, Node> {
  const tags = new Map<string, Node>();
  const comment = findJsDoc(program, declaration);
  if (!comment?.text.includes('@secret')) {
    warnOfIdleSecrets(program, declaration, report);
  }
  if (!comment) {
    return tags;
  }
  const { text, start } = comment;
  const source = program.getSource(declaration.getSourceFile());
  const found = [...withoutQuoted(text).matchAll(TAG)];
  const description = tidy(text.slice(0, found[0]?.index));
  if (description !== '') {
    tags.set('description', literal(description, { source, start, end: start }));
  }
  found.forEach(({ 0: tag, 1: written = '', index }, i) => {
    const name = OTHER_NAMES.get(written) ?? written;
    const rest = text.slice(index + tag.length, found[i + 1]?.index).trimEnd();
    const [keyStart, keyEnd] = [start + index, start + index + tag.length];
    const at = {
      source,
      keyStart,
      keyEnd,
      start: keyEnd + rest.search(/\S|$/),
      end: keyEnd + rest.length,
    };
    const meant =
      name.length > 3 && program.isOwn(declaration.getSourceFile())
        ? findNearestName(name, TAGS)
        : undefined;
    if (TAGS.includes(name)) {
      tags.set(name, parseTagValue(name, tidy(rest), at));
    } else if (meant) {
      const place = { source, start: keyStart, end: keyEnd };
      report(
        warning('bad-schema', `\`${tag}\` has no effect`, place, `did you mean \`@${meant}\`?`),
      );
    }
  });
  return tags;
}
