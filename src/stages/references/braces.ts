// The default syntax of references: `{a.b}`, `{env:NAME}` or `{param:name}` inside a string. A
// string that has one is compiled into a deferred node, which is evaluated later, once for each
// variant (such as `env=prod`), in that variant's tree: the `scope`. A string that is one whole
// reference keeps the type of its target. `\{a\}` is an escape, and `{{a}}`, `${a}` and `%{a}` stay
// as they are.
import { warning } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { deferredNode, literal } from '../../base/tree/build.js';
import { encodeForUrl, joinText } from '../../base/tree/join-text.js';
import {
  Flag,
  type Node,
  type Scalar,
  type EvaluationScope,
  type WrittenForm,
} from '../../base/tree/node.js';
import { type KeyPath, parsePath } from '../../base/tree/path.js';
import { findNode } from '../../base/tree/walk.js';
import { classifyReference, type Lookup, parseLookup } from './lookup.js';
import { hasUrlEncodeCall, mayHaveOtherSyntax, checkOtherSyntax } from './meant-otherwise.js';
import { checkLostZero } from './value-checks.js';

/** Before a name, it encodes the value for a URL. */
const URL_ENCODE = 'urlencode:';

/** Its groups are the name in an escape, the `$` or `%` before a brace, and the name in braces. */
function buildPattern(letters: string, flags: string): RegExp {
  const key = `[\\w${letters}-]+`;
  const step = `\\.${key}|\\[(?:\\d+|"(?:[^"\\\\]|\\\\.){0,500}"|'[^']{0,500}')\\]`;
  const target = `(?:param|env|file):${key}|(?=[A-Za-z_${letters}])${key}(?:${step})*`;
  const name = `(?:${URL_ENCODE})?(?:${target})`;
  return new RegExp(
    `\\\\\\{(${name})\\\\\\}|\\{\\{(?:${name})\\}\\}|([$%])?\\{(${name})\\}`,
    flags,
  );
}

// The pattern for all the world's letters takes a millisecond to build, so it waits for a text that
// needs it.
const ascii = buildPattern('', 'g');
let unicode: RegExp | undefined;

function choosePattern(text: string): RegExp {
  return /[^\0-~]/.test(text) ? (unicode ??= buildPattern('\\p{L}\\p{M}', 'gu')) : ascii;
}

/**
 * Escapes whatever would be read as a reference. Returns undefined if the string already has an
 * escape, since there is no way to escape that.
 */
export function escapeBraces(text: string): string | undefined {
  if ([...text.matchAll(choosePattern(text))].some(([, escaped]) => escaped !== undefined)) {
    return undefined;
  }
  return text.replace(choosePattern(text), (written, _, sign?: string, name?: string) =>
    name === undefined || sign ? written : `\\{${name}\\}`,
  );
}

interface BraceReference {
  readonly written: string;
  readonly lookup: Lookup;
  /** It stays text if there is no such key, as in `\p{L}` and `\u{e9}`. */
  readonly mayBeEscape: boolean;
  readonly isEncoded: boolean;
}

/** `${name}` or `%{name}`. */
type PrefixedName = readonly [sign: string, name: string];

/** Reads one match of `{name}`. Returns undefined if the name is nothing that can be looked up. */
function readReference(
  { 0: written, input, index }: RegExpExecArray,
  name: string,
  at: Scalar,
  host: Host,
): BraceReference | undefined {
  const isEncoded = name.startsWith(URL_ENCODE);
  const lookup = parseLookup(name.slice(isEncoded ? URL_ENCODE.length : 0), at, host);
  const followsEscape = input[index - 2] === '\\' && 'pPu'.includes(input.charAt(index - 1));
  return lookup && { written, lookup, isEncoded, mayBeEscape: !!lookup.path && followsEscape };
}

/**
 * Warns of `${a}` or `%{a}` where `a` is a key or, failing that, of any other form that looks meant
 * as a reference, such as `{.sibling}`.
 */
function warnOfOtherSyntax(
  node: Scalar,
  prefixed: readonly PrefixedName[],
  scope: EvaluationScope,
): void {
  const root = scope.root();
  // The advice on `$(urlencode(…))` covers the `${…}` in it.
  const others = hasUrlEncodeCall(String(node.value)) ? [] : prefixed;
  const namingKeys = others.filter(([, name]) => findNode(root, parsePath(name) ?? [name]));
  for (const [sign, name] of namingKeys) {
    const message = `\`${sign}{${name}}\` stays as it is, though \`${name}\` is a key`;
    const hint = `write \`{${name}}\` to refer to it, or \`${sign}\\{${name}\\}\` to keep the text with no warning`;
    scope.report(warning('other-syntax', message, node, hint));
  }
  const problem = namingKeys.length === 0 && checkOtherSyntax(node, root);
  if (problem) {
    scope.report(problem);
  }
}

