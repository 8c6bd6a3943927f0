// Converts untyped strings, which come from environment variables, arguments and formats such as
// `.env`, to the type of their key. That is the schema's type, or else the type of the value that
// the string replaces: `PORT=80` over `port: 3000` gives the number 80.
import { fail, labelPlace, type Report, warning } from '../../base/diagnostics/problem.js';
import { describeNode, describePath, describeType } from '../../base/tree/describe.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { convertUntypedText, takesEmptyText } from '../../base/types/read-text.js';
import { listUnionMembers, type Type } from '../../base/types/type.js';

const SCALAR_KINDS: Partial<Record<string, Type['kind']>> = {
  boolean: 'bool',
  bigint: 'bigint',
  number: 'float',
};

/**
 * The type that a value implies for its key. A start-up key (one that is read when the program
 * starts) gives its declared type, or else that of its fallback. A string implies none.
 */
function inferType(node: Node | undefined): Type | undefined {
  switch (node?.kind) {
    // Not evaluated yet. `startup` is set if it is a tag that declares a start-up key.
    case 'deferred':
      return node.startup?.type ?? inferType(node.startup?.fallback);
    // Its `formula` is one `key`, whose fallback is `baked`; an optional object of such keys (a
    // `section`); or something computed from them.
    case 'startup':
      if (node.formula.kind === 'section') {
        return node.formula.type ?? { kind: 'object' };
      }
      return node.formula.kind === 'key'
        ? (node.formula.key.type ?? inferType(node.formula.baked))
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

/**
 * The type that an untyped string is converted to: the declared one, or else that of the value it
 * replaces. Undefined if it stays a string.
 */
export function chooseTypeForString(
  declared: Type | undefined,
  replaced: Node | undefined,
): Type | undefined {
  const type = declared && declared.kind !== 'any' ? declared : inferType(replaced);
  return type && !listUnionMembers(type).some(({ kind }) => kind === 'string' || kind === 'any')
    ? type
    : undefined;
}

/**
 * Whether an environment variable or a `.env` entry is empty, though its key's type allows no empty
 * string. It then counts as unset, as it does for the generated `load`.
 */
export function isBlankVariable(
  node: Node,
  replaced: Node | undefined,
  declared: Type | undefined,
): boolean {
  const isBlank = node.kind === 'scalar' && node.value === '' && node.flags & Flag.Untyped;
  if (!isBlank || (node.source.variable === undefined && node.source.format !== 'env')) {
    return false;
  }
  const type = chooseTypeForString(declared, replaced) ?? declared;
  return type !== undefined && !takesEmptyText(type);
}

const HINTS: Partial<Record<Type['kind'], string>> = {
  bool: 'write true, false, yes, no, on, off, 1 or 0',
  array: 'write it as JSON, or set one item by its number',
  object: 'write it as JSON, or set one of its keys',
};

/**
 * Whether an environment variable with no prefix matches an object or an array only by chance, as
 * `USER` and `PATH` may. The sign is that its value is not JSON. For an array it also warns, since
 * the variable may have been meant for it.
 */
export function isAccidentalMatch(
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
  const type = chooseTypeForString(site.type, replaced);
  const kinds = type
    ? listUnionMembers(type).flatMap(({ kind }) => (kind === 'null' ? [] : [kind]))
    : [];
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

/** The key that a string is assigned to. */
interface DestinationKey {
  readonly type: Type | undefined;
  readonly path: KeyPath;
  /** If set, an array may be given as `a,b`. */
  readonly separator?: string | undefined;
}

/**
 * Converts an untyped string to its key's type, or fails. With no known type, `"80"` stays a
 * string.
 */
export function coerceString(
  node: Scalar,
  { type: declared, path, separator }: DestinationKey,
  replaced?: Node,
): Node {
  const type = chooseTypeForString(declared, replaced) ?? declared;
  if (typeof node.value !== 'string' || !type) {
    return node;
  }
  // Without a schema, any number may replace a number, so a very long integer becomes a bigint.
  const isAnyNumber = type !== declared && type.kind === 'float';
  const wanted: Type = isAnyNumber ? { kind: 'union', options: [type, { kind: 'bigint' }] } : type;
  const value = convertUntypedText(node, wanted, separator);
  if (value) {
    return value;
  }
  const rule =
    type === declared
      ? labelPlace(type.place, 'required here')
      : labelPlace(replaced, 'takes the type of this');
  const message = `${describePath(path)} must be ${describeType(type)}, but it is ${describeNode(node)}`;
  return fail('wrong-type', message, [node, rule], HINTS[type.kind]);
}
