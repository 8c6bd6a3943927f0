// Reads an INI file into a tree of untyped strings, which later take the types of their keys.
// `[a.b]` nests, every section inherits the keys of `[DEFAULT]`, and an indented line continues the
// value above it. The `configparser` format also expands `%(name)s`.
import { fail, Failure, type Report, warning } from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import { suggestName } from '../../base/diagnostics/wording.js';
import {
  deferredNode,
  type EntryPlace,
  getKeyPlace,
  literal,
  mapping,
  scalar,
} from '../../base/tree/build.js';
import { type Limits, failOverLimit } from '../../base/tree/limits.js';
import type { PathValuePair } from '../../base/tree/nest.js';
import { Flag, type Node, getWrittenText } from '../../base/tree/node.js';
import { buildFlatDocument, type Format, type FormatContext, splitNestedName } from './format.js';
import { scanLimitsIfLong } from './scan.js';
import {
  checkCommentInValue,
  describeDuplicateKey,
  ODD_SPACE,
  describeOddSpace,
  checkTypographicQuotes,
} from './typing-mistakes.js';

const PERCENT = /%(?:%|\(([^)]+)\)s|)/g;

/** The keys that a value may name, in lower case: those of its section, and the inherited ones. */
type SectionKeys = ReadonlyMap<string, Node>;

/** Fills in `%(name)s` and `%%` in one value, as Python's configparser does. */
function expandPercents(node: Node, findValue: (name: string) => Node, limits: Limits): Node {
  // The result is secret if a part is. A key that only the schema makes secret has no flag yet, but
  // its span is already in `source.hidden`.
  let isSecret = false;
  let size = 0;
  const text = node.kind === 'scalar' ? getWrittenText(node) : '';
  const whole = text.replace(PERCENT, (written, name?: string) => {
    if (written === '%') {
      fail(
        'bad-reference',
        'a `%` here starts no `%(name)s`',
        node,
        'write `%%` for the sign itself',
      );
    }
    const part = name === undefined ? undefined : findValue(name);
    const own = part?.kind === 'scalar' ? getWrittenText(part) : '%';
    isSecret ||= !!part && (!!(part.flags & Flag.Secret) || part.source.hidden.has(part.start));
    size += own.length;
    return size > limits.textSize ? failOverLimit('textSize', limits, node) : own;
  });
  return literal(whole, node, Flag.Untyped | (isSecret ? Flag.Secret : 0));
}

/**
 * A section's entries, in which each value that has a `%` is deferred: it is expanded on first use.
 */
function deferInterpolation(entries: ReadonlyMap<string, Node>, limits: Limits): Map<string, Node> {
  const names = new Map<string, Node>();
  const result = new Map<string, Node>();
  for (const [key, node] of entries) {
    const own = deferPercents(node, names, limits);
    result.set(key, own);
    names.set(key.toLowerCase(), own);
  }
  return result;
}

function deferPercents(node: Node, names: SectionKeys, limits: Limits): Node {
  if (node.kind !== 'scalar' || !getWrittenText(node).includes('%')) {
    return node;
  }
  const find = (name: string): Node =>
    names.get(name.toLowerCase()) ??
    fail(
      'missing-reference',
      `this section has no key \`${name}\``,
      node,
      suggestName(name, names.keys()),
    );
  // `scope.open` expands the named value in turn, and fails on a cycle. `text` tells other stages
  // that the result is no array or object.
  return deferredNode(
    getWrittenText(node),
    (scope) => expandPercents(node, (name) => scope.open(find(name)), limits),
    node,
    'text',
    Flag.Untyped,
  );
}

