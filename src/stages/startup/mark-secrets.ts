// Flags the values of secret keys in one layer (the tree of one source) as soon as it is read, so
// that no diagnostic can print them. The schema and the tags of all layers say which keys are
// secret.

import { listDeclaredKeys } from '../mix/spelling.js';
import { deferredNode, moveNode } from '../../base/tree/build.js';
import { convertText } from '../../runtime/convert-text.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { Flag, type Mapping, type Node, type Scalar } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey } from '../../base/tree/path.js';
import { getChildType, type Type } from '../../base/types/type.js';
import { fromValue } from '../../base/tree/value.js';
import { listChildren, mapChildren } from '../../base/tree/walk.js';
import { isSecretProperty, findStartupTypes, type Tags, getChildTags } from './declarations.js';

export interface Secrecy {
  readonly type: Type | undefined;
  /**
   * The `!Runtime` and `!Mask` tags of all layers, as a tree by key. A node's `own` is the tag on
   * that key.
   */
  readonly tags: Tags;
  /** The schema's types that hold a secret, or a key that is read from a variable, at any depth. */
  readonly holders: ReadonlySet<Type>;
  /**
   * Key names that count as secret at any path, normalised by `toLooseKey`. They come from files
   * that could not be parsed.
   */
  readonly guessed: ReadonlySet<string>;
}

/**
 * Turns each YAML alias of a secret into a reference to it, which makes it secret too. An alias is
 * recognised by having the same source range. In `password: &p x` and `copy: *p`, `copy` becomes a
 * reference to `password`.
 */
function withAliasesLinked(tree: Mapping): Mapping {
  const secrets = new Map<string, KeyPath>();
  const spot = ({ source, start, end }: Node): string => `${start} ${end} ${source.name}`;
  const collect = (node: Node, path: KeyPath): void => {
    if (!(node.flags & Flag.Secret)) {
      return;
    }
    const isLeaf = node.kind === 'scalar' || (node.kind === 'deferred' && !node.startup);
    if (isLeaf && node.start >= 0 && node.source.text.includes('*')) {
      secrets.set(spot(node), path);
    }
    for (const [key, child] of listChildren(node)) {
      collect(child, [...path, key]);
    }
  };
  collect(tree, []);
  const link = (node: Node): Node => {
    const path = node.flags & Flag.Secret ? undefined : secrets.get(spot(node));
    return path
      ? {
          ...deferredNode('*', (scope) => scope.get(path, node), node, 'value', Flag.Secret),
          form: { kind: 'alias' },
        }
      : mapChildren(node, link);
  };
  return secrets.size > 0 ? mapChildren(tree, link) : tree;
}

/**
 * Handles a string given for an object that holds secrets. JSON from a variable is parsed now, so
 * that its secrets can be flagged; any other string is made secret as a whole.
 */
function asSection(text: Scalar): Node {
  const read = (kind: string): unknown => convertText(String(text.value), kind);
  // `Untyped` is text from a variable or an argument.
  const value = text.flags & Flag.Untyped ? (read('object') ?? read('array')) : undefined;
  if (value === undefined) {
    return text.value === '' || text.value === 'null' ? text : markSecret(text);
  }
  return moveNode(
    fromValue(value, text, { isLiteral: true, flags: text.flags & Flag.Secret }),
    text,
  );
}

/**
 * Flags the values that a layer gives to secret keys, including those that a later layer overrides.
 * With `loosely`, key names are compared ignoring case, `_` and `-`, as variable names are.
 */
export function markLayerSecrets(
  layer: Mapping,
  { type: root, tags: allTags, holders, guessed }: Secrecy,
  loosely: boolean,
): Mapping {
  const isForSecrets = (type: Type | undefined): boolean =>
    type !== undefined &&
    type.kind !== 'union' &&
    holders.has(type) &&
    findStartupTypes(type).secretNames.length > 0;
  const visit = <T extends Node>(node: T, type: Type | undefined, tags: Tags | undefined): T => {
    const isHolder =
      type && (holders.has(type) || type.options?.some((option) => holders.has(option)));
    if (!tags?.below.size && !isHolder && guessed.size === 0) {
      return node;
    }
    if (node.kind === 'rule' && node.value) {
      return { ...node, value: visit(node.value, type, tags) };
    }
    const known = loosely ? [...listDeclaredKeys(type), ...(tags?.below.keys() ?? [])] : [];
    return mapChildren(node, (child, name) => {
      const key = known.includes(name)
        ? name
        : (known.find((each) => toLooseKey(each) === toLooseKey(name)) ?? name);
      const own = getChildTags(tags, key);
      const isSecret =
        isSecretProperty(type, key) || own?.own?.secret || guessed.has(toLooseKey(key));
      if (isSecret) {
        return markSecret(child);
      }
      const inner = getChildType(type, key);
      const isText = child.kind === 'scalar' && typeof child.value === 'string';
      return visit(isText && isForSecrets(inner) ? asSection(child) : child, inner, own);
    });
  };
  const hidden = visit(layer, root, allTags);
  return hidden.flags & Flag.Secret ? withAliasesLinked(hidden) : hidden;
}
