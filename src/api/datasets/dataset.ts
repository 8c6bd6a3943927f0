// `dataset` and `abstractDataset`: named, cached computations over options. A dataset may have
// overloads, of which the value of its `dispatch` selects one. An interface is a group of datasets
// that share a dispatch.
//
// A dataset is a function that computes a value from an object of options: `dataset({ host:
// option('db.host') }, ({ host }) => connect(host))`. With `dispatch: option('kind')`, the options
// `{ kind: 'mock' }` run the overload `mock`. The dataset's own body runs if `kind` is absent.
import { evaluateBranch, type Name } from './branches.js';
import { cacheByReads, type Store } from './cache.js';
import { defineDataset } from './define.js';
import { DatasetError } from './error.js';
import { computeFromInputs, type DatasetRun, willWait } from './evaluate.js';
import { thenMaybeAsync } from './promises.js';
import type { DatasetScope } from './scope.js';
import type { After, Dataset, Needs, Source, ValueOf, Values, Waits } from './types.js';

interface DatasetSettings<T, On = Source> {
  /**
   * Its name in error messages. Defaults to the body's name, or else to its key among the inputs of
   * the dataset that uses it.
   */
  name?: string;
  /** `false` disables the cache. Pass your own `Map` to be able to clear it. */
  cache?: boolean | Store;
  /** Functions that are called with each newly computed value, but not on a cache hit. */
  effects?: readonly ((value: Awaited<T>) => void)[];
  /** The option or dataset whose value chooses an overload. */
  dispatch?: On;
}

export interface Overloadable<T, C = unknown> extends Dataset<T, C> {
  /** Registers the implementation to use when the dispatch has one of these values. */
  overload(names: Name | readonly Name[], implementation: T | Source<T>): this;
}

export interface AbstractDataset<T, C = unknown> extends Overloadable<T, C> {
  readonly isAbstract: true;
}

/** The private state of a dataset that `datasetInterface` and `implement` work on. */
interface DatasetState {
  name: string | undefined;
  dispatch: unknown;
  /** The dataset's own body, which an abstract one lacks. */
  own: DatasetRun | undefined;
}

const members = new WeakMap<object, DatasetState>();

/**
 * A call goes through `enter` (cycles and the cache), `run` (effects) and `choose` (overloads).
 * `anonymous` is the name in errors if there is no better one. A `DatasetScope` reads the call's
 * options and records each read, which is what the cache is keyed by.
 */
function createDataset<D extends Source>(
  own: DatasetRun | undefined,
  isAsync: boolean,
  anonymous: string,
  { name, dispatch, cache = true, effects = [] }: DatasetSettings<never, unknown>,
): D {
  const member: DatasetState = { name, dispatch, own };
  const overloads = new Map<string, unknown>();
  const store = cache === true ? new Map() : cache;
  let revision = 0;
  const readRevision = (): number => revision;

  function choose(scope: DatasetScope): unknown {
    if (member.dispatch) {
      // Record the revision as a read, so that adding an overload invalidates the cached results of
      // this dataset and its dependents.
      scope.read(readRevision);
      return evaluateBranch(scope, member.dispatch, overloads, { absent: own });
    }
    if (own) {
      return own(scope);
    }
    throw new DatasetError(
      'no-match',
      'An abstract dataset needs a `dispatch` or an interface',
      scope.chain,
    );
  }

  const run: DatasetRun = (scope) =>
    thenMaybeAsync(choose(scope), (value) => {
      // A dry run skips bodies, so it has no real value to give.
      if (!scope.dry) {
        for (const effect of effects) {
          effect(value as never);
        }
      }
      return value;
    });
  const recall = cacheByReads(run);

  function enter(outer: DatasetScope): unknown {
    // `label` is this dataset's key among its dependent's inputs. `chain` has the datasets that are
    // being computed, outermost first.
    const { options, label } = outer;
    const link = { name: member.name ?? label ?? anonymous, owner: member, options };
    const scope = { ...outer, label: undefined, chain: [...outer.chain, link] };
    const earlier = outer.chain.filter(({ owner }) => owner === member);
    if (earlier.some((visit) => visit.options === options)) {
      throw new DatasetError('cycle', 'A dataset depends on itself', scope.chain);
    }
    // A recursive call with other options skips the cache, or it could await its own pending
    // result.
    // A dry run has a store of its own in `scope.dry`.
    const activeStore = earlier.length === 0 && (scope.dry ?? store);
    return activeStore ? recall(scope, activeStore) : run(scope);
  }

  function overload(names: Name | readonly Name[], implementation: unknown): D {
    if (!member.dispatch) {
      throw new TypeError(`${member.name ?? anonymous} needs a \`dispatch\` to have overloads`);
    }
    for (const each of [names].flat()) {
      overloads.set(String(each), implementation);
    }
    revision++;
    return self;
  }

  const self = defineDataset<D>(enter, isAsync, { overload, isAbstract: !own });
  members.set(self, member);
  return self;
}

