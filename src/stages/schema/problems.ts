// Builds the diagnostics for values that break a schema. All schema formats share them, so the same
// mistake always reads the same.
//
// Values come from layers (files and other sources, also called ingredients) that are merged in
// order. A node's `overridden` is the earlier layer's value that it replaced.

import { soundsSecret } from '../../base/secrets/secret-looks.js';
import {
  asAdvice,
  error,
  labelPlace,
  type LabelledPlace,
  type Problem,
  warning,
} from '../../base/diagnostics/problem.js';
import { type Place, showPlace } from '../../base/diagnostics/source.js';
import { formatCount, formatNameList, findNearestName } from '../../base/diagnostics/wording.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { maySearchAmong } from '../../base/tree/key-hints.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { convertText } from '../../runtime/convert-text.js';
import { describeNode, describePath, describeType } from '../../base/tree/describe.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { Flag, type List, type Node, type Scalar, type Primitive } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { getBakedFallback } from '../../base/tree/startup-value.js';
import { getChild, findNode } from '../../base/tree/walk.js';
import { listUnionMembers, type Property, type Type } from '../../base/types/type.js';
import { type Bound, isNeeded, getLengthRange, showChoice } from './fit.js';

const MOST_CHOICES = 20;

const FORMAT_NOUNS = {
  url: 'a URL',
  email: 'an email address',
  date: 'a date such as 2030-01-31',
  'date-time': 'a date and time such as 2030-01-31T12:00:00Z',
  uuid: 'a UUID',
};

/** Returns the two places that a diagnostic shows: the value, and the rule that it breaks. */
export function listConflictPlaces(
  node: Node,
  rule: Place | undefined,
): (LabelledPlace | undefined)[] {
  const over =
    node.kind === 'mapping' && node.overridden?.kind === 'mapping' ? undefined : node.overridden;
  return [
    labelPlace(node, over && `overrides ${showPlace(over)}`),
    labelPlace(rule, 'required here'),
  ];
}

/**
 * Finds the value at a path or, if there is none, its nearest ancestor. A key that is read from
 * an environment variable is replaced by its fallback from the files.
 */
export function findNearestValue(root: Node, path: KeyPath): { node: Node; isExact: boolean } {
  let node = root;
  for (const key of path) {
    const child = getChild(node, key);
    if (!child) {
      // `findNode` also matches a key that holds dots, such as `a.b`, to several steps.
      const spelt = findNode(root, path);
      return { node: getBakedFallback(spelt) ?? spelt ?? node, isExact: spelt !== undefined };
    }
    node = getBakedFallback(child) ?? child;
  }
  return { node, isExact: true };
}

/**
 * Returns where a message about a value points: at the key of an object, and at any other value
 * itself.
 */
export function listValuePlaces(node: Node): (Place | undefined)[] {
  return node.kind === 'mapping' ? [getKeyPlace(node)] : listConflictPlaces(node, undefined);
}

function typeHint(node: Node, type: Type): string | undefined {
  const kinds = listUnionMembers(type).map(({ kind }) => kind);
  if (node.kind === 'mapping' && kinds.includes('string')) {
    return 'put quotes around a string that starts with `{`';
  }
  if (node.kind !== 'scalar') {
    return undefined;
  }
  const { value } = node;
  if (value === null) {
    return 'give it a value, or let the schema allow null';
  }
  if (typeof value === 'bigint' && (kinds.includes('int') || kinds.includes('float'))) {
    return 'it is too large for a JavaScript number: declare it as `bigint`';
  }
  if (typeof value !== 'string' && kinds.includes('string')) {
    return 'put quotes around it';
  }
  return suggestConversion(node, kinds);
}

/** The hint for a scalar that might fit one of `kinds` if it were written differently. */
function suggestConversion(node: Scalar, kinds: readonly Type['kind'][]): string {
  const { value, source, start, flags } = node;
  const converts = (kind: string): boolean => convertText(String(value), kind) !== undefined;
  const isQuoted =
    typeof value === 'string' && source.text.slice(start + 1, node.end - 1) === value;
  if (isQuoted && kinds.some((kind) => kind !== 'array' && kind !== 'object' && converts(kind))) {
    return kinds.includes('bool') && !/^(true|false)$/.test(value)
      ? 'write true or false'
      : 'remove the quotes';
  }
  if (kinds.includes('array')) {
    // `Untyped` is text from a variable or an argument.
    return flags & Flag.Untyped ? 'write the array as JSON' : 'put it in brackets: `[…]`';
  }
  return kinds.includes('bool')
    ? 'write true or false'
    : 'change the value, or its type in the schema';
}

export function wrongType(path: KeyPath, node: Node, type: Type): Problem {
  const message = `${describePath(path)} must be ${describeType(type)}, but it is ${describeNode(node)}`;
  return error('wrong-type', message, listConflictPlaces(node, type.place), typeHint(node, type));
}

export function badValue(
  path: KeyPath,
  node: Node,
  wanted: string,
  rule: Place | undefined,
): Problem {
  const message = `${describePath(path)} must ${wanted}, but it is ${describeNode(node)}`;
  return error('bad-value', message, listConflictPlaces(node, rule));
}