/** Counts the unindented lines that are not comments, for `scanLimitsIfLong`. */
const TOKENS = /^([^\s#;])/gm;

/** A line without the space around it. */
interface IniLine extends Place {
  readonly text: string;
  readonly indent: number;
  /** How many empty lines stand right before it. */
  readonly gap: number;
}

interface IniSection {
  readonly at: EntryPlace;
  readonly entries: Map<string, Node>;
}

/**
 * The lines that are neither empty nor comments, each with the more deeply indented ones that
 * continue its value.
 */
function* readStatements(source: Source): Generator<readonly [IniLine, ...IniLine[]]> {
  let statement: [IniLine, ...IniLine[]] | undefined;
  let gap = 0;
  for (const { 1: whole = '', index } of source.text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    const text = whole.trim();
    if (text === '') {
      gap++;
    }
    if (/^(?:[#;]|$)/.test(text)) {
      continue;
    }
    const indent = whole.length - whole.trimStart().length;
    const line = {
      source,
      start: index + indent,
      end: index + indent + text.length,
      text,
      indent,
      gap,
    };
    gap = 0;
    if (statement && indent > statement[0].indent && !statement[0].text.startsWith('[')) {
      statement.push(line);
    } else {
      if (statement) {
        yield statement;
      }
      statement = [line];
    }
  }
  if (statement) {
    yield statement;
  }
}

/**
 * Warns of curly quotes, a trailing comment, or an indented line that looks like an entry. INI
 * readers differ on these, so we keep the text whole and tell the user.
 */
function warnOfTypingMistakes(
  text: string,
  at: Place,
  more: readonly IniLine[],
  report: Report,
): void {
  const mistake =
    checkTypographicQuotes(text, at) ?? checkCommentInValue(text, at, 'put the value in quotes');
  if (mistake) {
    report(mistake);
  }
  const entry =
    text !== '' && more.find((line) => /^(?:[\w.-]+\s*(?:=|:\s)|\[.*\]$)/.test(line.text));
  if (!entry) {
    return;
  }
  const hint = 'indent it as the key above, or start the value on a line of its own';
  report(warning('syntax', 'this line is indented, so it continues the value above', entry, hint));
}

function readEntry(
  line: IniLine,
  more: readonly IniLine[],
  report: Report,
): readonly [string, Node] {
  const { source, start: keyStart } = line;
  const separator = line.text.search(/[=:]/);
  if (separator <= 0) {
    fail(
      'syntax',
      'this line is not `key = value`',
      line,
      'give the key a value, or start a comment with `;`',
    );
  }
  const key = line.text.slice(0, separator).trimEnd();
  if (ODD_SPACE.test(key.charAt(0))) {
    throw new Failure([describeOddSpace(source, keyStart)]);
  }
  const text = line.text.slice(separator + 1).trimStart();
  const [start, end] = [line.end - text.length, (more.at(-1) ?? line).end];
  const at = { source, start, end, keyStart, keyEnd: keyStart + key.length };
  const quoted = more.length === 0 && /^(?:"([^"]*)"|'([^']*)')(?:\s+[;#].*)?$/.exec(text);
  if (quoted) {
    return [key, scalar(quoted[1] ?? quoted[2] ?? '', at, Flag.Untyped)];
  }
  warnOfTypingMistakes(text, at, more, report);
  return [
    key,
    scalar(
      text + more.map((next) => '\n'.repeat(next.gap + 1) + next.text).join(''),
      at,
      Flag.Untyped,
    ),
  ];
}

/** Returns the sections by name. Entries before the first section are added to `top`. */
function readSections(
  source: Source,
  top: Map<string, Node>,
  report: Report,
): Map<string, IniSection> {
  const sections = new Map<string, IniSection>();
  let entries = top;
  for (const [line, ...more] of readStatements(source)) {
    if (line.text.startsWith('[')) {
      const name = /^\[([^\]]*)\]\s*(?:[;#].*)?$/.exec(line.text)?.[1]?.trim();
      if (!name) {
        fail(
          'syntax',
          'this line is not `[section]`',
          line,
          'put the name in brackets, alone on its line',
        );
      }
      const first = sections.get(name) ?? (name === 'DEFAULT' ? undefined : top.get(name));
      if (first) {
        throw new Failure([
          describeDuplicateKey(name, line, 'at' in first ? first.at : getKeyPlace(first)),
        ]);
      }
      entries = new Map();
      sections.set(name, { at: { ...line, keyStart: line.start, keyEnd: line.end }, entries });
    } else {
      const [key, node] = readEntry(line, more, report);
      const first = entries.get(key);
      if (first) {
        throw new Failure([describeDuplicateKey(key, getKeyPlace(node), getKeyPlace(first))]);
      }
      entries.set(key, node);
    }
  }
  return sections;
}

type SectionEntries = ReadonlyMap<string, Node>;

/** `finish` may change the entries of each section, which include the inherited ones. */
function parseIni(
  source: Source,
  { limits, report }: FormatContext,
  finish: (entries: SectionEntries) => SectionEntries,
): (Node | undefined)[] {
  // Fails early if a huge text has too many entries.
  scanLimitsIfLong(source, TOKENS, limits);
  const top = new Map<string, Node>();
  const sections = readSections(source, top, report);
  const defaults = sections.get('DEFAULT');
  sections.delete('DEFAULT');
  if (defaults?.entries.size && sections.size === 0) {
    const hint = 'remove this line to make its keys top-level';
    report(
      warning(
        'syntax',
        '`[DEFAULT]` adds nothing, since the file has no other section',
        defaults.at,
        hint,
      ),
    );
  }
  if (defaults && defaults.entries.size * sections.size > limits.values) {
    failOverLimit('values', limits, defaults.at);
  }
  const pairs = Array.from(finish(top), ([key, node]): PathValuePair => [[key], node]);
  for (const [name, { at, entries }] of sections) {
    // `[a.b]` clashes with a key `b` in `[a]`. It wins over a `b` that `[a]` only inherits.
    const dot = name.lastIndexOf('.');
    const key = dot > 0 && sections.get(name.slice(0, dot))?.entries.get(name.slice(dot + 1));
    if (key) {
      throw new Failure([describeDuplicateKey(name, at, getKeyPlace(key))]);
    }
    const inherited = [...(defaults?.entries ?? [])].filter(
      ([each]) => !sections.has(`${name}.${each}`),
    );
    const node = mapping(finish(new Map([...inherited, ...entries])), at);
    pairs.push([splitNestedName(name, /\./, node, limits), node]);
  }
  return buildFlatDocument(source, pairs);
}

export const ini: Format = {
  name: 'ini',
  parse: (source, context) => parseIni(source, context, (entries) => entries),
};

/** INI with `%(name)s`. References are off, since `{message}` is a Python format string there. */
export const configparser: Format = {
  name: 'configparser',
  defaults: { references: false },
  parse: (source, context) =>
    parseIni(source, context, (entries) => deferInterpolation(entries, context.limits)),
};