/**
 * A value computed from inputs: options, other datasets and constants. It is cached by the options
 * that it reads.
 */
export function dataset<Inputs extends object, R, On extends Source = never>(
  inputs: Inputs,
  body: (values: Values<Inputs>) => R,
  settings?: DatasetSettings<R, On>,
): Overloadable<After<Waits<Inputs[keyof Inputs] | On>, R>, Needs<Inputs[keyof Inputs] | On>> {
  if (typeof body !== 'function') {
    throw new TypeError('Write dataset({ ...inputs }, (values) => result)');
  }
  const named = { ...settings, name: settings?.name ?? (body.name || undefined) };
  const anonymous = `dataset(${Object.keys(inputs).join(', ')})`;
  return createDataset(
    (scope) => computeFromInputs(inputs, scope, body),
    willWait(inputs, body),
    anonymous,
    named,
  );
}

/**
 * A dataset with no body of its own: an overload, or an implementation of its interface, gives its
 * value.
 */
export function abstractDataset<T, C = unknown>(
  settings: DatasetSettings<T> = {},
): AbstractDataset<T, C> {
  return createDataset(undefined, false, 'abstractDataset()', settings);
}

type Members = Record<
  string,
  Source & { overload(names: Name | readonly Name[], implementation: never): unknown }
>;
type Abstract<M> = { [K in keyof M]: M[K] extends { isAbstract: true } ? K : never }[keyof M];
type Implementations<M> = { [K in keyof M]: ValueOf<M[K]> | Source<ValueOf<M[K]>> };

function requireMember(name: string, source: Source): DatasetState {
  const member = members.get(source);
  if (!member) {
    throw new TypeError(`The member \`${name}\` must come from dataset() or abstractDataset()`);
  }
  return member;
}

/** Gives datasets one dispatch, so that their implementations are chosen together. */
export function datasetInterface<M extends Members>(dispatch: Source, datasets: M): Readonly<M> {
  for (const [name, source] of Object.entries(datasets)) {
    const member = requireMember(name, source);
    if (member.dispatch && member.dispatch !== dispatch) {
      throw new TypeError(`\`${name}\` already has a dispatch`);
    }
    member.dispatch = dispatch;
    member.name ??= name;
  }
  return datasets;
}

/**
 * Implements an interface for a value of its dispatch. A member that has a body of its own may be
 * left out.
 */
export function implement<M extends Members>(
  datasets: M,
  names: Name | readonly Name[],
  implementations: Partial<Implementations<M>> & Pick<Implementations<M>, Abstract<M>>,
): void {
  const given = new Map<string, unknown>(Object.entries(implementations));
  const unknown = [...given.keys()].find((name) => !Object.hasOwn(datasets, name));
  if (unknown) {
    throw new TypeError(
      `\`${unknown}\` is not one of the members: ${Object.keys(datasets).join(', ')}`,
    );
  }
  // Check every member before registering any, so that a failure changes nothing.
  const chosen = Object.entries(datasets).map(([name, source]) => {
    const { own } = requireMember(name, source);
    if (given.has(name)) {
      return [source, given.get(name)] as const;
    }
    if (!own) {
      throw new TypeError(`The implementation for ${names} lacks \`${name}\``);
    }
    // Its own body becomes the overload. `false`: it is not forced to return a promise.
    return [source, defineDataset(own, false)] as const;
  });
  for (const [source, implementation] of chosen) {
    source.overload(names, implementation as never);
  }
}
