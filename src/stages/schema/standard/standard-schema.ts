// The part of https://standardschema.dev that we use, what we need from a library beyond it, and
// the conversion of a validator's issues into diagnostics.

import { error, type Problem } from '../../../base/diagnostics/problem.js';
import { MASK } from '../../../base/secrets/mask.js';
import { describePath } from '../../../base/tree/describe.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { getBakedFallback } from '../../../base/tree/startup-value.js';
import { listChildren } from '../../../base/tree/walk.js';
import { findPropertyByPath, type Type } from '../../../base/types/type.js';
import { TRAITS } from '../json-schema/vocabulary.js';
import { missingKey, findNearestValue, listValuePlaces } from '../problems.js';

export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export interface Result {
  readonly value?: unknown;
  readonly issues?: readonly Issue[] | undefined;
  /** Set by us if the validator returned this result in a promise. */
  readonly isAsync?: boolean;
}

/** What a validator takes, or what it gives. */
export type Side = 'input' | 'output';

export type JsonSchema = Record<string, unknown>;

export interface StandardSchemaObject {
  readonly '~standard': {
    readonly vendor?: string;
    readonly validate: (value: unknown, options?: object) => Result | Promise<Result>;
    readonly jsonSchema?: Record<Side, (options: object) => JsonSchema>;
  };
}

/**
 * What JSON Schema cannot say of a validator's part. A description lists these under `TRAITS`.
 * - `rule`: it has a check that is code, such as `.refine()`.
 * - `transform`: it may change a value.
 * - `preprocess`: it changes a value first, so it may take anything.
 * - `catch`: it gives a value of its own in place of an issue.
 * - `unknown`: it gives what a transform returns.
 */
export type Trait = 'rule' | 'transform' | 'preprocess' | 'catch' | 'unknown' | 'bigint';

export function addTrait(schema: JsonSchema, trait: Trait): void {
  schema[TRAITS] = [...((schema[TRAITS] as Trait[] | undefined) ?? []), trait];
}

/** What we know of a validator's library. */
export interface Library {
  /** Describes the validator as JSON Schema. Returns undefined if the library cannot. */
  describe(side: Side): JsonSchema | undefined;
  /** Whether that description has a trait for each transform. */
  readonly describesTransforms?: true;
  /** Whether a check after `.meta()`, such as `.min()`, loses the metadata. */
  readonly dropsMetadata?: boolean;
  /** To call in place of the validator's own `validate`. */
  readonly validate?: (value: unknown) => Result | Promise<Result>;
  /**
   * Patches the validator to let an `OpenValue` (the placeholder for a value that is unknown until
   * the program starts) through, if we know how. A second call costs nothing.
   */
  readonly allowOpenValues?: () => void;
  /**
   * Whether no step transforms the object at a path as a whole. Only for a library that gives no
   * JSON Schema.
   */
  readonly isKeyByKey?: (path: KeyPath) => boolean;
}

export function isStandardSchema(value: unknown): value is StandardSchemaObject {
  const standard = (value as Partial<StandardSchemaObject> | undefined)?.['~standard'];
  return typeof standard?.validate === 'function';
}

export function toIssuePath({ path = [] }: Issue): KeyPath {
  return Array.from(path, (key) => String(typeof key === 'object' ? key.key : key));
}

/** Masks each secret of a tree wherever it appears in a string. */
export function withoutSecrets(text: string, node: Node): string {
  if (!(node.flags & Flag.Secret)) {
    return text;
  }
  if (node.kind === 'scalar') {
    return node.value === '' ? text : text.replaceAll(String(node.value), MASK);
  }
  // For a key that is read from an environment variable, the secret is its fallback from the files.
  const baked = getBakedFallback(node);
  const parts = baked ? [baked] : Array.from(listChildren(node), ([, child]) => child);
  return parts.reduce(withoutSecrets, text);
}

/**
 * Masks secrets in a validator's message about a value, including a "received …" part that may
 * spell the value differently.
 */
export function maskIssueMessage(message: string, node: Node): string {
  if (!(node.flags & Flag.Secret)) {
    return message;
  }
  return withoutSecrets(message, node).replace(/(?<=received:? )["'\d-].*/is, MASK);
}

/** An issue about one value. */
export interface ValidatorFinding {
  readonly path: KeyPath;
  readonly message: string;
}

/** What Zod and Valibot add to an issue. */
interface Details {
  /** The keys that a strict object does not know. */
  readonly keys?: unknown;
  /** The issues of each member of a union, in Zod. */
  readonly errors?: unknown;
  /** Those of all members, in Valibot. */
  readonly issues?: unknown;
}

/**
 * For a union that nothing fits, returns the issues of the closest member that has the value's
 * shape.
 */
function closestMember({ errors, issues }: Details): Issue[] | undefined {
  const isInside = (issue: Issue): boolean => toIssuePath(issue).length > 0;
  if (Array.isArray(errors)) {
    const members = (errors as Issue[][]).filter((own) => Array.isArray(own) && own.some(isInside));
    return members.sort((a, b) => a.length - b.length)[0];
  }
  const inside = Array.isArray(issues) ? (issues as Issue[]).filter(isInside) : [];
  return inside.length === 1 ? inside : undefined;
}

/**
 * Turns an issue into findings about single values: one for each unknown key, and for a union those
 * of its closest member.
 */
export function flattenIssue(issue: Issue & Details, outer: KeyPath = []): ValidatorFinding[] {
  const path = [...outer, ...toIssuePath(issue)];
  const { message, keys } = issue;
  if (Array.isArray(keys)) {
    return keys.map((key) => ({ path: [...path, String(key)], message }));
  }
  return closestMember(issue)?.flatMap((inner) => flattenIssue(inner, path)) ?? [{ path, message }];
}

/**
 * Turns a finding into a diagnostic at the line that set its value. `type` is the validator's input
 * type.
 */
export function findingToProblem(
  { path, message }: ValidatorFinding,
  root: Node,
  type: Type,
): Problem {
  const { node, isExact } = findNearestValue(root, path);
  const said = withoutSecrets(maskIssueMessage(message, node), root);
  // Without `isExact`, the path has no value and `node` is its nearest ancestor.
  if (isExact) {
    return error('bad-value', `${describePath(path)} is not valid: ${said}`, listValuePlaces(node));
  }
  const property = findPropertyByPath(type, path);
  const missing = missingKey(path, node, property?.place, property?.type);
  if (property?.required) {
    return missing;
  }
  return error('missing-key', `${describePath(path)} is not set: ${said}`, missing.places);
}
