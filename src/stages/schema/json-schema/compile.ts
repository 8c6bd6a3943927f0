// Compiles a bundled JSON Schema with Ajv, and runs it on trees. In a build some values are unknown
// until start-up, so only the errors that hold whatever those values turn out to be are returned.
//
// Those are the values that the program reads from environment variables (`Flag.AwaitsStartup`),
// and unresolved references (`Flag.Deferred`). A `Bundle` is the user's schema files rewritten as
// one schema; its `origins` map each subschema to the node that it was copied from.

import type { ErrorObject, SchemaValidateFunction } from 'ajv';
import type { Ajv2020 } from 'ajv/dist/2020.js';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { listSettingItems } from '../../../base/options/fields.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { isSameValue } from '../../../base/tree/value.js';
import { isMultiple } from '../../../runtime/rules.js';
import { hasFormat } from '../../../runtime/text-formats.js';
import { isCertain } from '../columns.js';
import { toPattern } from '../keywords.js';
import { type Bundle, BUNDLE_ID, type AjvSchema } from './bundle.js';
import { getSchemaEntries, getScalarValue } from './vocabulary.js';

/** What Ajv gets in place of a value that is not known yet. */
const UNKNOWN = Symbol('unknown');

/**
 * For a key that is read from a variable, returns its fallback from the files if it has one.
 * Otherwise the node.
 */
export function unwrapBaked(node: Node): Node {
  const formula = node.kind === 'startup' ? node.formula : undefined;
  // A `section` is an optional object of such keys. A `key` with an `inner` path is a reference to
  // just a part of one.
  const isWhole =
    formula?.kind === 'section' || (formula?.kind === 'key' && formula.inner.length === 0);
  return isWhole && formula.baked ? unwrapBaked(formula.baked) : node;
}

/**
 * Converts trees to the plain values that Ajv reads, and remembers the node of each object and
 * array.
 */
class AjvValues {
  readonly nodes = new WeakMap<object, Node>();
  readonly #values = {
    pass: new WeakMap<Node, unknown>(),
    fail: new WeakMap<Node, unknown>(),
  };

  /** With `fail`, a key that may be absent at start-up is left out. */
  of(whole: Node, unknownValues: 'pass' | 'fail'): unknown {
    const node = unwrapBaked(whole);
    if (node.kind === 'scalar') {
      return typeof node.value === 'bigint' ? Number(node.value) : node.value;
    }
    if (node.kind !== 'list' && node.kind !== 'mapping') {
      // An `export` is a `!Func` or `!Class`. Ajv gets its loader, uncalled, as a function to stand
      // in.
      return node.kind === 'export' ? node.load : UNKNOWN;
    }
    return getOrCreate(this.#values[unknownValues], node, () => {
      const present = [...getSchemaEntries(node)].filter(
        ([, child]) => unknownValues === 'pass' || isCertain(child),
      );
      const value =
        node.kind === 'list'
          ? node.items.map((item) => this.of(item, unknownValues))
          : Object.fromEntries(present.map(([key, child]) => [key, this.of(child, unknownValues)]));
      this.nodes.set(value, node);
      return value;
    });
  }

  equals(value: unknown, wanted: Node | undefined): boolean {
    if (typeof value === 'object' && value !== null) {
      return isSameValue(this.nodes.get(value), wanted);
    }
    return wanted?.kind === 'scalar' && this.of(wanted, 'pass') === value;
  }

  isUnique(list: object): boolean {
    const items = listSettingItems(this.nodes.get(list)).map(unwrapBaked);
    const scalars = items.flatMap((item) => (item.kind === 'scalar' ? [item.value] : []));
    const others = items.filter(
      ({ kind, flags }) => kind !== 'scalar' && !(flags & (Flag.AwaitsStartup | Flag.Deferred)),
    );
    const repeats = (item: Node, i: number): boolean =>
      others.findIndex((one) => isSameValue(one, item)) < i;
    return new Set(scalars).size === scalars.length && !others.some(repeats);
  }
}

/**
 * Compiles a bundle into a function that returns a tree's errors, except those that depend on an
 * unknown value.
 */
export function compileBundle(schema: AjvSchema, bundle: Bundle): (root: Node) => ErrorObject[] {
  const { origins } = bundle;
  const { Ajv2020 } = loadPackage<typeof import('ajv/dist/2020.js')>('ajv/dist/2020.js');
  const ajv = new Ajv2020({
    allErrors: true,
    verbose: true,
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    inlineRefs: false,
    code: { regExp: Object.assign(toPattern.bind(null), { code: 'toPattern' }) },
  });
  loadPackage<typeof import('ajv-formats')>('ajv-formats').default.default(ajv, {
    keywords: false,
  });
  ajv.addFormat('url', (text) => hasFormat(text, 'url'));

  const data = new AjvValues();
  let unknownsPass = true;
  // Ajv's own comparisons round big integers, and fail on a key named `valueOf`.
  const keywords: Record<string, (value: unknown, wanted: Node | undefined) => boolean> = {
    // The bundle wraps inner subschemas in `{ if: { unknown: true }, else: … }`, so that an unknown
    // value can skip them.
    unknown: (value) => unknownsPass && value === UNKNOWN,
    const: (value, wanted) => data.equals(value, wanted),
    enum: (value, wanted) => listSettingItems(wanted).some((choice) => data.equals(value, choice)),
    multipleOf: (value, wanted) =>
      typeof value !== 'number' || isMultiple(value, Number(getScalarValue(wanted))),
    uniqueItems: (value) => !Array.isArray(value) || data.isUnique(value),
  };
  for (const [keyword, test] of Object.entries(keywords)) {
    // The keyword's value is taken from the original node, which is exact. Ajv's copy only matters
    // if it is `false`, which turns the keyword off.
    const validate = (isOn: unknown, value: unknown, parent: object = {}): boolean =>
      isOn === false || test(value, getSchemaEntries(origins.get(parent)).get(keyword));
    ajv.removeKeyword(keyword).addKeyword({ keyword, validate, errors: false });
  }

  addUnevaluated(ajv, bundle);

  const validate = ajv.addSchema(schema, BUNDLE_ID).compile(schema);
  const run = (root: Node, unknownValues: 'pass' | 'fail'): ErrorObject[] => {
    unknownsPass = unknownValues === 'pass';
    return validate(data.of(root, unknownValues)) ? [] : (validate.errors ?? []);
  };
  const idOf = ({ instancePath, schemaPath, params }: ErrorObject): string =>
    JSON.stringify([instancePath, schemaPath, params]);
  return (root) => {
    const errors = run(root, 'pass');
    if (errors.length === 0 || !(root.flags & (Flag.AwaitsStartup | Flag.Deferred))) {
      return errors;
    }
    // An error is sure if it arises both when unknown values pass every test and when they pass
    // none.
    const others = new Set(run(root, 'fail').map(idOf));
    return errors.filter((one) => others.has(idOf(one)));
  };
}