// This many unknown names in one file are probably another program's placeholders, and not typos.
const MANY_UNKNOWN = 3;
// This bounds the search, which is repeated for each reference that fails.
const MOST_LOOKED_AT = 200;

function hasManyUnknownNames({ text }: Source, root: Node): boolean {
  let [unknown, seen] = [0, 0];
  for (const [, , sign, name] of text.matchAll(choosePattern(text))) {
    const [top] = (!sign && name && !name.includes(':') && parsePath(name)) || [];
    if (top !== undefined && !findNode(root, [top])) {
      unknown++;
    }
    if (unknown >= MANY_UNKNOWN || ++seen >= MOST_LOOKED_AT) {
      break;
    }
  }
  return unknown >= MANY_UNKNOWN;
}

/** The end of the hint for a reference to nothing: how to keep it as text. */
function adviseOnKeeping(written: string, { source }: Scalar, scope: EvaluationScope): string {
  if (hasManyUnknownNames(source, scope.root())) {
    return 'this file has many such names: to keep them all as text, give its ingredient `references: false`';
  }
  return `to keep the text, write \`\\${written.slice(0, -1)}\\}\` or set \`references: false\``;
}

interface SplitString {
  readonly parts: readonly (string | BraceReference)[];
  /** What looks like a reference of another syntax, such as `${a}`. */
  readonly others: readonly PrefixedName[];
  /** The keys that the string refers to. Undefined if it also depends on anything else. */
  readonly reads: KeyPath[] | undefined;
  /** The string holds no reference and no escape. */
  readonly isPlain: boolean;
}

function splitString(node: Scalar, host: Host): SplitString {
  const text = String(node.value);
  const parts: (string | BraceReference)[] = [];
  const others: PrefixedName[] = [];
  let reads: KeyPath[] | undefined = [];
  let done = 0;
  const regex = choosePattern(text);
  for (let match; (match = regex.exec(text));) {
    const { 0: written, 1: escaped, 2: sign, 3: name } = match;
    if (sign && name) {
      others.push([sign, name]);
      continue;
    }
    const reference = name ? readReference(match, name, node, host) : undefined;
    if (!reference && escaped === undefined) {
      continue;
    }
    if (reference?.lookup.path && !reference.mayBeEscape) {
      reads?.push(reference.lookup.path);
    } else if (reference) {
      reads = undefined;
    }
    if (match.index > done) {
      parts.push(text.slice(done, match.index));
    }
    parts.push(reference ?? `{${escaped}}`);
    done = match.index + written.length;
  }
  if (done < text.length) {
    parts.push(text.slice(done));
  }
  return { parts, others, reads, isPlain: done === 0 };
}

const TEMPLATE: WrittenForm = { kind: 'template', startsWithDollarForm: false };

/** Returns a deferred node for a string, or the node itself if there is nothing to evaluate. */
export function compileBraces(node: Scalar, host: Host): Node {
  const text = String(node.value);
  const { parts, others, reads, isPlain } = splitString(node, host);
  const flags = node.flags & (Flag.Untyped | Flag.Secret);
  const mayNeedWarning = others.length > 0 || mayHaveOtherSyntax(text);
  if (!mayNeedWarning && isPlain) {
    return node;
  }

  const resolveReference = (
    { written, lookup, mayBeEscape }: BraceReference,
    scope: EvaluationScope,
  ): Node => {
    if (mayBeEscape) {
      return lookup.find(scope) ?? literal(written, node);
    }
    // `get` fails where `find` gives nothing. The hint is costly, so it is made only then.
    return lookup.find(scope) ?? lookup.get(scope, adviseOnKeeping(written, node, scope));
  };
  const only = parts[0];
  const evaluate = (scope: EvaluationScope): Node => {
    if (parts.length === 1 && typeof only === 'object' && !only.isEncoded) {
      return resolveReference(only, scope);
    }
    if (mayNeedWarning) {
      warnOfOtherSyntax(node, others, scope);
    }
    const pieces = parts.map((part) => {
      if (typeof part === 'string') {
        return part;
      }
      // `checkLostZero` returns the value, and warns if a number such as `3.0` becomes "3".
      const piece = {
        typed: part.written,
        value: checkLostZero(resolveReference(part, scope), node, scope.report),
      };
      return part.isEncoded ? { ...piece, value: encodeForUrl(piece, node) } : piece;
    });
    return joinText(pieces, node);
  };
  const isWhole = parts.length === 1 && typeof only === 'object';
  // `form` tells other stages how the value is written, so that they need not evaluate it. The role
  // `text` promises that the result is no array or object. With `reads`, variants that agree on
  // those keys share one result, so it is left out where each variant may have to warn.
  const form = isWhole ? classifyReference(text.slice(1, -1)) : TEMPLATE;
  const role = parts.length === 1 && !mayNeedWarning ? 'value' : 'text';
  return {
    ...deferredNode(text, evaluate, node, role, flags, mayNeedWarning ? undefined : reads),
    form,
  };
}
