// Turns Ajv's errors into our diagnostics, in two steps. `reduceAjvErrors` reduces the errors to
// one finding for each mistake, by picking the closest branch of each `anyOf` or `oneOf`.
// `explainFinding` then words a finding and gives it its places.

import type { ErrorObject } from 'ajv';
import { error, type Problem } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { formatCount, formatNameList } from '../../../base/diagnostics/wording.js';
import { listSettingItems } from '../../../base/options/fields.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { addFlags, getChild } from '../../../base/tree/walk.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, hasPathPrefix, toPath } from '../../../base/tree/path.js';
import type { Type } from '../../../base/types/type.js';
import { entryPlace } from '../keywords.js';
import {
  badValue,
  listConflictPlaces,
  missingKey,
  notAChoice,
  unknownKey,
  wrongType,
} from '../problems.js';
import type { Bundle } from './bundle.js';
import { unwrapBaked } from './compile.js';
import { readTypeKinds } from './parts.js';
import { getSchemaEntries, getScalarValue } from './vocabulary.js';

/** One mistake, out of the many errors that Ajv gives for it. */
export interface AjvFinding {
  readonly error: ErrorObject;
  /** The path of the value, or of the key that is missing or not allowed. */
  readonly path: KeyPath;
  /** The path of the outermost `anyOf` or `oneOf` that it was picked from. */
  readonly within?: KeyPath;
  /** Set if each branch only lacks a required key: the user must set one of these. */
  readonly oneOfKeys?: readonly string[];
}

function findErrorKey({ params }: ErrorObject): string | undefined {
  const key: unknown =
    params.missingProperty ??
    params.additionalProperty ??
    params.unevaluatedProperty ??
    params.propertyName;
  return typeof key === 'string' ? key : undefined;
}

function toErrorPath({ instancePath }: ErrorObject): KeyPath {
  return instancePath === '' ? [] : toPath(instancePath);
}

/**
 * Scores how badly a branch fits. One for another type, or for another discriminant value, is
 * surely not the one that was meant.
 */
function distance(findings: readonly AjvFinding[], depth: number): number {
  const weigh = ({ error: { keyword }, path }: AjvFinding): number => {
    if (keyword === 'type' && path.length === depth) {
      return 1e6;
    }
    return (keyword === 'const' || keyword === 'enum') && path.length <= depth + 1 ? 1e3 : 1;
  };
  return findings.reduce((total, finding) => total + weigh(finding), 0);
}

function pickClosestBranch(error: ErrorObject, branches: readonly AjvFinding[][]): AjvFinding[] {
  const path = toErrorPath(error);
  if (branches.some((findings) => findings.length === 0)) {
    return [];
  }
  if (
    branches.length > 1 &&
    branches.every(([only, other]) => only?.error.keyword === 'required' && !other)
  ) {
    const keys = [
      ...new Set(branches.flat().map((finding) => finding.path.slice(path.length).join('.'))),
    ];
    if (keys.length > 1) {
      return [{ error, path, within: path, oneOfKeys: keys }];
    }
  }
  const [best = []] = branches.toSorted(
    (a, b) => distance(a, path.length) - distance(b, path.length),
  );
  return best.map((finding) => ({ ...finding, within: path }));
}

/**
 * Reduces Ajv's errors to findings. Ajv lists the errors of each branch that it tried, followed by
 * the error of the `anyOf` or `oneOf` itself. `bundle` is the schema that Ajv compiled, and
 * `isExcused` drops a false error, such as a missing key that a variable will give.
 */
export function reduceAjvErrors(
  errors: ErrorObject[],
  bundle: Bundle,
  isExcused: (one: AjvFinding) => boolean,
): AjvFinding[] {
  const found: AjvFinding[] = [];
  for (const error of errors) {
    const [key, path] = [findErrorKey(error), toErrorPath(error)];
    // A failed `then` or `else` has errors of its own, and a bad key name one for `propertyNames`.
    if (error.keyword === 'if' || error.propertyName !== undefined) {
      continue;
    }
    const finding = { error, path: key === undefined ? path : [...path, key] };
    if (!['anyOf', 'oneOf', 'contains'].includes(error.keyword)) {
      if (!isExcused(finding)) {
        found.push(finding);
      }
      continue;
    }
    // Take back the latest findings that came from this keyword's branches. `reach` gives all the
    // subschemas of a branch, which tells whose finding each is.
    const reaches = [error.parentSchema?.[error.keyword]]
      .flat()
      .map((branch) => bundle.reach(branch));
    const isInside = (one: AjvFinding): boolean =>
      hasPathPrefix(one.path, path) && reaches.some((reach) => reach.has(one.error.parentSchema));
    const inner = found.splice(found.findLastIndex((one) => !isInside(one)) + 1);
    // `passingSchemas` means that several branches of a `oneOf` fit, so there is no closest one.
    if (error.keyword === 'contains' || error.params.passingSchemas) {
      found.push({ ...finding, within: path });
    } else {
      const branches = reaches.map((reach) =>
        inner.filter((one) => reach.has(one.error.parentSchema)),
      );
      found.push(...pickClosestBranch(error, branches));
    }
  }
  return found;
}

