// The datasets that read options directly: `option('db.host')` and
// `template('{db.host}:{db.port}')`. Every other dataset is built from these.
//
// A dataset is a function that computes a value from an object of options. The options are what its
// caller passes, as in `port({ db: { port: 80 } })`. In
// `defineDataset(run, isAsync, members)`, `isAsync` says that it always returns a promise.
import { defineDataset } from './define.js';
import { DatasetError } from './error.js';
import { computeFromInputs, evaluateSelector, evaluateInput, willWait } from './evaluate.js';
import type { Path, Template, ValueAt } from './path-types.js';
import { thenMaybeAsync } from './promises.js';
import { type OptionRecord, type DatasetScope, toScalarString, updateAtKeys } from './scope.js';
import type { After, Dataset, Needs, Source, ValueOf, Waits } from './types.js';

// Matches an escaped brace, `{:input:}` or `{a.b}`. As in configuration files, `${a}`, `%{a}`,
// `{{a}}` and `{0}` are not placeholders.
const placeholder =
  /\\([{}])|\{:([^\s:{}]+):\}|(?<![$%{])\{([\p{L}_][\p{L}\p{N}_-]*(?:\.[\p{L}\p{N}_-]+)*)\}/gu;

function missingOption(path: string, scope: DatasetScope): never {
  throw new DatasetError('missing-option', `The option \`${path}\` is missing`, scope.chain, path);
}

function requireOption(path: string): Source {
  return defineDataset((scope) => {
    const value = scope.read(path);
    return value === undefined ? missingOption(path, scope) : value;
  }, false);
}

function template<D extends Source>(text: string, inputs: OptionRecord = {}): D {
  // Keyed by the text between the braces. `fill` gets their values under the same keys.
  const parts = new Map<string, unknown>();
  for (const [whole, , name, path] of text.matchAll(placeholder)) {
    if (name && !Object.hasOwn(inputs, name)) {
      throw new TypeError(`The template has no input for ${whole}`);
    }
    if (name) {
      parts.set(`:${name}:`, inputs[name]);
    }
    if (path) {
      parts.set(path, requireOption(path));
    }
  }
  const used = Object.fromEntries(parts);
  const fill = (scope: DatasetScope, values: OptionRecord): string =>
    text.replace(placeholder, (whole, brace?: string, _name?: string, path?: string) => {
      const filling = brace ?? toScalarString(values[whole.slice(1, -1)]);
      if (filling !== undefined) {
        return filling;
      }
      throw new DatasetError(
        'bad-option',
        `${whole} must be a string, a number or a boolean`,
        scope.chain,
        path,
      );
    });
  return defineDataset(
    (scope) => computeFromInputs(used, scope, (values) => fill(scope, values)),
    willWait(used),
  );
}

type Domain<T> = readonly T[] | ReadonlySet<T> | ((value: T) => boolean);
type Default<T> =
  T | null | undefined | Source<T | null | undefined | Promise<T | null | undefined>>;

/**
 * The type of an option with a default, which may add null, undefined or a promise. A string
 * default is a template, so its literal type is ignored.
 */
type Defaulted<T, D> = T | (D extends string ? never : ValueOf<D>);

export interface Option<T, C = unknown> extends Dataset<T, C> {
  /** A copy of the options in which this one has the value. */
  set<O extends object>(options: O, value: Awaited<T>): O;
}

export interface Options<C> {
  /** The option at a dotted path. An array as its `domain` narrows its type. */
  option<P extends string, const V extends ValueAt<C, P>>(
    path: Path<C, P>,
    settings: { domain: readonly V[]; default?: NoInference<V> | Source<NoInference<V>> },
  ): Option<V, C>;
  option<P extends string, D extends Default<ValueAt<C, P>> = never>(
    path: Path<C, P>,
    settings?: { default?: D; domain?: Domain<ValueAt<C, P>> | Source<Domain<ValueAt<C, P>>> },
  ): Option<Defaulted<ValueAt<C, P>, D>, C>;
  /** Text in which `{a.b}` is an option and `{:name:}` is one of the inputs. */
  template<Text extends string, Inputs extends object = object>(
    text: Template<C, Text>,
    inputs?: Inputs,
  ): Dataset<After<Waits<Inputs[keyof Inputs]>, string>, C & Needs<Inputs[keyof Inputs]>>;
  /** The whole of the options. */
  allOptions: Dataset<C, C>;
}

// TypeScript has `NoInfer` only from 5.4 on.
type NoInference<T> = [T][T extends unknown ? 0 : never];

/**
 * Returns the value, or throws if it is outside the domain. The message omits the value, which may
 * be a secret.
 */
function checkDomain(
  path: string,
  value: unknown,
  domain: Domain<unknown>,
  scope: DatasetScope,
): unknown {
  const isTest = typeof domain === 'function';
  if (isTest ? domain(value) : [...domain].includes(value)) {
    return value;
  }
  const rule = isTest
    ? 'is outside its domain'
    : `must be one of: ${Array.from(domain, String).join(', ')}`;
  throw new DatasetError('bad-option', `The option \`${path}\` ${rule}`, scope.chain, path);
}

function option(path: string, settings: { default?: unknown; domain?: unknown } = {}): Source {
  if (typeof settings !== 'object') {
    throw new TypeError(`Write option('${path}', { default: value })`);
  }
  const fallback =
    typeof settings.default === 'string' ? template(settings.default) : settings.default;
  const run = (scope: DatasetScope): unknown => {
    const given = scope.read(path);
    if (given === undefined && !('default' in settings)) {
      missingOption(path, scope);
    }
    // A default with a domain is checked even in a dry run (`validate`), which skips bodies. So it
    // goes through `evaluateSelector`, which always computes its input.
    const value =
      given === undefined
        ? (settings.domain ? evaluateSelector : evaluateInput)(fallback, scope)
        : given;
    if (!settings.domain) {
      return value;
    }
    return thenMaybeAsync(value, (found) =>
      thenMaybeAsync<Domain<unknown>>(evaluateSelector(settings.domain, scope), (domain) =>
        checkDomain(path, found, domain, scope),
      ),
    );
  };
  return defineDataset(run, false, {
    set: (options: object, value: unknown) => updateAtKeys(options, path.split('.'), () => value),
  });
}

/**
 * Returns the functions that read options of type `C`, with type-checked paths. Without `C`, every
 * option is `unknown`.
 */
export function optionsOf<C = unknown>(): Options<C> {
  return { option, template, allOptions: option('') } as unknown as Options<C>;
}
