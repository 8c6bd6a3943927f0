import { fail, labelled, type Report, warning } from '../../base/diagnostics/problem.js';
import { describe, describePath, describeType } from '../../base/tree/describe.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { optionsOf, type Type } from '../../base/types/type.js';
import { readText, takesEmptyText } from '../../base/types/read-text.js';

const SCALAR_KINDS: Partial<Record<string, Type['kind']>> = {
  boolean: 'bool',
  bigint: 'bigint',
  number: 'float',
};

function typeOf(node: Node | undefined): Type | undefined {
  switch (node?.kind) {
    case 'deferred':
      return node.startup?.type ?? typeOf(node.startup?.fallback);
    case 'startup':
      if (node.formula.kind === 'section') {
        return node.formula.type ?? { kind: 'object' };
      }
      return node.formula.kind === 'key'
        ? (node.formula.key.type ?? typeOf(node.formula.baked))
        : undefined;
    case 'list':
      return { kind: 'array' };
    case 'mapping':
      return { kind: 'object' };
    case 'scalar': {
      const kind = SCALAR_KINDS[typeof node.value];
      return kind && { kind };
    }
    default:
      return undefined;
  }
}

/** The type that text takes: the declared one, else that of the value it replaces. Nothing if it stays text. */
export function typeForText(
  declared: Type | undefined,
  replaced: Node | undefined,
): Type | undefined {
  const type = declared && declared.kind !== 'any' ? declared : typeOf(replaced);
  return type && !optionsOf(type).some(({ kind }) => kind === 'string' || kind === 'any')
    ? type
    : undefined;
}

/** Whether a variable or a line of a `.env` file is empty, where its key can hold no empty text. It then counts as unset, as it does for `load`. */
export function isBlankVariable(
  node: Node,
  replaced: Node | undefined,
  declared: Type | undefined,
): boolean {
  const isBlank = node.kind === 'scalar' && node.value === '' && node.flags & Flag.Untyped;
  if (!isBlank || (node.source.variable === undefined && node.source.format !== 'env')) {
    return false;
  }
  const type = typeForText(declared, replaced) ?? declared;
  return type !== undefined && !takesEmptyText(type);
}

const HINTS: Partial<Record<Type['kind'], string>> = {
  bool: 'write true, false, yes, no, on, off, 1 or 0',
  array: 'write it as JSON, or set one item by its number',
  object: 'write it as JSON, or set one of its keys',
};

/**
 * Whether a variable with no prefix only shares its name with a mapping or a list, as `USER` and `PATH` may: its text
 * is no JSON. A list could have been meant, so that gets a warning.
 */
export function isNamesake(
  node: Node,
  replaced: Node | undefined,
  site: { type: Type | undefined; path: KeyPath; report: Report },
): boolean {
  if (
    node.kind !== 'scalar' ||
    !(node.flags & Flag.Untyped) ||
    /^\s*([[{]|null\s*$)/.test(String(node.value))
  ) {
    return false;
  }
  const type = typeForText(site.type, replaced);
  const kinds = type ? optionsOf(type).flatMap(({ kind }) => (kind === 'null' ? [] : [kind])) : [];
  if (kinds.length === 0 || kinds.some((kind) => kind !== 'object' && kind !== 'array')) {
    return false;
  }
  if (kinds.includes('array')) {
    site.report(
      warning(
        'wrong-type',
        `${describePath(site.path)} is an array, so this string is ignored`,
        node,
        HINTS.array,
      ),
    );
  }
  return true;
}

/** The key that a text is for. */
interface TextKey {
  readonly type: Type | undefined;
  readonly path: KeyPath;
  /** With it, a list may be given as `a,b`. */
  readonly separator?: string | undefined;
}

/** Gives text from a variable, an argument or an untyped format the type of its key. Its looks never decide. */
export function coerce(
  node: Scalar,
  { type: declared, path, separator }: TextKey,
  replaced?: Node,
): Node {
  const type = typeForText(declared, replaced) ?? declared;
  if (typeof node.value !== 'string' || !type) {
    return node;
  }
  // Without a schema, a number is a number: one that is too long for a float stays exact.
  const isAnyNumber = type !== declared && type.kind === 'float';
  const wanted: Type = isAnyNumber ? { kind: 'union', options: [type, { kind: 'bigint' }] } : type;
  const value = readText(node, wanted, separator);
  if (value) {
    return value;
  }
  const rule =
    type === declared
      ? labelled(type.place, 'required here')
      : labelled(replaced, 'takes the type of this');
  const message = `${describePath(path)} must be ${describeType(type)}, but it is ${describe(node)}`;
  return fail('wrong-type', message, [node, rule], HINTS[type.kind]);
}
