// The keywords of JSON Schema: what value each takes and which hold subschemas, with the check that
// a parsed schema uses them correctly.

import { error, type Report, warning } from '../../../base/diagnostics/problem.js';
import { findNearestName, suggestName } from '../../../base/diagnostics/wording.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import { describeNode } from '../../../base/tree/describe.js';
import { listSettingItems } from '../../../base/options/fields.js';
import type { Mapping, Node, Primitive } from '../../../base/tree/node.js';
import { RULE_KEYS } from '../../../base/options/options.js';
import type { TypeKind } from '../../../base/types/type.js';
import { toPattern } from '../keywords.js';

export const TYPE_NAMES = new Map<string, TypeKind>([
  ['string', 'string'],
  ['integer', 'int'],
  ['number', 'float'],
  ['boolean', 'bool'],
  ['array', 'array'],
  ['object', 'object'],
  ['null', 'null'],
]);

export function getScalarValue(node: Node | undefined): Primitive | undefined {
  return node?.kind === 'scalar' ? node.value : undefined;
}

export function getSchemaEntries(node: Node | undefined): ReadonlyMap<string, Node> {
  return node?.kind === 'mapping' ? node.entries : new Map();
}

export function isSchema(node: Node): boolean {
  return node.kind === 'mapping' || typeof getScalarValue(node) === 'boolean';
}

function isPattern(text: unknown): boolean {
  try {
    return typeof text === 'string' && Boolean(toPattern(text));
  } catch {
    return false;
  }
}

const isNumber = (node: Node): boolean =>
  ['number', 'bigint'].includes(typeof getScalarValue(node));
const isNames = (node: Node): boolean =>
  node.kind === 'list' && node.items.every((item) => item.kind === 'scalar');
const isSchemas = (node: Node): boolean => node.kind === 'list' && node.items.every(isSchema);
const allValues = (node: Node, test: (value: Node, key: string) => boolean): boolean =>
  node.kind === 'mapping' && [...node.entries].every(([key, value]) => test(value, key));

interface KeywordShape {
  /** Separated by spaces. */
  readonly keywords: string;
  /** Completes the error "`items` must be …". */
  readonly wanted: string;
  readonly test: (node: Node) => boolean;
  /**
   * Where the keyword's subschemas are: its value `itself` is one or an array of them, or they are
   * the `values` of an object.
   */
  readonly holds?: 'itself' | 'values';
}

const SHAPES: KeywordShape[] = [
  {
    keywords:
      'additionalProperties unevaluatedProperties additionalItems unevaluatedItems contains propertyNames not if then else',
    wanted: 'a schema',
    test: isSchema,
    holds: 'itself',
  },
  {
    keywords: 'items',
    wanted: 'a schema',
    test: (node) => isSchema(node) || isSchemas(node),
    holds: 'itself',
  },
  {
    keywords: 'allOf anyOf oneOf prefixItems',
    wanted: 'an array of one schema or more',
    test: (node) => isSchemas(node) && listSettingItems(node).length > 0,
    holds: 'itself',
  },
  {
    keywords: 'properties dependentSchemas',
    wanted: 'an object of schemas',
    test: (node) => allValues(node, isSchema),
    holds: 'values',
  },
  {
    keywords: 'patternProperties',
    wanted: 'an object from regular expressions to schemas',
    test: (node) => allValues(node, (value, key) => isSchema(value) && isPattern(key)),
    holds: 'values',
  },
  {
    keywords: 'dependencies',
    wanted: 'an object of schemas or arrays of keys',
    test: (node) => allValues(node, (value) => isSchema(value) || isNames(value)),
    holds: 'values',
  },
  {
    keywords: 'dependentRequired',
    wanted: 'an object of arrays of keys',
    test: (node) => allValues(node, isNames),
  },
  { keywords: 'required', wanted: 'an array of keys', test: isNames },
  {
    keywords: 'type',
    wanted: 'a name or an array of names',
    test: (node) => node.kind === 'scalar' || isNames(node),
  },
  {
    keywords: 'enum',
    wanted: 'an array of one value or more',
    test: (n) => n.kind === 'list' && n.items.length > 0,
  },
  { keywords: 'const', wanted: 'a value', test: () => true },
  {
    keywords: 'minimum maximum exclusiveMinimum exclusiveMaximum',
    wanted: 'a number',
    test: isNumber,
  },
  {
    keywords: 'multipleOf',
    wanted: 'a number above 0',
    test: (node) => isNumber(node) && Number(getScalarValue(node)) > 0,
  },
  {
    keywords:
      'minLength maxLength minItems maxItems minContains maxContains minProperties maxProperties',
    wanted: 'a whole number from 0',
    test: (node) => isNumber(node) && /^\d+$/.test(String(getScalarValue(node))),
  },
  {
    keywords: 'pattern',
    wanted: 'a regular expression',
    test: (node) => isPattern(getScalarValue(node)),
  },
  {
    keywords: 'format $ref $dynamicRef $recursiveRef',
    wanted: 'a string',
    test: (node) => typeof getScalarValue(node) === 'string',
  },
  {
    keywords: 'uniqueItems',
    wanted: 'true or false',
    test: (node) => typeof getScalarValue(node) === 'boolean',
  },
];

