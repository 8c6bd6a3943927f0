export {
  DatasetError,
  abstractDataset,
  caseOf,
  coalesce,
  dataset,
  datasetClass,
  datasetInterface,
  filter,
  implement,
  listOf,
  map,
  mapOver,
  optionsOf,
  recordOf,
  reduce,
  setOf,
  step,
  switchOn,
  tupleOf,
  type AbstractDataset,
  type Case,
  type Dataset,
  type DatasetClass,
  type Explanation,
  type Mapped,
  type Option,
  type Options,
  type Overloadable,
  type Source,
  type Step,
};

declare function abstractDataset<T, C = unknown>(settings?: DatasetSettings<T>): AbstractDataset<T, C>;

interface AbstractDataset<T, C = unknown> extends Overloadable<T, C> {
  readonly isAbstract: true;
}

interface Case<On, Results> extends Choice<On, Results> {
  when<X>(test: Test<Awaited<ValueOf<On>>>, result: X): Case<On, Results | X>;
  otherwise<X>(result: X): Choice<On, Results | X>;
}

declare function caseOf<On extends Source>(on: On): Case<On, never>;

declare function coalesce<Inputs extends [unknown, ...unknown[]]>(...inputs: Inputs): Choice<never, Inputs[number]>;

declare function dataset<Inputs extends object, R, On extends Source = never>(
  inputs: Inputs,
  body: (values: Values<Inputs>) => R,
  settings?: DatasetSettings<R, On>,
): Overloadable<After<Waits<Inputs[keyof Inputs] | On>, R>, Needs<Inputs[keyof Inputs] | On>>;

interface Dataset<T, C = unknown> extends Source<T, C> {
  (options?: Given<C>): T;
  apply<R, D, W>(step: StepSource<Awaited<T>, R, D, W>): Dataset<After<Wait<T> | W, R>, C & D>;
  apply<R>(transform: Plain<Awaited<T>, R>): Dataset<After<Wait<T>, R>, C>;
  andThen<X>(next: (value: Awaited<T>) => X): Dataset<After<Wait<T>, ValueOf<X>>, C & Needs<X>>;
  withOptions(options: Given<C>): Dataset<T, C>;
  withDefaults(options: Given<C>): Dataset<T, C>;
  validate(options?: Given<C>): Report<T, undefined>;
  keys(options?: Given<C>): Report<T, string[]>;
  explain(options?: Given<C>): Report<T, Explanation>;
}

declare function datasetClass<Fields extends object>(fields: Fields): DatasetClass<Fields>;

interface DatasetClass<Fields> {
  new (...options: Synchronous<Fields[keyof Fields]>): Readonly<Values<Fields>>;
  asDataset<Instance>(this: new (options: never) => Instance): Derived<Fields[keyof Fields], Instance>;
}

declare class DatasetError extends Error {
  readonly name = 'DatasetError';
  readonly code: Code;
  readonly chain: readonly string[];
  readonly option: string | undefined;
  constructor(
    code: Code,
    problem: string,
    chain: readonly {
      name: string;
    }[],
    option?: string,
  );
}

declare function datasetInterface<M extends Members>(dispatch: Source, datasets: M): Readonly<M>;

interface Explanation {
  given: string[];
  optional: string[];
  missing: string[];
}

declare function filter<T, Kept extends T>(keep: (item: T) => item is Kept): Step<Iterable<T>, Kept[]>;

declare function filter<T>(keep: (item: T) => boolean): Step<Iterable<T>, T[]>;

declare function implement<M extends Members>(
  datasets: M,
  names: Name | readonly Name[],
  implementations: Partial<Implementations<M>> & Pick<Implementations<M>, Abstract<M>>,
): void;

declare function listOf<Inputs extends unknown[]>(...inputs: Inputs): Derived<Inputs[number], Values<Inputs>[number][]>;

declare function map<T, R>(change: Plain<T, R>): Step<Iterable<T>, R[]>;

declare function mapOver<T, C, Over extends object>(
  source: Source<T, C>,
  over: Over & (unknown extends C ? unknown : Lists<C, Over>),
): Mapped<Choice<Over>, T, C & Needs<Over[keyof Over]>, Waits<Over[keyof Over]>>;

interface Mapped<Chosen, T, C, W> extends Dataset<Gathered<T, W, [Chosen, Awaited<T>][]>, C> {
  values: Dataset<Gathered<T, W, Awaited<T>[]>, C>;
  lazy(options?: Given<C>): After<W, Iterable<[Chosen, T]>>;
}

interface Option<T, C = unknown> extends Dataset<T, C> {
  set<O extends object>(options: O, value: Awaited<T>): O;
}

