import { warning } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { deferred, literal } from '../../base/tree/build.js';
import {
  Flag,
  type Node,
  type Scalar,
  type Scope,
  type WrittenForm,
} from '../../base/tree/node.js';
import { type KeyPath, parsePath } from '../../base/tree/path.js';
import { nodeAt } from '../../base/tree/walk.js';
import { encodeForUrl, joinText } from '../../base/tree/join-text.js';
import { type Lookup, classifyReference, lookupOf } from './lookup.js';
import { intoText } from './lost-zero.js';
import { hasUrlEncodeCall, mayBeMeantOtherwise, meantOtherwise } from './meant-otherwise.js';

/** Before a name, it encodes the value for a URL. */
const URL_ENCODE = 'urlencode:';

function pattern(letters: string, flags: string): RegExp {
  const key = `[\\w${letters}-]+`;
  const step = `\\.${key}|\\[(?:\\d+|"(?:[^"\\\\]|\\\\.){0,500}"|'[^']{0,500}')\\]`;
  const target = `(?:param|env|file):${key}|(?=[A-Za-z_${letters}])${key}(?:${step})*`;
  const name = `(?:${URL_ENCODE})?(?:${target})`;
  return new RegExp(
    `\\\\\\{(${name})\\\\\\}|\\{\\{(?:${name})\\}\\}|([$%])?\\{(${name})\\}`,
    flags,
  );
}

// The pattern for all the world's letters takes a millisecond to build, so it waits for a text that needs it.
const ascii = pattern('', 'g');
let unicode: RegExp | undefined;

function patternFor(text: string): RegExp {
  return /[^\0-~]/.test(text) ? (unicode ??= pattern('\\p{L}\\p{M}', 'gu')) : ascii;
}

/** Writes a text so that it reads as itself. Nothing if it cannot be: an escape has no escape of its own. */
export function escapeBraces(text: string): string | undefined {
  if ([...text.matchAll(patternFor(text))].some(([, escaped]) => escaped !== undefined)) {
    return undefined;
  }
  return text.replace(patternFor(text), (typed, _, sign?: string, name?: string) =>
    name === undefined || sign ? typed : `\\{${name}\\}`,
  );
}

interface Reference {
  readonly typed: string;
  readonly lookup: Lookup;
  /** It stays text if there is no such key, as in `\p{L}` and `\u{e9}`. */
  readonly mayBeEscape: boolean;
  readonly isEncoded: boolean;
}

/** `${name}` or `%{name}`. */
type Signed = readonly [sign: string, name: string];

function followsEscape(lookup: Lookup | undefined, text: string, index: number): boolean {
  return !!lookup?.path && text[index - 2] === '\\' && 'pPu'.includes(text.charAt(index - 1));
}

function warnOfOtherSyntax(node: Scalar, signed: readonly Signed[], scope: Scope): void {
  const root = scope.root();
  // The advice on `$(urlencode(…))` covers the `${…}` in it.
  const others = hasUrlEncodeCall(String(node.value)) ? [] : signed;
  const namingKeys = others.filter(([, name]) => nodeAt(root, parsePath(name) ?? [name]));
  for (const [sign, name] of namingKeys) {
    const message = `\`${sign}{${name}}\` stays as it is, though \`${name}\` is a key`;
    const hint = `write \`{${name}}\` to refer to it, or \`${sign}\\{${name}\\}\` to keep the text with no warning`;
    scope.report(warning('other-syntax', message, node, hint));
  }
  const problem = namingKeys.length === 0 && meantOtherwise(node, root);
  if (problem) {
    scope.report(problem);
  }
}

// This many unknown names in one file are more likely another program's placeholders than slips.
const MANY_UNKNOWN = 3;
// This bounds the search, which is repeated for each reference that fails.
const MOST_LOOKED_AT = 200;

function hasManyUnknownNames({ text }: Source, root: Node): boolean {
  let [unknown, seen] = [0, 0];
  for (const [, , sign, name] of text.matchAll(patternFor(text))) {
    const [top] = (!sign && name && !name.includes(':') && parsePath(name)) || [];
    if (top !== undefined && !nodeAt(root, [top])) {
      unknown++;
    }
    if (unknown >= MANY_UNKNOWN || ++seen >= MOST_LOOKED_AT) {
      break;
    }
  }
  return unknown >= MANY_UNKNOWN;
}