// The rest of this file implements `unevaluatedProperties` and `unevaluatedItems`. Ajv's own
// versions overlook `contains`, an `if` with no `then`, and more.

type UnevaluatedKeyword = 'unevaluatedProperties' | 'unevaluatedItems';
type Fits = (schema: unknown, value: unknown) => boolean;

const asArray = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const listEntries = (value: unknown): [string, unknown][] => Object.entries(value ?? {});

/**
 * Lists the subschemas that apply to the same value and whose keys count as evaluated. One that
 * must hold counts even if it fails, since that failure is reported anyway.
 */
function listInPlaceSchemas(
  schema: AjvSchema,
  value: object,
  fits: Fits,
  bundle: Bundle,
): unknown[] {
  const branches = [schema.anyOf, schema.oneOf].map(asArray).flatMap((all) => {
    const fitting = all.filter((branch) => fits(branch, value));
    return fitting.length > 0 ? fitting : all;
  });
  const dependent = [...listEntries(schema.dependentSchemas), ...listEntries(schema.dependencies)]
    .filter(([key]) => !Array.isArray(value) && Object.hasOwn(value, key))
    .map(([, inner]) => inner);
  const all = [bundle.findTarget(schema.$ref), ...asArray(schema.allOf), ...branches, ...dependent];
  if (schema.if === undefined) {
    return all;
  }
  return fits(schema.if, value) ? [...all, schema.if, schema.then] : [...all, schema.else];
}

function coversKey(schema: AjvSchema, key: string): boolean {
  return (
    schema.additionalProperties !== undefined ||
    Object.hasOwn(schema.properties ?? {}, key) ||
    Object.keys(schema.patternProperties ?? {}).some((pattern) => toPattern(pattern).test(key))
  );
}

/**
 * Lists the keys or indexes of a value that no other keyword of `owner`, or of its in-place
 * subschemas, evaluates.
 */
function listUnevaluated(owner: AjvSchema, value: object, fits: Fits, bundle: Bundle): string[] {
  const keyword = Array.isArray(value) ? 'unevaluatedItems' : 'unevaluatedProperties';
  const reached = new Set([owner]);
  for (const schema of reached) {
    if (schema !== owner && schema[keyword] !== undefined) {
      return [];
    }
    listInPlaceSchemas(schema, value, fits, bundle)
      .filter(isNonArrayObject)
      .forEach((inner) => reached.add(inner));
  }
  const coversItem = (schema: AjvSchema, index: number): boolean =>
    schema.items !== undefined ||
    index < asArray(schema.prefixItems).length ||
    (bundle.countsContains(schema) && fits(schema.contains, asArray(value)[index]));
  const covers = (schema: AjvSchema, key: string): boolean =>
    Array.isArray(value) ? coversItem(schema, Number(key)) : coversKey(schema, key);
  return Object.keys(value).filter((key) => ![...reached].some((schema) => covers(schema, key)));
}

/** Replaces Ajv's two `unevaluated…` keywords with ours. */
function addUnevaluated(ajv: Ajv2020, bundle: Bundle): void {
  const fits: Fits = (schema, value) => ajv.compile(schema as AjvSchema)(value);
  const define = (keyword: UnevaluatedKeyword, type: 'object' | 'array'): void => {
    const validate: SchemaValidateFunction = (schema, value, parentSchema = {}, context) => {
      const errors = listUnevaluated(parentSchema, value, fits, bundle).flatMap(
        (key): Partial<ErrorObject>[] => {
          if (schema === false) {
            return [{ keyword, params: { unevaluatedProperty: key }, parentSchema }];
          }
          const check = ajv.compile(schema as AjvSchema);
          const step = key.replaceAll('~', '~0').replaceAll('/', '~1');
          const below = (error: ErrorObject): ErrorObject => ({
            ...error,
            instancePath: `${context?.instancePath}/${step}${error.instancePath}`,
          });
          return check(value[key]) ? [] : (check.errors ?? []).map(below);
        },
      );
      validate.errors = errors;
      return errors.length === 0;
    };
    ajv.removeKeyword(keyword).addKeyword({ keyword, type, validate });
  };
  define('unevaluatedProperties', 'object');
  define('unevaluatedItems', 'array');
}
