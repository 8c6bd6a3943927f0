// Reads keywords from the "parts" of a value: all the JSON subschemas that apply to it at once. It
// finds the kinds that they all allow, and their tightest bounds.
//
// In a build, Ajv checks the values. A start-up key (`x-env`, `x-secret`) is instead read from an
// environment variable by the generated `load`, which has only our own simpler checks.

import { loadPackage } from '../../../base/host/modules/load-package.js';
import { listSettingItems } from '../../../base/options/fields.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import { type Node, getWrittenText } from '../../../base/tree/node.js';
import type { ExtraRules } from '../../../base/types/model.js';
import type { TypeKind, Type } from '../../../base/types/type.js';
import { omitUndefined, entryPlace, FORMATS, toPattern } from '../keywords.js';
import { getSchemaEntries, listSubschemas, TYPE_NAMES, getScalarValue } from './vocabulary.js';

/** Schemas that all apply to one value. */
export type Parts = readonly Node[];

/**
 * Lists the schemas with all that they include through `$ref` and `allOf`, the nearest first.
 * `targets` maps a schema that has a `$ref` to the one that it names.
 */
export function flattenSchemas(schemas: Parts, targets: ReadonlyMap<Node, Node>): Parts {
  const parts = new Set<Node>();
  const add = (node: Node | undefined): void => {
    if (!node || parts.has(node)) {
      return;
    }
    parts.add(node);
    add(targets.get(node));
    listSubschemas('allOf', getSchemaEntries(node).get('allOf')).forEach(add);
  };
  schemas.forEach(add);
  return [...parts];
}

/** Lists the values of a keyword in all the parts that have it. */
export function listKeywordValues(parts: Parts, keyword: string): Node[] {
  return parts.flatMap((part) => getSchemaEntries(part).get(keyword) ?? []);
}

/** The schemas that apply only on a condition. */
export function listConditionalSchemas(parts: Parts): Node[] {
  return ['then', 'else', 'dependentSchemas', 'dependencies'].flatMap((key) =>
    listKeywordValues(parts, key).flatMap((value) => listSubschemas(key, value)),
  );
}

export function readNameList(list: Node): string[] {
  return listSettingItems(list).map((item) => (item.kind === 'scalar' ? getWrittenText(item) : ''));
}

/** The kinds that one schema's `type` names. `nullable` is OpenAPI's. */
export function readTypeKinds(schema: Node): TypeKind[] | undefined {
  const entries = getSchemaEntries(schema);
  const type = entries.get('type');
  if (!type) {
    return undefined;
  }
  const kinds = (type.kind === 'list' ? type.items : [type]).flatMap(
    (n) => TYPE_NAMES.get(String(getScalarValue(n))) ?? [],
  );
  return [
    ...new Set<TypeKind>(
      getScalarValue(entries.get('nullable')) === true ? [...kinds, 'null'] : kinds,
    ),
  ];
}

/**
 * Returns the kinds that every part allows, or undefined if no part has `type`. An integer is a
 * number too, so `number` with `integer` gives `int`.
 */
export function findCommonKinds(parts: Parts): TypeKind[] | undefined {
  const lists = parts.map(readTypeKinds).filter((kinds) => kinds !== undefined);
  const allows = (kinds: TypeKind[], kind: TypeKind): boolean =>
    kinds.includes(kind) || (kind === 'int' && kinds.includes('float'));
  const common = [...new Set(lists.flat())].filter((kind) =>
    lists.every((kinds) => allows(kinds, kind)),
  );
  return lists.length > 0
    ? common.filter((kind) => kind !== 'int' || !common.includes('float'))
    : undefined;
}

/**
 * Returns the schemas of a tuple's leading items and of the rest, from either `prefixItems` or the
 * older array form of `items`.
 */
export function readItemSchemas(schema: Node): { first: readonly Node[]; rest: Node | undefined } {
  const entries = getSchemaEntries(schema);
  const items = entries.get('items');
  if (items?.kind === 'list') {
    return { first: items.items, rest: entries.get('additionalItems') };
  }
  return { first: listSettingItems(entries.get('prefixItems')), rest: items };
}

const BOUND_KEYWORDS: Partial<Record<Type['kind'], readonly [string, string]>> = {
  string: ['minLength', 'maxLength'],
  array: ['minItems', 'maxItems'],
  int: ['minimum', 'maximum'],
  float: ['minimum', 'maximum'],
};

