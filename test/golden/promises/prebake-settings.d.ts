export {
  PrebakeError,
  appSettings,
  openSettings,
  type AppSettingsOptions,
  type Change,
  type Commit,
  type Origin,
  type Settings,
  type SettingsOptions,
  type Writer,
};

declare function appSettings<T = Record<string, unknown>>(options?: AppSettingsOptions): Settings<T>;

interface AppSettingsOptions extends SettingsOptions {
  readonly name?: string | undefined;
  readonly environment?: string | readonly string[] | undefined;
  readonly formats?: readonly string[] | undefined;
  readonly env?: boolean | string | undefined;
  readonly all?: boolean | undefined;
  readonly args?: boolean | undefined;
}

interface Change {
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

interface Commit {
  readonly file: string;
  readonly changed: boolean;
  readonly version?: number | undefined;
}

declare function openSettings<T = Record<string, unknown>>(
  ingredients: Ingredient | readonly Ingredient[],
  options?: SettingsOptions,
): PublicSettings<T>;

interface Origin {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

declare class PrebakeError extends Error {
  readonly name = 'PrebakeError';
  readonly diagnostics: readonly Diagnostic[];
  constructor(
    diagnostics: readonly Diagnostic[],
    options?: {
      cause?: unknown;
    },
  );
}

interface Settings<T = Record<string, unknown>> {
  readonly values: Frozen<T>;
  get<const P extends AnyPath>(path: Path<T, P>): Frozen<ValueAt<T, P>>;
  get<const P extends AnyPath, F>(path: Path<T, P>, fallback: F): Exclude<Frozen<ValueAt<T, P>>, undefined> | F;
  has(path: AnyPath): boolean;
  keys(path?: AnyPath): string[];
  paths(): string[];
  section<const P extends AnyPath>(path: Path<T, P>): Settings<Section<ValueAt<T, P>>>;
  origin(path: AnyPath): Origin | undefined;
  with(...ingredients: Ingredient[]): Settings<T>;
  toObject(options?: { readonly stripNulls?: boolean | undefined }): Mutable<T>;
  bind<Output>(schema: StandardSchema<Output>, path?: AnyPath): Output;
  bind<Instance extends object>(type: new () => Instance, path?: AnyPath): Instance;
  bind(fallback: string, path: AnyPath): string;
  bind(fallback: number, path: AnyPath): number;
  bind(fallback: boolean, path: AnyPath): boolean;
  bind(fallback: bigint, path: AnyPath): bigint;
  bind<Target extends object>(target: Target, path?: AnyPath): Target;
  preload(): Promise<Settings<T>>;
  reload(): Promise<void> | undefined;
  edit(
    target?:
      | string
      | Url
      | {
          readonly file: string | Url;
        }
      | {
          readonly versioned: string;
        },
  ): Writer<T>;
  toJSON(): unknown;
}

interface SettingsOptions extends BakeOptions {
  readonly read?: 'lazy' | 'eager' | 'always' | undefined;
  readonly shared?: boolean | undefined;
  readonly params?: ParamValues | undefined;
}

interface Writer<T = Record<string, unknown>> {
  set<const P extends AnyPath>(path: Path<T, P>, value: Exclude<Frozen<ValueAt<T, P>>, undefined>): Writer<T>;
  unset(path: AnyPath): Writer<T>;
  changes(): Change[];
  commit(
    message?: string,
    options?: {
      readonly tag?: string | readonly string[] | undefined;
    },
  ): Commit;
}

// Named by the exports, but not exported.

type Absent<T, K extends string> = T extends unknown ? ([Child<T, K>] extends [never] ? undefined : never) : never;

type AnyPath = string | readonly (string | number)[];

interface BakeOptions extends Omit<Plugin, 'name' | 'functions'> {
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
  readonly base?: string | readonly string[] | undefined;
  readonly pick?: readonly string[] | undefined;
  readonly scripts?:
    | Readonly<
        Record<
          string,
          | Command
          | {
              readonly command: Command;
              readonly timeout?: number;
            }
        >
      >
    | undefined;
  readonly limits?:
    | {
        readonly [K in 'fileSize' | 'depth' | 'values' | 'textSize']?: number;
      }
    | undefined;
  readonly home?: string | Url | undefined;
  readonly variables?: Readonly<Record<string, string | undefined>> | undefined;
  readonly argv?: readonly string[] | undefined;
  readonly plugins?: readonly Plugin[] | undefined;
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

interface Calls {
  reader(
    url: string,
    request: {
      readonly headers: Readonly<Record<string, string>>;
      readonly timeout: number;
    },
  ): Content | PromiseLike<Content>;
  loader(text: string): unknown;
  source(
    value: PluginValue,
    context: PluginContext & {
      readonly options: Readonly<Record<string, PluginValue>>;
    },
  ): unknown;
  tag(argument: PluginValue, context: PluginContext): unknown;
  function(...args: PluginValue[]): unknown;
  helper(...args: unknown[]): unknown;
}

type Child<T, K extends string> = T extends readonly unknown[]
  ? K extends `${number}`
    ? K extends keyof T
      ? T[K]
      : number extends T['length']
        ? T[number] | undefined
        : never
    : never
  : T extends object
    ? string extends keyof T
      ? T[keyof T] | undefined
      : Matching<T, K>
    : never;

type Code = (typeof CODES)[number];

declare const CODES: readonly [
  'missing-file',
  'not-a-file',
  'path-case',
  'unreadable',
  'encoding',
  'limit',
  'unknown-format',
  'syntax',
  'tab',
  'merge-conflict',
  'typographic-quote',
  'odd-space',
  'unquoted-reference',
  'duplicate-key',
  'changed-number',
  'not-a-mapping',
  'usage',
  'unknown-option',
  'bad-option',
  'unknown-target',
  'bad-parameter',
  'missing-parameter',
  'default-variant',
  'bad-recipe',
  'recipe-cycle',
  'bad-source',
  'remote',
  'untrusted',
  'missing-package',
  'needs-async',
  'module',
  'plugin',
  'not-carried-over',
  'new-key',
  'bad-rule',
  'bad-index',
  'changed-type',
  'blank-section',
  'missed-key',
  'misspelt-name',
  'dev-value',
  'missing-reference',
  'missing-variable',
  'bad-reference',
  'reference-cycle',
  'other-syntax',
  'expression',
  'script',
  'unknown-tag',
  'bad-tag',
  'placeholder',
  'bad-schema',
  'wrong-type',
  'bad-value',
  'missing-key',
  'unknown-key',
  'deprecated',
  'start-up-key',
  'bad-override',
  'unchecked-rule',
  'written-secret',
  'missing-secret',
  'ciphertext',
  'unrun-validator',
  'check-failed',
  'template',
  'output-clash',
  'not-ours',
  'ignored-file',
  'stale-module',
  'unwritable',
  'large-output',
  'server-only',
  'not-served',
  'git',
  'unreachable-entry',
  'unused-file',
  'needless-override',
  'plain-secret',
  'unread-key',
  'cannot-edit',
  'changed-on-disk',
];

type Command = string | readonly string[];

type Content = string | Uint8Array | ArrayBuffer | null | undefined;

interface Diagnostic {
  readonly code: Code;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly places: readonly DiagnosticPlace[];
  readonly hint?: string;
  readonly variants: readonly string[];
}

interface DiagnosticPlace {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly label?: string;
  readonly excerpt?: Excerpt;
}

interface Excerpt {
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

type Find<T, P extends string, Head extends string = ''> = unknown extends T
  ? T
  : P extends `${infer K}.${infer Rest}`
    ? [Step<T, `${Head}${K}`>] extends [never]
      ? Find<T, Rest, `${Head}${K}.`>
      : Find<Step<T, `${Head}${K}`>, Rest>
    : Step<T, `${Head}${P}`>;

type Frozen<T> = unknown extends T
  ? T
  : T extends (...args: never[]) => unknown
    ? T
    : T extends abstract new (...args: never[]) => unknown
      ? T
      : {
          readonly [K in keyof T]: Frozen<T[K]>;
        };

type Ingredient = string | object;

type Keys<T> = T extends readonly unknown[] ? 0 : T extends object ? keyof T & (string | number) : never;

type Matching<T, K extends string> = keyof T extends infer Key
  ? Key extends keyof T & (string | number)
    ? Normal<`${Key}`> extends K
      ? T[Key]
      : MatchingPattern<Key, K, T[Key]>
    : never
  : never;

type MatchingPattern<Key extends string | number, K extends string, Value> =
  Record<never, never> extends Record<Key, true>
    ? K extends `${Key}` | Lowercase<`${Key}`>
      ? Value | undefined
      : never
    : never;

type MaybeEmpty<T> = number extends keyof T ? T : Partial<T>;

type Mutable<T> = unknown extends T
  ? T
  : T extends (...args: never[]) => unknown
    ? T
    : T extends abstract new (...args: never[]) => unknown
      ? T
      : {
          -readonly [K in keyof T]: Mutable<T[K]>;
        };

type Nearby<T, P> = P extends `${infer K}.${infer Rest}`
  ? [Keys<Child<T, Normal<K>>>] extends [never]
    ? `${Keys<T>}`
    : `${K}.${Nearby<Child<T, Normal<K>>, Rest>}`
  : `${Keys<T>}`;

type Normal<P extends string> = Lowercase<Replace<Replace<P, ':', '.'>, '__', '.'>>;

type NormalPath<P extends string> = Normal<
  P extends `/${infer Rest}` ? Replace<Replace<Replace<Rest, '/', '.'>, '~1', '/'>, '~0', '~'> : P
>;

type ParamValues = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

type Path<T, P> = [ValueAt<T, P>] extends [never] ? Nearby<T, P> : P;

interface Plugin {
  readonly name?: string | undefined;
  readonly readers?: Table<Calls['reader']>;
  readonly loaders?: Table<Calls['loader']>;
  readonly sources?: Table<
    | Calls['source']
    | {
        readonly read: Calls['source'];
        readonly options?: readonly string[];
        readonly secret?: boolean;
      }
  >;
  readonly tags?: Table<Calls['tag']>;
  readonly functions?: Table<Calls['function']>;
  readonly helpers?: Table<Calls['helper']>;
}

interface PluginContext {
  variable(name: string): string | undefined;
  readFile(path: string): string | undefined;
}

type PluginValue =
  | string
  | number
  | bigint
  | boolean
  | null
  | readonly PluginValue[]
  | {
      readonly [key: string]: PluginValue;
    };

type Replace<Text extends string, From extends string, To extends string> = Text extends `${infer A}${From}${infer B}`
  ? `${A}${To}${Replace<B, From, To>}`
  : Text;

type Section<T> = unknown extends T
  ? T
  : [Extract<T, null | undefined>] extends [never]
    ? T
    : MaybeEmpty<Exclude<T, null | undefined>>;

interface StandardIssue {
  readonly message: string;
  readonly path?:
    | readonly (
        | PropertyKey
        | {
            readonly key: PropertyKey;
          }
      )[]
    | undefined;
}

type StandardResult<Output> =
  | {
      readonly value: Output;
      readonly issues?: undefined;
    }
  | {
      readonly issues: readonly StandardIssue[];
    };

interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly types?:
      | {
          readonly output: Output;
        }
      | undefined;
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
  };
}

type Step<T, K extends string> = [Child<T, K>] extends [never] ? never : Child<T, K> | Absent<T, K>;

type Table<T> = Readonly<Record<string, T | null>> | undefined;

type Url = typeof globalThis extends {
  URL: {
    prototype: infer Instance;
  };
}
  ? Instance
  : never;

type ValueAt<T, P> = P extends string
  ? string extends P
    ? unknown
    : P extends `${string}[${string}`
      ? unknown
      : Find<T, NormalPath<P>>
  : unknown;
