// The model of a schema. Every kind of schema (our own format, JSON Schema, a TypeScript type, a
// validator) is read into these shapes, and inferred types use them too.
//
// A type holds default values, which are nodes, and a node may declare a type. To avoid an import
// circle, the node type is the parameter `Value`. Use `Type`, `Property` and `StartupKey` of
// type.ts.
//
// A layer is the values of one file or other source, which are mixed over the earlier ones. `load`
// is the generated function that reads "start-up keys" from variables when the program starts.
import type { KeyOptions } from '../../runtime/load.js';
import type { TextFormat } from '../../runtime/text-formats.js';
import type { VariableFormat } from '../../runtime/variable-formats.js';
import type { Place } from '../diagnostics/source.js';
import type { KeyPath } from '../tree/path.js';

export type Primitive = string | number | bigint | boolean | null;

/**
 * How one key is mixed over an earlier layer's value. The schema or a tag such as `!Append` says
 * so.
 */
export interface KeyRule {
  /** `update` merges objects, and arrays item by item. `unset` removes the key. */
  readonly cascade?: 'replace' | 'update' | 'append' | 'prepend' | 'unset' | undefined;
  /** Drops repeated items of a joined array. */
  readonly unique?: boolean | undefined;
  /** With `unique`: two items are duplicates if this pattern's first group is the same in both. */
  readonly compare?: RegExp | undefined;
  /** Goes between joined strings. As written, so it may still be `%pathsep%`. */
  readonly separator?: string | undefined;
  /** Array items with the same value of this key are merged. */
  readonly mergeBy?: string | undefined;
}

export type TypeKind =
  'string' | 'int' | 'float' | 'bigint' | 'bool' | 'null' | 'array' | 'object' | 'any';

export interface UncheckedRule {
  readonly rule: string;
  readonly place: Place | undefined;
}

/** The rules of a JSON Schema that a type cannot express. */
export interface ExtraRules {
  above?: number | bigint;
  below?: number | bigint;
  multipleOf?: number;
  unique?: boolean;
  minKeys?: number;
  maxKeys?: number;
  /** Further patterns, each with the format that it stands for, if any. */
  patterns?: [source: string, flags: string, format?: string][];
}

/** A type. It may be recursive. Which fields apply depends on `kind`. */
export interface TypeModel<Value> {
  kind: TypeKind | 'union' | 'export';
  /** Where it is declared, and where each of its keywords is. */
  place?: Place;
  places?: Partial<Record<keyof TypeModel<Value>, Place>>;
  /** The name it was declared by. A recursive type has one. */
  name?: string;
  /** A union's members. A nullable type is a union with `null`. */
  options?: TypeModel<Value>[];
  enum?: Primitive[];
  /** Bounds on a number, or on the length of a string or array. */
  min?: number | bigint;
  max?: number | bigint;
  pattern?: RegExp;
  format?: TextFormat;
  /**
   * Further rules from a JSON Schema, for the generated `load` to check. In a build, `Schema.check`
   * does that.
   */
  extra?: ExtraRules;
  /**
   * For a JSON Schema string with `format: uri`: the type to use instead if it is a start-up key.
   */
  atStartup?: TypeModel<Value>;
  /** The rules that `load` cannot check, each named as a message shows it. */
  unchecked?: readonly UncheckedRule[];
  /**
   * For an array: `tuple` has the first items' types, and `items` that of the rest, if any are
   * allowed.
   */
  tuple?: TypeModel<Value>[];
  items?: TypeModel<Value>;
  /**
   * For an object: `properties` has the declared keys, and `values` the type of all others. Without
   * `values`, other keys are unknown.
   */
  properties?: Map<string, PropertyModel<Value>>;
  values?: TypeModel<Value>;
  /** For an object: other keys are allowed, and their types are inferred. */
  open?: boolean;
  /** The settings (such as `secret`) of each array item, or of each undeclared key of an object. */
  each?: Omit<PropertyModel<Value>, 'type' | 'required'>;
  /** For a number of a JSON Schema, which has no `bigint`: an integer past 2^53 fits too. */
  wide?: boolean;
  /**
   * Set if the user's validator checks the value at start-up. We then only convert a string to this
   * type where we can, and otherwise leave it a string.
   */
  convertsOnly?: true;
  /**
   * For the kind `export`: the module's export whose type this is. With `outputAt`, the export is a
   * validator, and the type is the part of its output at that path.
   */
  export?: { readonly module: string; readonly name: string; readonly outputAt?: KeyPath };
}

export interface PropertyModel<Value> {
  type: TypeModel<Value>;
  /** Whether a finished configuration always has it. */
  required: boolean;
  place?: Place;
  /** As it was read, so it may hold references and tags. */
  default?: Value;
  description?: string;
  deprecated?: string | true;
  /** The variable that it is read from. This, or `secret`, makes it a start-up key. */
  env?: string;
  /** Further variable names, where the schema gives `env` as an array. */
  aliases?: readonly string[];
  secret?: boolean;
  rule?: KeyRule;
  /** Set by inference: in all or some variants, the value is finished only at start-up. */
  awaitsStartup?: 'always' | 'sometimes';
}

/**
 * How the tool that a project came from, such as node-config, parsed a variable: by a named format,
 * whatever the type of the value that it replaces.
 */
export interface VariableReading {
  readonly format: VariableFormat;
  readonly keepsEmpty: boolean;
}

/**
 * A key whose value is read from a variable when the program starts. The value that the files give
 * (its *baked* value) is the fallback. The `KeyOptions` are passed to the runtime unchanged.
 */
export interface StartupKeyModel<Value> extends KeyOptions {
  /** From the root of the mixed tree, before the target's `base` selects a part of it. */
  readonly path: KeyPath;
  readonly secret: boolean;
  /**
   * Absent if none is declared: then the variable takes the type of the baked value, or is text.
   */
  readonly type: TypeModel<Value> | undefined;
  /** Whether `load` fails when it has neither a variable nor a baked value. */
  readonly required: boolean;
  /** Whether an empty variable counts as unset even where it could be the value. */
  readonly emptyIsUnset: boolean;
  /** The variables that may name a file which holds a secret: `NAME_FILE`. */
  readonly files?: readonly string[] | undefined;
  /** With it, an array may be given as `a,b`. */
  readonly separator?: string | undefined;
  /** Whether a variable's JSON object is merged into the baked value, and does not replace it. */
  readonly merges?: boolean | undefined;
  /** Set for a key that came over from another tool, until a schema gives it a type. */
  readonly reading?: VariableReading | undefined;
  readonly description: string | undefined;
  readonly place: Place | undefined;
}