/** The end of the hint for a reference to nothing: how to keep it as text. */
function adviseOnKeeping(typed: string, { source }: Scalar, scope: Scope): string {
  if (hasManyUnknownNames(source, scope.root())) {
    return 'this file has many such names: to keep them all as text, give its ingredient `references: false`';
  }
  return `to keep the text, write \`\\${typed.slice(0, -1)}\\}\` or set \`references: false\``;
}

interface Split {
  readonly parts: readonly (string | Reference)[];
  /** What looks like a reference of another syntax, such as `${a}`. */
  readonly others: readonly Signed[];
  /** The keys that it refers to, if they are all that it depends on. */
  readonly reads: KeyPath[] | undefined;
  /** It holds no reference and no escape. */
  readonly isPlain: boolean;
}

function split(node: Scalar, host: Host): Split {
  const text = String(node.value);
  const parts: (string | Reference)[] = [];
  const others: Signed[] = [];
  let reads: KeyPath[] | undefined = [];
  let done = 0;
  const regex = patternFor(text);
  for (let match; (match = regex.exec(text));) {
    const { 0: typed, 1: escaped, 2: sign, 3: name } = match;
    if (sign && name) {
      others.push([sign, name]);
    }
    const isEncoded = !!name?.startsWith(URL_ENCODE);
    const target = sign ? undefined : name?.slice(isEncoded ? URL_ENCODE.length : 0);
    const lookup = target === undefined ? undefined : lookupOf(target, node, host);
    if (!lookup && escaped === undefined) {
      continue;
    }
    const mayBeEscape = followsEscape(lookup, text, match.index);
    if (lookup?.path && !mayBeEscape) {
      reads?.push(lookup.path);
    } else if (lookup) {
      reads = undefined;
    }
    if (match.index > done) {
      parts.push(text.slice(done, match.index));
    }
    parts.push(lookup ? { typed, lookup, mayBeEscape, isEncoded } : `{${escaped}}`);
    done = match.index + typed.length;
  }
  if (done < text.length) {
    parts.push(text.slice(done));
  }
  return { parts, others, reads, isPlain: done === 0 };
}

const TEMPLATE: WrittenForm = { kind: 'template', startsWithDollarForm: false };

/** The `braces` syntax: `{a.b}`. */
export function compileBraces(node: Scalar, host: Host): Node {
  const text = String(node.value);
  const { parts, others, reads, isPlain } = split(node, host);
  const flags = node.flags & (Flag.Untyped | Flag.Secret);
  const isDoubtful = others.length > 0 || mayBeMeantOtherwise(text);
  if (!isDoubtful && isPlain) {
    return node;
  }

  const valueOf = ({ typed, lookup, mayBeEscape }: Reference, scope: Scope): Node => {
    if (mayBeEscape) {
      return lookup.find(scope) ?? literal(typed, node);
    }
    return lookup.find(scope) ?? lookup.get(scope, adviseOnKeeping(typed, node, scope));
  };
  const only = parts[0];
  const evaluate = (scope: Scope): Node => {
    if (parts.length === 1 && typeof only === 'object' && !only.isEncoded) {
      return valueOf(only, scope);
    }
    if (isDoubtful) {
      warnOfOtherSyntax(node, others, scope);
    }
    const pieces = parts.map((part) => {
      if (typeof part === 'string') {
        return part;
      }
      const piece = {
        typed: part.typed,
        value: intoText(valueOf(part, scope), node, scope.report),
      };
      return part.isEncoded ? { ...piece, value: encodeForUrl(piece, node) } : piece;
    });
    return joinText(pieces, node);
  };
  const isWhole = parts.length === 1 && typeof only === 'object';
  const form = isWhole ? classifyReference(text.slice(1, -1)) : TEMPLATE;
  const role = parts.length === 1 && !isDoubtful ? 'value' : 'text';
  return { ...deferred(text, evaluate, node, role, flags, isDoubtful ? undefined : reads), form };
}