interface Options<C> {
  option<P extends string, const V extends ValueAt<C, P>>(
    path: Path<C, P>,
    settings: {
      domain: readonly V[];
      default?: NoInference<V> | Source<NoInference<V>>;
    },
  ): Option<V, C>;
  option<P extends string, D extends Default<ValueAt<C, P>> = never>(
    path: Path<C, P>,
    settings?: {
      default?: D;
      domain?: Domain<ValueAt<C, P>> | Source<Domain<ValueAt<C, P>>>;
    },
  ): Option<Defaulted<ValueAt<C, P>, D>, C>;
  template<Text extends string, Inputs extends object = object>(
    text: Template<C, Text>,
    inputs?: Inputs,
  ): Dataset<After<Waits<Inputs[keyof Inputs]>, string>, C & Needs<Inputs[keyof Inputs]>>;
  allOptions: Dataset<C, C>;
}

declare function optionsOf<C = unknown>(): Options<C>;

interface Overloadable<T, C = unknown> extends Dataset<T, C> {
  overload(names: Name | readonly Name[], implementation: T | Source<T>): this;
}

declare function recordOf<Inputs extends object>(inputs: Inputs): Derived<Inputs[keyof Inputs], Values<Inputs>>;

declare function reduce<T>(combine: (total: T, item: T) => T): Step<Iterable<T>, T>;

declare function reduce<T, R>(combine: (total: R, item: T) => R, initial: R): Step<Iterable<T>, R>;

declare function setOf<Inputs extends unknown[]>(
  ...inputs: Inputs
): Derived<Inputs[number], Set<Values<Inputs>[number]>>;

interface Source<T = unknown, C = never> {
  readonly [inferred]: {
    value: T;
    options: (options: C) => void;
  };
}

declare function step<Inputs extends object, I, R>(
  inputs: Inputs,
  body: (input: I, values: Values<Inputs>) => R,
): Step<I, R, Needs<Inputs[keyof Inputs]>, Waits<Inputs[keyof Inputs]>>;

interface Step<I, R, C = unknown, W = never> extends Dataset<After<W, (input: I) => R>, C>, StepSource<I, R, C, W> {
  transform(input: I, options?: Given<C>): After<W, R>;
  pipe<S, D, V>(next: StepSource<Awaited<R>, S, D, V>): Step<I, After<Wait<R>, S>, C & D, W | V>;
  pipe<S>(next: Plain<Awaited<R>, S>): Step<I, After<Wait<R>, S>, C, W>;
}

declare function switchOn<On extends Source, Cases extends object, Fallback = never>(
  on: On,
  cases: Cases & OnlyNames<Cases, Awaited<ValueOf<On>>>,
  ...fallback: [fallback?: Fallback]
): Choice<On, Cases[keyof Cases] | Fallback>;

declare function tupleOf<Inputs extends unknown[]>(...inputs: Inputs): Derived<Inputs[number], Values<Inputs>>;

// Named by the exports, but not exported.

type Abstract<M> = {
  [K in keyof M]: M[K] extends {
    isAbstract: true;
  }
    ? K
    : never;
}[keyof M];

type After<W, R> = [W] extends [never] ? R : 'always' extends W ? Promise<Awaited<R>> : R | Promise<Awaited<R>>;

type At<C, P extends string> = unknown extends C ? C : Find<C, P>;

type Child<C, K extends string> = C extends readonly unknown[]
  ? K extends `${number}`
    ? number extends C['length']
      ? C[number]
      : Item<C, K>
    : never
  : C extends object
    ? K extends keyof C
      ? C[K]
      : K extends `${infer N extends number}`
        ? Item<C, N>
        : never
    : never;

type Choice<On, Branches> = Dataset<After<Waits<On>, ValueOf<Branches>>, Needs<On | Branches>>;

type Choice<Over> = {
  [P in keyof Over]: Awaited<ValueOf<Over[P]>> extends Iterable<infer T> ? T : unknown;
};

type Code = 'missing-option' | 'bad-option' | 'no-match' | 'cycle';

interface DatasetSettings<T, On = Source> {
  name?: string;
  cache?: boolean | Store;
  effects?: readonly ((value: Awaited<T>) => void)[];
  dispatch?: On;
}

type Default<T> = T | null | undefined | Source<T | null | undefined | Promise<T | null | undefined>>;

type Defaulted<T, D> = T | (D extends string ? never : ValueOf<D>);

type Derived<X, R> = Dataset<After<Waits<X>, R>, Needs<X>>;

type Domain<T> = readonly T[] | ReadonlySet<T> | ((value: T) => boolean);