/** The keywords that decide whether a value is valid. */
export const VOCABULARY = new Map(
  SHAPES.flatMap((shape) => shape.keywords.split(' ').map((key) => [key, shape])),
);

/**
 * Our own keyword in the JSON Schema of a validator. It lists what JSON Schema cannot express, such
 * as having a transform.
 */
export const TRAITS = 'x-traits';

export const REFERENCES = ['$ref', '$dynamicRef', '$recursiveRef'];

/** prebake's own keywords, which a JSON Schema must write with `x-`. */
const OURS = ['env', 'secret', ...RULE_KEYS];

/** The schemas directly under one keyword. */
export function listSubschemas(keyword: string, value: Node | undefined): Node[] {
  const holds = VOCABULARY.get(keyword)?.holds;
  if (!holds) {
    return [];
  }
  return (
    holds === 'values' ? [...getSchemaEntries(value).values()] : listSettingItems(value)
  ).filter(isSchema);
}

/**
 * JSON Schema ignores a keyword that it does not know, but an ignored `x-secret` would publish a
 * secret.
 */
function checkOurs(key: string, value: Node, report: Report): void {
  const bare = key.replace(/^x-?/i, '');
  const exact = OURS.find((name) => name === bare);
  const meant = exact ?? (key.startsWith('x-') ? findNearestName(bare, OURS) : undefined);
  if (meant === undefined || key === `x-${meant}`) {
    return;
  }
  report(
    warning(
      'bad-schema',
      `\`${key}\` has no effect`,
      getKeyPlace(value),
      `did you mean \`x-${meant}\`?`,
    ),
  );
}

/** Checks one schema's own keywords. */
export function checkKeywords(schema: Mapping, report: Report): void {
  for (const [key, value] of schema.entries) {
    const shape = VOCABULARY.get(key);
    if (!shape) {
      checkOurs(key, value, report);
    } else if (!shape.test(value)) {
      const found = value.kind === 'scalar' ? `, but it is ${describeNode(value)}` : '';
      report(error('bad-schema', `\`${key}\` must be ${shape.wanted}${found}`, value));
    } else if (key === 'type') {
      for (const item of value.kind === 'list' ? value.items : [value]) {
        const name = String(getScalarValue(item));
        const meant = [...TYPE_NAMES].find(([, kind]) => kind === name)?.[0];
        const hint = meant ? `did you mean \`${meant}\`?` : suggestName(name, TYPE_NAMES.keys());
        if (!TYPE_NAMES.has(name)) {
          report(error('bad-schema', `JSON Schema has no type \`${name}\``, item, hint));
        }
      }
    }
  }
}