/** Gives a type the tightest of the parts' bounds, and their other rules on a single value. */
export function addBounds(type: Type, parts: Parts): void {
  addMinAndMax(type, parts);
  if (type.kind === 'string') {
    addStringBounds(type, parts);
  }
  addExtraRules(type, (keyword) => listKeywordValues(parts, keyword));
}

function addMinAndMax(type: Type, parts: Parts): void {
  // `places` has the position of each rule's keyword, for errors.
  const places = (type.places ??= {});
  const tighten = (side: 'min' | 'max', node: Node, limit: unknown): void => {
    if (typeof limit !== 'number' && typeof limit !== 'bigint') {
      return;
    }
    const known = type[side];
    if (known !== undefined && (side === 'min' ? known >= limit : known <= limit)) {
      return;
    }
    type[side] = limit;
    places[side] = entryPlace(node);
  };
  const [least = '', most = ''] = BOUND_KEYWORDS[type.kind] ?? [];
  for (const node of listKeywordValues(parts, least)) {
    tighten('min', node, getScalarValue(node));
  }
  for (const node of listKeywordValues(parts, most)) {
    tighten('max', node, getScalarValue(node));
  }
  if (type.kind === 'int') {
    for (const node of listKeywordValues(parts, 'exclusiveMinimum')) {
      tighten('min', node, Math.floor(Number(getScalarValue(node))) + 1);
    }
    for (const node of listKeywordValues(parts, 'exclusiveMaximum')) {
      tighten('max', node, Math.ceil(Number(getScalarValue(node))) - 1);
    }
  }
}

function addStringBounds(type: Type, parts: Parts): void {
  const places = (type.places ??= {});
  const [[pattern], [formatAt]] = [
    listKeywordValues(parts, 'pattern'),
    listKeywordValues(parts, 'format'),
  ];
  if (pattern) {
    [type.pattern, places.pattern] = [
      toPattern(String(getScalarValue(pattern))),
      entryPlace(pattern),
    ];
  }
  // `url` is a little stricter than `uri`, but it is the check that can be made at start-up.
  const isLateUri =
    getScalarValue(formatAt) === 'uri' &&
    [...listKeywordValues(parts, 'x-env'), ...listKeywordValues(parts, 'x-secret')].length > 0;
  const format = isLateUri ? 'url' : FORMATS.find((name) => name === getScalarValue(formatAt));
  if (format && formatAt) {
    [type.format, places.format] = [format, entryPlace(formatAt)];
  }
}

// The rest of this file handles keywords that Ajv checks in a build. The generated `load` has no
// Ajv, so each becomes one of its extra rules or is listed as unchecked.

/** Returns the values of a keyword in all the schemas that apply to one value. */
type KeywordLookup = (keyword: string) => Node[];
type Patterns = NonNullable<ExtraRules['patterns']>;

/** JSON Schema's `date-time` needs the seconds and the zone, which our own does not. */
const WHOLE_TIME = /:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:?\d\d)$/;

/**
 * The keywords that `load` cannot check, by the kind that they apply to. `not` and `if` apply to
 * all.
 */
const UNCHECKED: Partial<Record<Type['kind'], readonly string[]>> = {
  array: ['contains', 'unevaluatedItems'],
  object: [
    'propertyNames',
    'patternProperties',
    'dependentRequired',
    'dependentSchemas',
    'dependencies',
  ],
  // With no `type`, the model keeps no bound.
  any: ['minLength', 'maxLength', 'pattern', 'format'],
};

function sortNumbers(nodes: readonly Node[]): (number | bigint)[] {
  const values = nodes
    .map(getScalarValue)
    .filter((one) => typeof one === 'number' || typeof one === 'bigint');
  return values.sort((a, b) => Number(a) - Number(b));
}

/**
 * Returns Ajv's check for a format, or undefined for a format that Ajv does not know and ignores. A
 * check is a `RegExp`, `true` (anything passes), or code, which `load` cannot run.
 */
function findFormatCheck(name: string): unknown {
  type Formats = typeof import('ajv-formats/dist/formats.js');
  const formats: Record<string, unknown> = loadPackage<Formats>(
    'ajv-formats/dist/formats.js',
  ).fullFormats;
  return Object.hasOwn(formats, name) ? formats[name] : undefined;
}

/** Lists the `format` keywords of a string that its type does not already enforce. */
function otherFormats(
  type: Type,
  lookUp: KeywordLookup,
): [name: string, at: Node, check: unknown][] {
  const own: unknown[] = type.format === 'url' ? ['url', 'uri'] : [type.format];
  return lookUp('format').flatMap((at) => {
    const name = String(getScalarValue(at));
    return type.kind !== 'string' || own.includes(name) ? [] : [[name, at, findFormatCheck(name)]];
  });
}

