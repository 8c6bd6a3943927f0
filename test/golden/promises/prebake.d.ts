export {
  Baker,
  PrebakeError,
  bake,
  bakeSync,
  check,
  generate,
  mix,
  prep,
  resolve,
  shop,
  type BakeOptions,
  type CheckResult,
  type Checks,
  type Diagnostic,
  type DiagnosticPlace,
  type Drift,
  type GenerateResult,
  type IngredientSpec,
  type Plugin,
  type PluginContext,
  type PluginValue,
  type ProjectOptions,
  type Recipe,
};

declare const bake: Baker['bake'];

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

declare class Baker {
  #private;
  constructor(options?: BakeOptions | string | Url);
  bake<T = Values>(recipe: Recipe, params?: ParamValues, options?: BakeOptions): Promise<T>;
  bakeSync<T = Values>(recipe: Recipe, params?: ParamValues, options?: BakeOptions): T;
  shop(recipe: Recipe, params?: ParamValues, options?: BakeOptions): IngredientSpec[] | Promise<IngredientSpec[]>;
  prep(ingredients: readonly IngredientSpec[], options?: BakeOptions): Values[] | Promise<Values[]>;
  mix<T = Values>(layers: readonly object[], options?: BakeOptions): T;
  resolve<T = Values>(
    value: object,
    options?: BakeOptions & {
      readonly params?: ParamValues;
    },
  ): T;
}

declare const bakeSync: Baker['bakeSync'];

declare function check(options?: ProjectOptions): Promise<CheckResult>;

interface CheckResult {
  readonly ok: boolean;
  readonly drift: readonly Drift[];
  readonly outsideInputs: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

type Checks<Config = Readonly<Record<string, unknown>>, Params = Readonly<Record<string, string>>> = Readonly<
  Record<string, (context: CheckContext<Config, Params>) => unknown>
>;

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

interface Drift {
  readonly target: string;
  readonly file: string;
  readonly kind: 'changed' | 'missing' | 'leftover';
  readonly line: number | undefined;
  readonly diff: string;
}

declare function generate(options?: ProjectOptions): Promise<GenerateResult>;

interface GenerateResult {
  readonly written: readonly string[];
  readonly removed: readonly string[];
  readonly unchanged: number;
  readonly warnings: readonly Diagnostic[];
}

type IngredientSpec = string | Url | Values;

declare const mix: Baker['mix'];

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

declare const prep: Baker['prep'];

interface ProjectOptions {
  readonly cwd?: string | undefined;
  readonly config?: string | undefined;
  readonly targets?: readonly string[] | undefined;
  readonly params?: ParamValues | undefined;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

type Recipe = string | Url | readonly Values[];

declare const resolve: Baker['resolve'];

declare const shop: Baker['shop'];

// Named by the exports, but not exported.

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

interface CheckContext<Config, Params> extends CheckedVariant<Config, Params> {
  readonly variants: readonly CheckedVariant<Config, Params>[];
  readonly fail: (path: string | readonly (string | number)[], message: string) => void;
}

interface CheckedVariant<Config, Params> {
  readonly params: Params;
  readonly config: Config;
}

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

interface Excerpt {
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

type ParamValues = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

type Table<T> = Readonly<Record<string, T | null>> | undefined;

type Url = typeof globalThis extends {
  URL: {
    prototype: infer Instance;
  };
}
  ? Instance
  : never;

type Values = Readonly<Record<string, unknown>>;
