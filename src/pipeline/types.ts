// The library's public options and results. Its declarations are published with all that they
// import, so it imports no internal type.
import type { Diagnostic } from '../base/diagnostics/diagnostic.js';
import type { Drift } from '../stages/output/drift.js';
import type { Plugin } from './plugins/plugin.js';

/** A `URL`, named so that these types also compile with neither Node's types nor the DOM's. */
export type Url = typeof globalThis extends { URL: { prototype: infer Instance } }
  ? Instance
  : never;

/**
 * Parameters as a program gives them. They compare as text; `null` and `undefined` count as not
 * given.
 */
export type ParamValues = Readonly<
  Record<string, string | number | bigint | boolean | null | undefined>
>;

type Command = string | readonly string[];

/** The options of a call. Those that a target has too mean the same here. */
export interface BakeOptions extends Omit<Plugin, 'name' | 'functions'> {
  /** Functions to add; or, as a list, the only ones that expressions may call. */
  readonly functions?: Plugin['functions'] | readonly string[];
  readonly objects?: 'merge' | 'replace' | undefined;
  readonly lists?: 'replace' | 'append' | 'prepend' | 'update' | undefined;
  readonly nulls?: 'keep' | 'skip' | 'unset' | undefined;
  readonly newKeys?: 'allow' | 'error' | undefined;
  readonly keyCase?: 'exact' | 'ignore' | 'upper' | undefined;
  readonly splitKeys?: boolean | undefined;
  readonly coerce?: boolean | undefined;
  readonly references?: 'braces' | 'dollar' | false | undefined;
  readonly precedence?: 'last' | 'first' | undefined;
  readonly eager?: boolean | undefined;
  readonly strict?: boolean | undefined;
  readonly yaml?: '1.2' | '1.1' | 'helm' | undefined;
  readonly schema?: string | Url | undefined;
  readonly unknownKeys?: 'error' | 'infer' | undefined;
  readonly emptyVariables?: 'keep' | 'unset' | undefined;
  /** A key path, a list of keys or a JSON Pointer. */
  readonly base?: string | readonly string[] | undefined;
  readonly pick?: readonly string[] | undefined;
  readonly scripts?:
    | Readonly<Record<string, Command | { readonly command: Command; readonly timeout?: number }>>
    | undefined;
  readonly limits?:
    { readonly [K in 'fileSize' | 'depth' | 'values' | 'textSize']?: number } | undefined;
  /** The folder that paths are relative to. By default the working folder. */
  readonly home?: string | Url | undefined;
  /** By default `process.env`. */
  readonly variables?: Readonly<Record<string, string | undefined>> | undefined;
  /** The words that `{args: true}` reads. By default the process's. */
  readonly argv?: readonly string[] | undefined;
  readonly plugins?: readonly Plugin[] | undefined;
  /** The library never prints: it tells this of each warning. */
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

export interface ProjectOptions {
  /** Where the search for the project file starts. By default the working folder. */
  readonly cwd?: string | undefined;
  /** The project file, in place of that search. */
  readonly config?: string | undefined;
  /** By default all. */
  readonly targets?: readonly string[] | undefined;
  /** Chooses the active variant. */
  readonly params?: ParamValues | undefined;
  /** By default `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

export interface GenerateResult {
  /** Paths from the project's root. */
  readonly written: readonly string[];
  readonly removed: readonly string[];
  /** How many files were right already. */
  readonly unchanged: number;
  readonly warnings: readonly Diagnostic[];
}

export interface CheckResult {
  /** Whether `generate` would change nothing. */
  readonly ok: boolean;
  readonly drift: readonly Drift[];
  /** The variables, URLs, scripts and files outside the project that were read, in words. */
  readonly outsideInputs: readonly string[];
  readonly warnings: readonly Diagnostic[];
}