/**
 * The patterns that `load` checks besides `type.pattern`, which is the first. Each is a source, its
 * flags, and the name of the format that it stands for, if any.
 */
function listPatterns(type: Type, lookUp: KeywordLookup): Patterns {
  const further = lookUp('pattern')
    .slice(1)
    .map((node) => toPattern(String(getScalarValue(node))));
  const patterns: Patterns = further.map(({ source, flags }) => [source, flags]);
  if (type.format === 'date-time') {
    patterns.push([WHOLE_TIME.source, '', 'date-time']);
  }
  for (const [name, , check] of otherFormats(type, lookUp)) {
    if (check instanceof RegExp) {
      patterns.push([check.source, check.flags, name]);
    }
  }
  return patterns;
}

function readExtraRules(type: Type, lookUp: KeywordLookup): ExtraRules {
  const numbers = (keyword: string): (number | bigint)[] => sortNumbers(lookUp(keyword));
  const small = (keyword: string): number[] => numbers(keyword).map(Number);
  switch (type.kind) {
    case 'int':
      return omitUndefined({ multipleOf: small('multipleOf')[0] });
    case 'float':
      return omitUndefined({
        above: numbers('exclusiveMinimum').at(-1),
        below: numbers('exclusiveMaximum')[0],
        multipleOf: small('multipleOf')[0],
      });
    case 'array':
      return lookUp('uniqueItems').some(getScalarValue) ? { unique: true } : {};
    case 'object':
      return omitUndefined({
        minKeys: small('minProperties').at(-1),
        maxKeys: small('maxProperties')[0],
      });
    case 'string': {
      const patterns = listPatterns(type, lookUp);
      return patterns.length > 0 ? { patterns } : {};
    }
    default:
      return {};
  }
}

/**
 * Whether no branch of an `anyOf` or `oneOf` gives a type. Branches that do become a union, which
 * `load` checks.
 */
function hasOnlyRules(branches: Node): boolean {
  const typing = [
    'type',
    'enum',
    'const',
    'properties',
    'items',
    'prefixItems',
    '$ref',
    'allOf',
    'anyOf',
    'oneOf',
  ];
  return !listSettingItems(branches).some((branch) =>
    typing.some((keyword) => getSchemaEntries(branch).has(keyword)),
  );
}

function listUnchecked(type: Type, lookUp: KeywordLookup): [rule: string, at: Node][] {
  const named = (keyword: string, nodes = lookUp(keyword)): [string, Node][] =>
    nodes.map((node) => [keyword, node]);
  const isContainer = (node: Node): boolean => node.kind !== 'scalar';
  return [
    ...['not', 'if', ...(UNCHECKED[type.kind] ?? [])].flatMap((keyword) => named(keyword)),
    ...['anyOf', 'oneOf'].flatMap((keyword) =>
      named(keyword, lookUp(keyword).filter(hasOnlyRules)),
    ),
    ...named('const', lookUp('const').filter(isContainer)),
    ...named(
      'enum',
      lookUp('enum').filter((choices) => listSettingItems(choices).some(isContainer)),
    ),
    ...named('multipleOf', lookUp('multipleOf').slice(1)),
    ...otherFormats(type, lookUp).flatMap(([name, at, check]) =>
      check instanceof RegExp || check === true || !check ? [] : named(`format: ${name}`, [at]),
    ),
  ];
}

/**
 * Adds to a type, whose bounds are already set, the further rules that `load` checks and the names
 * of those that it cannot.
 */
function addExtraRules(type: Type, lookUp: KeywordLookup): void {
  const extra = readExtraRules(type, lookUp);
  if (Object.keys(extra).length > 0) {
    type.extra = extra;
  }
  const unchecked = listUnchecked(type, lookUp);
  if (unchecked.length > 0) {
    type.unchecked = unchecked.map(([rule, at]) => ({
      rule: `\`${rule}\``,
      place: getKeyPlace(at),
    }));
  }
  // A YAML tag or a `.env` file may make this a start-up key without the schema knowing, so prepare
  // the type that `load` would check.
  if (
    type.kind === 'string' &&
    !type.format &&
    lookUp('format').map(getScalarValue).includes('uri')
  ) {
    const atStartup: Type = { ...type, format: 'url', unchecked: [] };
    addExtraRules(atStartup, lookUp);
    type.atStartup = atStartup;
  }
}
