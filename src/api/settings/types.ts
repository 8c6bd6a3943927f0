// The public types of `prebake/settings`.
import type { BakeOptions, ParamValues, Url } from '../../pipeline/types.js';
import type { AnyPath, Frozen, Mutable, Path, Section, ValueAt } from './path-types.js';

/** A path, a URL, another `Settings`, or an object as in a recipe: `{ file, optional: true }`. */
export type Ingredient = string | object;

export interface SettingsOptions extends BakeOptions {
  /**
   * When the files of a `tree` are read: each when its key is (`lazy`), all at once, or again on
   * every access.
   */
  readonly read?: 'lazy' | 'eager' | 'always' | undefined;
  /** `false` reads the ingredients separately, instead of sharing them with equal calls. */
  readonly shared?: boolean | undefined;
  /** For `{name}` in an ingredient and `{param:name}` in a value. */
  readonly params?: ParamValues | undefined;
}

export interface AppSettingsOptions extends SettingsOptions {
  /** The stem of the files. By default `appsettings`. */
  readonly name?: string | undefined;
  /** Later ones win. */
  readonly environment?: string | readonly string[] | undefined;
  /**
   * Extensions; later ones win. By default `json`, `json5`, `toml`, `ini`, `properties` and `yaml`
   * (or `.yml`).
   */
  readonly formats?: readonly string[] | undefined;
  /**
   * `false` reads no environment variables, and a string reads those with that prefix. By default,
   * those that match a key are read.
   */
  readonly env?: boolean | string | undefined;
  /** Takes every variable, as ASP.NET does, and not only those that match a key. */
  readonly all?: boolean | undefined;
  readonly args?: boolean | undefined;
}

/** Where a value was written. */
export interface Origin {
  /** A path from `home`, a URL, or a description such as "the variable PORT". */
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type StandardResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly StandardIssue[] };

/** What we use of Standard Schema, which Zod, Valibot and ArkType implement. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly types?: { readonly output: Output } | undefined;
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
  };
}

/**
 * Configuration that is read while the program runs. A path is `a.b`, `a:b`, `a__b` or `/a/b`, in
 * any case.
 */
export interface Settings<T = Record<string, unknown>> {
  /** Frozen. A reference, a tag or a file of a `tree` is evaluated when its key is read. */
  readonly values: Frozen<T>;
  /** `undefined` if there is no such key. */
  get<const P extends AnyPath>(path: Path<T, P>): Frozen<ValueAt<T, P>>;
  /** Returns the fallback wherever `has` is false. */
  get<const P extends AnyPath, F>(
    path: Path<T, P>,
    fallback: F,
  ): Exclude<Frozen<ValueAt<T, P>>, undefined> | F;
  /** False for an absent key, an unfilled placeholder, and a start-up key with no value. */
  has(path: AnyPath): boolean;
  /** The keys at the top, or below a path. */
  keys(path?: AnyPath): string[];
  /** The path of every value, other than objects that have keys. */
  paths(): string[];
  /** The settings below a path. They are empty if the key is absent. */
  section<const P extends AnyPath>(path: Path<T, P>): Settings<Section<ValueAt<T, P>>>;
  origin(path: AnyPath): Origin | undefined;
  /** New settings, in which these ingredients win over all others. */
  with(...ingredients: Ingredient[]): Settings<T>;
  /** A copy that may be changed, with everything evaluated. */
  toObject(options?: { readonly stripNulls?: boolean | undefined }): Mutable<T>;
  /** Checks the values with a Standard Schema, and gives its output. */
  bind<Output>(schema: StandardSchema<Output>, path?: AnyPath): Output;
  /** Fills the fields of a new instance. */
  bind<Instance extends object>(type: new () => Instance, path?: AnyPath): Instance;
  /**
   * Converts the value to the fallback's type. Returns the fallback for an absent key or a null.
   */
  bind(fallback: string, path: AnyPath): string;
  bind(fallback: number, path: AnyPath): number;
  bind(fallback: boolean, path: AnyPath): boolean;
  bind(fallback: bigint, path: AnyPath): bigint;
  /** Fills the fields of an object. After a failure none has changed. */
  bind<Target extends object>(target: Target, path?: AnyPath): Target;
  /** Reads now, remote sources included. */
  preload(): Promise<Settings<T>>;
  /**
   * Reads again. A promise only if a source must be waited for. After a failure the last good
   * values stay.
   */
  reload(): Promise<void> | undefined;
  /**
   * A writer for a file or the name of a versioned source. By default, the last of these among the
   * ingredients.
   */
  edit(
    target?: string | Url | { readonly file: string | Url } | { readonly versioned: string },
  ): Writer<T>;
  /** The values, with secrets masked. */
  toJSON(): unknown;
}

/** One key's value before and after, as the edited file and the layers below it give it. */
export interface Change {
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

export interface Commit {
  /** The path of the file, relative to `home`. */
  readonly file: string;
  /** False if nothing differed, so nothing was written. */
  readonly changed: boolean;
  /** The version's number, for a versioned source. */
  readonly version?: number | undefined;
}

/** Gathers changes in memory, and writes them all or none. */
export interface Writer<T = Record<string, unknown>> {
  set<const P extends AnyPath>(
    path: Path<T, P>,
    value: Exclude<Frozen<ValueAt<T, P>>, undefined>,
  ): Writer<T>;
  /** Removes the key from this file, so that the layers below decide. */
  unset(path: AnyPath): Writer<T>;
  changes(): Change[];
  /** A versioned source needs the message, and can move tags to the new version. */
  commit(
    message?: string,
    options?: { readonly tag?: string | readonly string[] | undefined },
  ): Commit;
}