export function notAChoice(
  path: KeyPath,
  node: Node,
  choices: readonly Primitive[],
  rule: Place | undefined,
): Problem {
  const shown = choices.slice(0, MOST_CHOICES).map(showChoice);
  const last =
    choices.length > MOST_CHOICES ? `${choices.length - MOST_CHOICES} more` : shown.pop();
  const entered = node.kind === 'scalar' && !(node.flags & Flag.Secret) ? String(node.value) : '';
  // `maySearchAmong` limits the time that is spent on hints among very many names.
  const meant = maySearchAmong(choices) ? findNearestName(entered, choices.map(String)) : undefined;
  const wanted = `be ${shown.length > 0 ? `${shown.join(', ')} or ${last}` : last}`;
  const problem = badValue(path, node, wanted, rule);
  return meant === undefined ? problem : { ...problem, hint: `did you mean \`${meant}\`?` };
}

export function outOfBounds(path: KeyPath, node: Node, type: Type, bound: Bound): Problem {
  const rule = type.places?.[bound] ?? type.place;
  if (bound === 'enum') {
    return notAChoice(path, node, type.enum ?? [], rule);
  }
  if (bound === 'pattern') {
    return badValue(path, node, `match /${type.pattern?.source}/`, rule);
  }
  if (bound === 'format') {
    return badValue(path, node, `be ${FORMAT_NOUNS[type.format ?? 'url']}`, rule);
  }
  const side = bound === 'min' ? 'at least' : 'at most';
  const wanted =
    type.kind === 'string'
      ? `have ${side} ${formatCount(Number(type[bound]), 'character')}`
      : undefined;
  return badValue(path, node, wanted ?? `be ${side} ${type[bound]}`, rule);
}

export function wrongLength(path: KeyPath, node: List, type: Type): Problem {
  const [least, most] = getLengthRange(type);
  const isShort = node.items.length < least;
  const bound = isShort
    ? `at least ${formatCount(least, 'item')}`
    : `at most ${formatCount(most, 'item')}`;
  const wanted = least === most ? formatCount(least, 'item') : bound;
  const rule = type.places?.[isShort ? 'min' : 'max'] ?? type.places?.tuple ?? type.place;
  return error(
    'bad-value',
    `${describePath(path)} must have ${wanted}, but it has ${node.items.length}`,
    listConflictPlaces(node, rule),
  );
}

/**
 * Points at the object in the first layer that has it. Adding the key there mends all variants, and
 * they all report the same place.
 */
export function missingKey(
  path: KeyPath,
  parent: Node,
  rule: Place | undefined,
  type?: Type,
): Problem {
  // A layer from the schema's own file holds its defaults, and is skipped.
  let first: Node | undefined;
  for (let layer: Node | undefined = parent; layer?.kind === 'mapping'; layer = layer.overridden) {
    if (layer.source !== rule?.source) {
      first = layer;
    }
  }
  const at = first && getKeyPlace(first);
  // An object with no key, such as a file's root, is shown by its first character.
  const place = at && first?.keyStart === -1 ? { ...at, end: at.start + 1 } : at;
  const places = [
    labelPlace(place, `has no \`${path.at(-1)}\``),
    labelPlace(rule, 'required here'),
  ];
  const needed = [...(type?.properties ?? [])].filter(([, child]) => isNeeded(child));
  const names = needed.map(([key]) => showPath([...path, key]));
  const what = names.length > 0 ? formatNameList(names, 'and') : 'it';
  const hint = `set ${what} in an ingredient, or let the schema give it a default or make it optional`;
  return error(
    'missing-key',
    `${describePath(path)} is required, but nothing sets it`,
    places,
    hint,
  );
}

/** Whether an object type has a secret key, for as long as its schema lives. */
const secretHolders = new WeakMap<object, boolean>();

function hasSecret(properties: ReadonlyMap<string, Property>): boolean {
  return getOrCreate(secretHolders, properties, () =>
    [...properties.values()].some(({ secret }) => secret),
  );
}

export function unknownKey(path: KeyPath, node: Node, type: Type, rule = type.place): Problem {
  const key = path.at(-1) ?? '';
  const { properties = new Map<string, Property>() } = type;
  const isSearched = maySearchAmong(properties);
  const known = isSearched ? [...properties.keys()] : [];
  const meant = findNearestName(key, known);
  // A value under a misspelling of a secret's name is that secret. If there are too many keys to
  // search, any name may be such a misspelling.
  const isMeantSecret = isSearched
    ? meant !== undefined && properties.get(meant)?.secret
    : hasSecret(properties);
  if (soundsSecret(key) || isMeantSecret) {
    // Called for its side effect: it masks the value in the file's excerpts.
    markSecret(node);
  }
  const hint =
    meant === undefined
      ? `${known.length > 0 ? `use ${formatNameList(known)}` : 'remove it'}, or declare it in the schema`
      : `did you mean \`${meant}\`?`;
  const places = [getKeyPlace(node), labelPlace(rule, 'the keys are declared here')];
  const message = `${describePath(path)} is not in the schema`;
  // `typo` keeps a later step from replacing the hint with a key at another depth.
  const reason = meant === undefined ? undefined : 'typo';
  return { ...error('unknown-key', message, places, hint), key: showPath(path), reason };
}

export function deprecatedKey(path: KeyPath, node: Node, { deprecated, place }: Property): Problem {
  const places = [getKeyPlace(node), labelPlace(place, 'deprecated here')];
  const hint = typeof deprecated === 'string' ? deprecated : 'remove it';
  const problem = warning('deprecated', `${describePath(path)} is deprecated`, places, hint);
  // As advice, it does not fail the build. `key` lets the user waive it for this path.
  return { ...asAdvice(problem), key: showPath(path) };
}