const WANTED: Record<string, (limit: string) => string> = {
  minimum: (limit) => `be at least ${limit}`,
  maximum: (limit) => `be at most ${limit}`,
  exclusiveMinimum: (limit) => `be above ${limit}`,
  exclusiveMaximum: (limit) => `be below ${limit}`,
  multipleOf: (limit) => `be a multiple of ${limit}`,
  minLength: (limit) => `have at least ${formatCount(Number(limit), 'character')}`,
  maxLength: (limit) => `have at most ${formatCount(Number(limit), 'character')}`,
  pattern: (limit) => `match /${limit}/`,
  format: (limit) => `have the format \`${limit}\``,
};

/** The wording for keywords whose message does not quote the value. */
const MUST: Record<string, (limit: number) => string> = {
  minItems: (limit) => `have at least ${formatCount(limit, 'item')}`,
  maxItems: (limit) => `have at most ${formatCount(limit, 'item')}`,
  items: (limit) => `have at most ${formatCount(limit, 'item')}`,
  minProperties: (limit) => `have at least ${formatCount(limit, 'key')}`,
  maxProperties: (limit) => `have at most ${formatCount(limit, 'key')}`,
  uniqueItems: () => 'not repeat an item',
  contains: () => 'have the right number of items that fit `contains`',
  oneOf: () => 'fit only one choice of `oneOf`, but it fits several',
  not: () => 'not fit the schema under `not`',
  const: () => 'be the value under `const`',
  enum: () => 'be one of the values under `enum`',
};

/**
 * Finds the value at a path, or its nearest ancestor. For a key that is read from an environment
 * variable, that is its fallback from the files, which stays secret if the key is.
 */
function findValue(root: Node, path: KeyPath): Node {
  return path.reduce((parent, key) => {
    const child = getChild(parent, key) ?? parent;
    return child.kind === 'startup'
      ? addFlags(unwrapBaked(child), child.flags & Flag.Secret)
      : child;
  }, root);
}

/** Makes an object type with the schema's keys, for the "did you mean" hint. */
function declaredKeys(schema: Node): Type {
  const keys = [...getSchemaEntries(getSchemaEntries(schema).get('properties')).keys()];
  const type: Type = { kind: 'any' };
  return {
    kind: 'object',
    properties: new Map(keys.map((key) => [key, { type, required: false }])),
  };
}

function listChoices(
  keyword: string,
  written: Node | undefined,
): ReturnType<typeof getScalarValue>[] | undefined {
  if (keyword === 'enum') {
    return listSettingItems(written).map(getScalarValue);
  }
  return keyword === 'const' ? [getScalarValue(written)] : undefined;
}

/**
 * Words a finding as our own checker words the same mistake. `schema` is the subschema whose
 * keyword failed.
 */
export function explainFinding(
  { error: { keyword, params }, path, oneOfKeys }: AjvFinding,
  root: Node,
  schema: Node,
): Problem {
  const entries = getSchemaEntries(schema);
  const written = entries.get(keyword);
  const rule =
    written && written.kind !== 'scalar' ? getKeyPlace(written) : entryPlace(written ?? schema);
  const [node, name] = [findValue(root, path), describePath(path)];
  // Two places: the value, then the keyword that it breaks. An object is shown by its key.
  const atValue = listConflictPlaces(node, rule);
  const atKey = [getKeyPlace(node), ...atValue.slice(1)];
  const at = node.kind === 'mapping' ? atKey : atValue;
  if (oneOfKeys) {
    return error(
      'missing-key',
      `${name} must have ${formatNameList(oneOfKeys)}`,
      at,
      'set one of them',
    );
  }
  if ('missingProperty' in params) {
    const problem = missingKey(path, findValue(root, path.slice(0, -1)), rule);
    return keyword === 'required'
      ? problem
      : { ...problem, hint: `it is needed when \`${params.property}\` is set` };
  }
  if (keyword === 'additionalProperties' || keyword === 'unevaluatedProperties') {
    return unknownKey(path, node, declaredKeys(schema), rule);
  }
  if (
    keyword === 'propertyNames' ||
    keyword === 'unevaluatedItems' ||
    getScalarValue(schema) === false
  ) {
    return error('unknown-key', `${name} is not allowed`, atKey);
  }
  return explainValue({ keyword, limit: Number(params.limit), path, node, schema, rule, at });
}

/** A value that breaks one keyword of `schema`. */
interface BrokenKeyword {
  readonly keyword: string;
  readonly limit: number;
  readonly path: KeyPath;
  readonly node: Node;
  readonly schema: Node;
  /** The place of the keyword. */
  readonly rule: Place;
  /** The places to show if the message does not quote the value. */
  readonly at: (Place | undefined)[];
}

function explainValue({ keyword, limit, path, node, schema, rule, at }: BrokenKeyword): Problem {
  const written = getSchemaEntries(schema).get(keyword);
  if (keyword === 'type') {
    return wrongType(path, node, {
      kind: 'union',
      options: readTypeKinds(schema)?.map((kind) => ({ kind })) ?? [],
      place: rule,
    });
  }
  const choices = listChoices(keyword, written);
  if (choices?.every((choice) => choice !== undefined)) {
    return notAChoice(path, node, choices, rule);
  }
  const wanted = WANTED[keyword]?.(String(getScalarValue(written)));
  if (wanted) {
    return badValue(path, node, wanted, rule);
  }
  return error(
    'bad-value',
    `${describePath(path)} must ${MUST[keyword]?.(limit) ?? `fit \`${keyword}\``}`,
    at,
  );
}
