// The public types of datasets. Throughout, `T` is a dataset's result, `C` the type of the options
// that it needs, and `W` whether it is asynchronous: `'always'`, `'sometimes'` or `never`.

declare const inferred: unique symbol;
declare const inferredStep: unique symbol;

/** Any dataset, option or step: it gives a `T` from options of the type `C`. */
export interface Source<T = unknown, C = never> {
  /** Exists only for the compiler. */
  readonly [inferred]: { value: T; options: (options: C) => void };
}

/**
 * Only the type parameters of a `Step`, without its methods. This lets a step over any iterable be
 * used where a step over an array is expected.
 */
interface StepSource<I, R, C, W> {
  readonly [inferredStep]: { run: (input: I) => R; options: (options: C) => void; waits: W };
}

/** A plain function. This excludes datasets, which are callable too. */
export type Plain<I, R> = ((value: I) => R) & { readonly [inferred]?: never };

/**
 * Options of the type `C`. Any key may be left out, because which ones are needed depends on the
 * branches taken.
 */
export type Given<C> = unknown extends C ? object : Part<C>;

type Part<C> = C extends readonly unknown[]
  ? Readonly<C>
  : C extends (...args: never) => unknown
    ? C
    : C extends object
      ? { readonly [K in keyof C]?: Part<C[K]> | undefined }
      : C;

/** The value of an input: a dataset's result, or the constant itself. */
export type ValueOf<X> = X extends Source<infer T> ? T : X;

/** The values of several inputs, with promises awaited. */
export type Values<Inputs> = { -readonly [K in keyof Inputs]: Awaited<ValueOf<Inputs[K]>> };

/** The options that satisfy every input in the union `X`. */
export type Needs<X> = (
  X extends Source<unknown, infer C> ? (options: C) => void : never
) extends infer Takers
  ? [Takers] extends [never]
    ? unknown
    : [Takers] extends [(options: infer C) => void]
      ? C
      : never
  : never;

/**
 * Whether `T` is a promise. `any` counts as synchronous, so that it does not infect other types.
 */
export type Wait<T> = 0 extends 1 & T
  ? never
  : [Extract<T, PromiseLike<unknown>>] extends [never]
    ? never
    : [T] extends [PromiseLike<unknown>]
      ? 'always'
      : 'sometimes';

/** `Wait` for each input in the union `X`. */
export type Waits<X> = X extends unknown ? Wait<ValueOf<X>> : never;

/** `R`, wrapped in a promise as far as `W` says so. */
export type After<W, R> = [W] extends [never]
  ? R
  : 'always' extends W
    ? Promise<Awaited<R>>
    : R | Promise<Awaited<R>>;

/** A dataset that computes `R` from the inputs in the union `X`. */
export type Derived<X, R> = Dataset<After<Waits<X>, R>, Needs<X>>;

/**
 * The result of `validate`, `keys` or `explain`. It is a promise only if an asynchronous dataset
 * had to run to choose a branch.
 */
type Report<T, R> = R | (T extends PromiseLike<unknown> ? Promise<R> : never);

export interface Explanation {
  /** Options that are read and present. */
  given: string[];
  /** Options that are read and absent, but have a default or a fallback. */
  optional: string[];
  /** Options that are required and absent. */
  missing: string[];
}

/**
 * A value that is computed from options of the type `C`. Call it with the options to get the value.
 */
export interface Dataset<T, C = unknown> extends Source<T, C> {
  (options?: Given<C>): T;
  /** Passes the value through a step, or through a function. */
  apply<R, D, W>(step: StepSource<Awaited<T>, R, D, W>): Dataset<After<Wait<T> | W, R>, C & D>;
  apply<R>(transform: Plain<Awaited<T>, R>): Dataset<After<Wait<T>, R>, C>;
  /** Chooses the next dataset from the value. */
  andThen<X>(next: (value: Awaited<T>) => X): Dataset<After<Wait<T>, ValueOf<X>>, C & Needs<X>>;
  /** The same dataset with these options laid over the caller's. */
  withOptions(options: Given<C>): Dataset<T, C>;
  /** The same dataset with these options laid under the caller's. */
  withDefaults(options: Given<C>): Dataset<T, C>;
  /** Throws if an option is missing or wrong. Only the bodies that choose a branch run. */
  validate(options?: Given<C>): Report<T, undefined>;
  /** Validates, and lists the given options that are read. */
  keys(options?: Given<C>): Report<T, string[]>;
  /** Lists the options that are read, the missing ones too. */
  explain(options?: Given<C>): Report<T, Explanation>;
}

/**
 * A function from `I` to `R` that depends on options. `W` says whether its inputs are asynchronous.
 */
export interface Step<I, R, C = unknown, W = never>
  extends Dataset<After<W, (input: I) => R>, C>, StepSource<I, R, C, W> {
  transform(input: I, options?: Given<C>): After<W, R>;
  /** This step and then another, or a function. */
  pipe<S, D, V>(next: StepSource<Awaited<R>, S, D, V>): Step<I, After<Wait<R>, S>, C & D, W | V>;
  pipe<S>(next: Plain<Awaited<R>, S>): Step<I, After<Wait<R>, S>, C, W>;
}