type Find<C, P extends string, Head extends string = ''> = P extends `${infer K}.${infer Rest}`
  ? [Child<C, `${Head}${K}`>] extends [never]
    ? Find<C, Rest, `${Head}${K}.`>
    : At<Child<C, `${Head}${K}`>, Rest>
  : Child<C, `${Head}${P}`>;

type Gathered<T, W, R> = After<W | ([Wait<T>] extends [never] ? never : 'sometimes'), R>;

type Given<C> = unknown extends C ? object : Part<C>;

type Implementations<M> = {
  [K in keyof M]: ValueOf<M[K]> | Source<ValueOf<M[K]>>;
};

declare const inferred: unique symbol;

declare const inferredStep: unique symbol;

type Item<C, K> = K extends keyof C ? C[K] : never;

type Keys<C> = C extends readonly unknown[] ? 0 : C extends object ? keyof C & (string | number) : never;

type List<T> = Iterable<T> & object;

type Lists<C, Over> = {
  [P in keyof Over & string]: List<ValueAt<C, P>> | Source<List<ValueAt<C, P>> | Promise<List<ValueAt<C, P>>>>;
};

type Members = Record<
  string,
  Source & {
    overload(names: Name | readonly Name[], implementation: never): unknown;
  }
>;

type Name = string | number | bigint | boolean;

type Names<V> = unknown extends V ? string : `${Extract<V, Name>}`;

type Nearby<C, P extends string> = P extends `${infer K}.${infer Rest}`
  ? [Keys<Child<C, K>>] extends [never]
    ? `${Keys<C>}`
    : `${K}.${Nearby<Child<C, K>, Rest>}`
  : `${Keys<C>}`;

type Needs<X> = (X extends Source<unknown, infer C> ? (options: C) => void : never) extends infer Takers
  ? [Takers] extends [never]
    ? unknown
    : [Takers] extends [(options: infer C) => void]
      ? C
      : never
  : never;

type NoInference<T> = [T][T extends unknown ? 0 : never];

type NotInPath = ' ' | '\n' | '"' | "'" | ',' | ':' | ';' | '{' | '=' | '/' | '\\';

type OnlyNames<Cases, V> = {
  [K in keyof Cases]: `${K & Name}` extends Names<V> ? unknown : never;
};

type Part<C> = C extends readonly unknown[]
  ? Readonly<C>
  : C extends (...args: never) => unknown
    ? C
    : C extends object
      ? {
          readonly [K in keyof C]?: Part<C[K]> | undefined;
        }
      : C;

type Path<C, P extends string> = [At<C, P>] extends [never] ? Nearby<C, P> : P;

type Plain<I, R> = ((value: I) => R) & {
  readonly [inferred]?: never;
};

type Reference<Before, Inside> = Before extends `${string}${'\\' | '$' | '%'}`
  ? never
  : Inside extends '' | `${number}` | `${string}${NotInPath}${string}`
    ? never
    : Inside;

type References<Text, Found = never> = Text extends `${infer Before}{${infer Inside}}${infer Rest}`
  ? References<Rest, Found | Reference<Before, Inside>>
  : Found;

type Report<T, R> = R | (T extends PromiseLike<unknown> ? Promise<R> : never);

interface StepSource<I, R, C, W> {
  readonly [inferredStep]: {
    run: (input: I) => R;
    options: (options: C) => void;
    waits: W;
  };
}

interface Store {
  get(key: string): unknown;
  set(key: string, entry: never): unknown;
  delete(key: string): unknown;
}

type Synchronous<X> = [Waits<X>] extends [never] ? [options?: Given<Needs<X>>] : [useAsDataset: never];

type Template<C, Text extends string> = [Unknown<C, References<Text>>] extends [never]
  ? Text
  : `There is no option ${Unknown<C, References<Text>>}`;

type Test<V> = ((value: V) => boolean) | Source<(value: V) => boolean>;

type Unknown<C, P> = P extends string ? ([At<C, P>] extends [never] ? P : never) : never;

type ValueAt<C, P extends string> = Exclude<At<C, P>, undefined>;

type ValueOf<X> = X extends Source<infer T> ? T : X;

type Values<Inputs> = {
  -readonly [K in keyof Inputs]: Awaited<ValueOf<Inputs[K]>>;
};

type Wait<T> = 0 extends 1 & T
  ? never
  : [Extract<T, PromiseLike<unknown>>] extends [never]
    ? never
    : [T] extends [PromiseLike<unknown>]
      ? 'always'
      : 'sometimes';

type Waits<X> = X extends unknown ? Wait<ValueOf<X>> : never;
