// What `load` needs to know of the keywords that Ajv checks in a build.
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { itemsOf } from '../../../base/options/fields.js';
import { keyPlace } from '../../../base/tree/build.js';
import type { Node } from '../../../base/tree/node.js';
import type { Type } from '../../../base/types/type.js';
import type { ExtraRules } from '../../../base/types/model.js';
import { defined, toPattern } from '../keywords.js';
import { entriesOf, valueOf } from './vocabulary.js';

/** The values that the schemas of one value give a keyword. */
type Given = (keyword: string) => Node[];
type Patterns = NonNullable<ExtraRules['patterns']>;

/** JSON Schema's `date-time` needs the seconds and the zone, which our own does not. */
const WHOLE_TIME = /:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:?\d\d)$/;

/** The keywords that `load` cannot check, by the kind that they apply to. `not` and `if` apply to all. */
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

function numbersOf(nodes: readonly Node[]): (number | bigint)[] {
  const values = nodes
    .map(valueOf)
    .filter((one) => typeof one === 'number' || typeof one === 'bigint');
  return values.sort((a, b) => Number(a) - Number(b));
}

/** Ajv's check of a format. It ignores one that it does not know. */
function checkOfFormat(name: string): unknown {
  type Formats = typeof import('ajv-formats/dist/formats.js');
  const formats: Record<string, unknown> = loadPackage<Formats>(
    'ajv-formats/dist/formats.js',
  ).fullFormats;
  return Object.hasOwn(formats, name) ? formats[name] : undefined;
}

/** The formats of a string that its type does not have. */
function otherFormats(type: Type, given: Given): [name: string, at: Node, check: unknown][] {
  const own: unknown[] = type.format === 'url' ? ['url', 'uri'] : [type.format];
  return given('format').flatMap((at) => {
    const name = String(valueOf(at));
    return type.kind !== 'string' || own.includes(name) ? [] : [[name, at, checkOfFormat(name)]];
  });
}

function patternsOf(type: Type, given: Given): Patterns {
  const further = given('pattern')
    .slice(1)
    .map((node) => toPattern(String(valueOf(node))));
  const patterns: Patterns = further.map(({ source, flags }) => [source, flags]);
  if (type.format === 'date-time') {
    patterns.push([WHOLE_TIME.source, '', 'date-time']);
  }
  for (const [name, , check] of otherFormats(type, given)) {
    if (check instanceof RegExp) {
      patterns.push([check.source, check.flags, name]);
    }
  }
  return patterns;
}

function rulesOf(type: Type, given: Given): ExtraRules {
  const numbers = (keyword: string): (number | bigint)[] => numbersOf(given(keyword));
  const small = (keyword: string): number[] => numbers(keyword).map(Number);
  switch (type.kind) {
    case 'int':
      return defined({ multipleOf: small('multipleOf')[0] });
    case 'float':
      return defined({
        above: numbers('exclusiveMinimum').at(-1),
        below: numbers('exclusiveMaximum')[0],
        multipleOf: small('multipleOf')[0],
      });
    case 'array':
      return given('uniqueItems').some(valueOf) ? { unique: true } : {};
    case 'object':
      return defined({
        minKeys: small('minProperties').at(-1),
        maxKeys: small('maxProperties')[0],
      });
    case 'string': {
      const patterns = patternsOf(type, given);
      return patterns.length > 0 ? { patterns } : {};
    }
    default:
      return {};
  }
}

/** The branches of an `anyOf` or `oneOf` that give a type become a union, which `load` checks. Others only have rules. */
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
  return !itemsOf(branches).some((branch) =>
    typing.some((keyword) => entriesOf(branch).has(keyword)),
  );
}

function uncheckedOf(type: Type, given: Given): [rule: string, at: Node][] {
  const named = (keyword: string, nodes = given(keyword)): [string, Node][] =>
    nodes.map((node) => [keyword, node]);
  const isContainer = (node: Node): boolean => node.kind !== 'scalar';
  return [
    ...['not', 'if', ...(UNCHECKED[type.kind] ?? [])].flatMap((keyword) => named(keyword)),
    ...['anyOf', 'oneOf'].flatMap((keyword) => named(keyword, given(keyword).filter(hasOnlyRules))),
    ...named('const', given('const').filter(isContainer)),
    ...named(
      'enum',
      given('enum').filter((choices) => itemsOf(choices).some(isContainer)),
    ),
    ...named('multipleOf', given('multipleOf').slice(1)),
    ...otherFormats(type, given).flatMap(([name, at, check]) =>
      check instanceof RegExp || check === true || !check ? [] : named(`format: ${name}`, [at]),
    ),
  ];
}

/** Gives a type, which has its bounds, the further rules that `load` checks, and the names of those that it cannot. */
export function addExtraRules(type: Type, given: Given): void {
  const extra = rulesOf(type, given);
  if (Object.keys(extra).length > 0) {
    type.extra = extra;
  }
  const unchecked = uncheckedOf(type, given);
  if (unchecked.length > 0) {
    type.unchecked = unchecked.map(([rule, at]) => ({ rule: `\`${rule}\``, place: keyPlace(at) }));
  }
  // A tag or a `.env` file may make it a start-up key, which the schema does not know.
  if (type.kind === 'string' && !type.format && given('format').map(valueOf).includes('uri')) {
    const atStartup: Type = { ...type, format: 'url', unchecked: [] };
    addExtraRules(atStartup, given);
    type.atStartup = atStartup;
  }
}
