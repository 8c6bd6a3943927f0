// What we use of https://standardschema.dev, and what we ask of a library beyond it.
import { MASK } from '../../../base/secrets/mask.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { bakedOf } from '../../../base/tree/startup-value.js';
import { childrenOf } from '../../../base/tree/walk.js';
import { TRAITS } from '../json-schema/vocabulary.js';

export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export interface Result {
  readonly value?: unknown;
  readonly issues?: readonly Issue[] | undefined;
  /** Set by us, if the validator gave this in a promise. */
  readonly isAsync?: boolean;
}

/** What a validator takes, or what it gives. */
export type Side = 'input' | 'output';

export type JsonSchema = Record<string, unknown>;

export interface StandardSchema {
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
  /** The validator as JSON Schema; nothing if the library cannot tell. */
  describe(side: Side): JsonSchema | undefined;
  /** Whether that description has a trait for each transform. */
  readonly describesTransforms?: true;
  /** Whether a check after `.meta()`, such as `.min()`, loses the metadata. */
  readonly dropsMetadata?: boolean;
  /** Makes the validator let an `OpenValue` through, if we know how. A second call costs nothing. */
  readonly allowOpenValues?: () => void;
  /** Whether no step changes the object at a path as a whole. Only for a library with no description. */
  readonly isKeyByKey?: (path: KeyPath) => boolean;
}

export function isStandardSchema(value: unknown): value is StandardSchema {
  const standard = (value as Partial<StandardSchema> | undefined)?.['~standard'];
  return typeof standard?.validate === 'function';
}

export function pathOf({ path = [] }: Issue): KeyPath {
  return Array.from(path, (key) => String(typeof key === 'object' ? key.key : key));
}

/** A text with each secret of a tree hidden. */
export function withoutSecrets(text: string, node: Node): string {
  if (!(node.flags & Flag.Secret)) {
    return text;
  }
  if (node.kind === 'scalar') {
    return node.value === '' ? text : text.replaceAll(String(node.value), MASK);
  }
  const baked = bakedOf(node);
  const parts = baked ? [baked] : Array.from(childrenOf(node), ([, child]) => child);
  return parts.reduce(withoutSecrets, text);
}

/** A validator's message about a value. It may quote the value, even in another spelling. */
export function masked(message: string, node: Node): string {
  if (!(node.flags & Flag.Secret)) {
    return message;
  }
  return withoutSecrets(message, node).replace(/(?<=received:? )["'\d-].*/is, MASK);
}
