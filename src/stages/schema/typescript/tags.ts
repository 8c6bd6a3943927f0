import type { ts } from 'ts-morph';
import { type Report, warning } from '../../../base/diagnostics/problem.js';
import { nearest } from '../../../base/diagnostics/wording.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { idleSecretMark } from '../../../base/secrets/secret-comments.js';
import { literal, movedTo, scalar, type EntryPlace } from '../../../base/tree/build.js';
import { convertText } from '../../../runtime/convert-text.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { fromValue } from '../../../base/tree/value.js';
import { NOTE_KEYS } from '../keywords.js';
import type { Program } from './program.js';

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

/** The text of a declaration's JSDoc, with its margins blanked so that offsets hold. TypeScript misses one in mid-line. */
function commentOf(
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

/** Quotes, braces and backticks keep an `@` from starting a tag. */
function withoutQuoted(text: string): string {
  return text.replace(/`[^`\n]*`|(?<=\s)"[^"\n]*"|(?<=\s)'[^'\n]*'|\{@[^}\n]*\}/g, (part) =>
    '_'.repeat(part.length),
  );
}

/** A default is JSON5, or else text without quotes. */
function defaultOf(typed: string, at: EntryPlace): Node {
  const text = typed.replace(/^`+([^`]*)`+$/, '$1');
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
  return movedTo(fromValue(value, at), at);
}

function valueOf(name: string, text: string, at: EntryPlace): Node {
  if (name === 'default') {
    return defaultOf(text, at);
  }
  if (SWITCHES.includes(name)) {
    return literal(text !== 'false', at);
  }
  if (name === 'deprecated' || name === 'description') {
    return literal(text === '' || text, at);
  }
  const [line = ''] = text.split('\n');
  if (name === 'pattern' || name === 'compare') {
    return literal(line.replace(/^\/(\^.*|.*\$)\/$/, '$1'), at);
  }
  const [, names] = (name === 'env' && /^\[([^\]]*)\]/.exec(line)) || [];
  if (names !== undefined) {
    return movedTo(fromValue(names.match(/[^\s,"']+/g) ?? [], at, { asTyped: true }), at);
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

/** Warns of `@secret` in a comment above or after a declaration, where its JSDoc has none. */
function warnOfIdleSecrets(program: Program, declaration: ts.Node, report: Report): void {
  const { ts } = program;
  const file = declaration.getSourceFile();
  const { text } = file;
  if (!text.includes('@secret') || !program.isOwn(file)) {
    return;
  }
  // What ends the line of one member is no comment on the next, but JSDoc in mid-line is.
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
      report(idleSecretMark(program.sourceOf(file), pos + offset, hint));
    }
  }
}

/** Whether the JSDoc before a node has `@secret`. That of a mapped type stands inside its braces. */
export function hasSecretTag(program: Program, node: ts.Node): boolean {
  const starts = program.ts.isMappedTypeNode(node) ? [node.pos, node.getStart() + 1] : [node.pos];
  return starts.some((from) =>
    /(?<=^|[\s*])@secret(?![\w/.-]|\s+false\s*(@|$))/.test(
      withoutQuoted(commentOf(program, node, from)?.text ?? ''),
    ),
  );
}

/** A declaration's JSDoc, as the keywords of the native form. */
export function tagsOf(program: Program, declaration: ts.Node, report: Report): Map<string, Node> {
  const tags = new Map<string, Node>();
  const comment = commentOf(program, declaration);
  if (!comment?.text.includes('@secret')) {
    warnOfIdleSecrets(program, declaration, report);
  }
  if (!comment) {
    return tags;
  }
  const { text, start } = comment;
  const source = program.sourceOf(declaration.getSourceFile());
  const found = [...withoutQuoted(text).matchAll(TAG)];
  const description = tidy(text.slice(0, found[0]?.index));
  if (description !== '') {
    tags.set('description', literal(description, { source, start, end: start }));
  }
  found.forEach(({ 0: tag, 1: typed = '', index }, i) => {
    const name = OTHER_NAMES.get(typed) ?? typed;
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
        ? nearest(name, TAGS)
        : undefined;
    if (TAGS.includes(name)) {
      tags.set(name, valueOf(name, tidy(rest), at));
    } else if (meant) {
      const place = { source, start: keyStart, end: keyEnd };
      report(
        warning('bad-schema', `\`${tag}\` has no effect`, place, `did you mean \`@${meant}\`?`),
      );
    }
  });
  return tags;
}
