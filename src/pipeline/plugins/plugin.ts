/** Configuration as a plugin sees it. */
export type PluginValue =
  | string
  | number
  | bigint
  | boolean
  | null
  | readonly PluginValue[]
  | { readonly [key: string]: PluginValue };

/** The way to outside inputs. What is read through it is watched, and `check` names it. */
export interface PluginContext {
  variable(name: string): string | undefined;
  /**
   * The text at a path from the file that uses the plugin; `undefined` if there is no such file.
   */
  readFile(path: string): string | undefined;
}

type Content = string | Uint8Array | ArrayBuffer | null | undefined;

/** Declared as methods, so that a plugin may give its parameters narrower types. */
interface Calls {
  reader(
    url: string,
    request: { readonly headers: Readonly<Record<string, string>>; readonly timeout: number },
  ): Content | PromiseLike<Content>;
  loader(text: string): unknown;
  source(
    value: PluginValue,
    context: PluginContext & { readonly options: Readonly<Record<string, PluginValue>> },
  ): unknown;
  tag(argument: PluginValue, context: PluginContext): unknown;
  function(...args: PluginValue[]): unknown;
  helper(...args: unknown[]): unknown;
}

/** An entry replaces an earlier one of its name, built in or not, and `null` removes it. */
type Table<T> = Readonly<Record<string, T | null>> | undefined;

/** What a plugin adds. All but `functions` and `helpers` may return a promise. */
export interface Plugin {
  /** For messages. */
  readonly name?: string | undefined;
  /** By scheme: turns a URL into bytes or text, or into nothing if there is no such file. */
  readonly readers?: Table<Calls['reader']>;
  /** By extension: turns a file's text into a value. */
  readonly loaders?: Table<Calls['loader']>;
  /**
   * By the key of an ingredient: turns its value into a layer or a list of layers, or into nothing
   * if there is none.
   */
  readonly sources?: Table<
    | Calls['source']
    | {
        readonly read: Calls['source'];
        readonly options?: readonly string[];
        readonly secret?: boolean;
      }
  >;
  /** By name: turns the argument of a YAML tag, with its references resolved, into a value. */
  readonly tags?: Table<Calls['tag']>;
  /** By name: pure functions for `$(…)`. */
  readonly functions?: Table<Calls['function']>;
  /** By name: Handlebars helpers for your own templates. */
  readonly helpers?: Table<Calls['helper']>;
}
