// A type holds default values, and a value may declare a type. So that neither file imports the other, the shapes here
// take the kind of value as a parameter. Use them through `Type`, `Property` and `StartupKey` of type.ts.
import type { KeyOptions } from '../../runtime/load.js';
import type { TextFormat } from '../../runtime/text-formats.js';
import type { VariableFormat } from '../../runtime/variable-formats.js';
import type { Place } from '../diagnostics/source.js';
import type { KeyPath } from '../tree/path.js';

export type Primitive = string | number | bigint | boolean | null;

/** How one key is mixed, from the schema or in place. */
export interface KeyRule {
  readonly cascade?: 'replace' | 'update' | 'append' | 'prepend' | 'unset' | undefined;
  readonly unique?: boolean | undefined;
  /** Its first group decides what counts as a repeat. */
  readonly compare?: RegExp | undefined;
  /** As typed: it may be `%pathsep%`. */
  readonly separator?: string | undefined;
  readonly mergeBy?: string | undefined;
}

export type Kind =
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

/** The one model of a schema, however it was written, and of inferred types. Types may be recursive. */
export interface TypeModel<Value> {
  kind: Kind | 'union' | 'export';
  /** Where it is declared, and where each of its keywords is. */
  place?: Place;
  places?: Partial<Record<keyof TypeModel<Value>, Place>>;
  /** The name it was declared by. A recursive type has one. */
  name?: string;
  /** Of a union. A nullable type is a union with `null`. */
  options?: TypeModel<Value>[];
  enum?: Primitive[];
  /** Bounds on a number, or on the length of a text or list. */
  min?: number | bigint;
  max?: number | bigint;
  pattern?: RegExp;
  format?: TextFormat;
  /** Of a JSON Schema: further rules, which `load` checks. In a build, the schema's own `check` does. */
  extra?: ExtraRules;
  /** Of a JSON Schema string with `format: uri`: the type that it has if its key turns out to be read at start-up. */
  atStartup?: TypeModel<Value>;
  /** The rules that `load` cannot check, each named as a message shows it. */
  unchecked?: readonly UncheckedRule[];
  /** Of an array: the first items by position, and all others. A tuple of fixed length has no `items`. */
  tuple?: TypeModel<Value>[];
  items?: TypeModel<Value>;
  /** Of an object: the declared keys, and the type of all others. With no `values`, other keys are unknown. */
  properties?: Map<string, PropertyModel<Value>>;
  values?: TypeModel<Value>;
  /** Of an object: other keys are allowed, and their types are inferred. */
  open?: boolean;
  /** What is declared of each item of an array, or each other key of an object, beside its type. */
  each?: Omit<PropertyModel<Value>, 'type' | 'required'>;
  /** Of a number in a JSON Schema, which has no `bigint`: an integer past 2^53 fits too. */
  wide?: boolean;
  /** Set where a validator judges the value at start-up: text of none of the type's kinds stays text. */
  convertsOnly?: true;
  /** Of an inferred `export`. With `outputAt`, the export is a validator, and the type is that part of its output. */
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
  env?: string;
  /** The variables after `env`, where it is a list. */
  aliases?: readonly string[];
  secret?: boolean;
  rule?: KeyRule;
  /** Set by inference: in all or some variants, the value is finished only at start-up. */
  awaitsStartup?: 'always' | 'sometimes';
}

/** How another tool read a variable: by a format, and whatever the value that it replaces. */
export interface VariableReading {
  readonly format: VariableFormat;
  readonly keepsEmpty: boolean;
}

/** A key that stays open until the program starts. Its `KeyOptions` reach the runtime as they are. */
export interface StartupKeyModel<Value> extends KeyOptions {
  /** From the root of the mixed tree, before `base`. */
  readonly path: KeyPath;
  readonly secret: boolean;
  /** Absent if none is declared: then the variable takes the type of the baked value, or is text. */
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
