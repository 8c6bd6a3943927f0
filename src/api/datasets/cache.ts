// Caches a dataset's results by the option values that it read. Those are known only after a run,
// so each run records its reads, and a later call looks up the current values of the same options.
//
// A dataset is a function that computes a value from an object of options. If one run read only
// `db.host`, any later call with the same `db.host` gets its result, whatever the other options
// are. A run reads each option by `scope.read(key)`, where a `DependencyKey` is an option's path,
// or a function that returns some program state.
import type { DatasetRun } from './evaluate.js';
import { isPromise } from './promises.js';
import { isMapping, type DependencyKey, type DatasetScope, recordReads } from './scope.js';

/** A number for each object that is compared by identity, for as long as the object lives. */
const objectIds = new WeakMap<object, number>();
const symbolIds = new Map<symbol, number>();
let lastId = 0;

function identify<K>(
  known: { get(key: K): number | undefined; set(key: K, id: number): unknown },
  key: K,
): string {
  if (!known.get(key)) {
    known.set(key, ++lastId);
  }
  return `#${known.get(key)}`;
}

/**
 * Returns a string that is the same for equal values. Data is compared by content, functions and
 * class instances by identity.
 */
function fingerprint(value: unknown, parents: readonly unknown[] = []): string {
  if (typeof value === 'string') {
    return JSON.stringify(value);
  }
  if (typeof value === 'symbol') {
    return identify(symbolIds, value);
  }
  if (Object(value) !== value) {
    return Object.is(value, -0) ? '-0' : `${typeof value} ${value}`;
  }
  if (parents.includes(value)) {
    return `^${parents.indexOf(value)}`;
  }
  const inside = [...parents, value];
  const list = (items: Iterable<unknown>): string =>
    `[${Array.from(items, (item) => fingerprint(item, inside))}]`;
  if (Array.isArray(value)) {
    return list(value);
  }
  if (isMapping(value)) {
    return `object${list(Object.entries(value))}`;
  }
  if (value instanceof Set) {
    return `set${list(value)}`;
  }
  if (value instanceof Map) {
    return `map${list(value)}`;
  }
  return value instanceof Date ? `date ${value.getTime()}` : identify(objectIds, value as object);
}

/** Where results are cached: a `Map`, or a similar object that evicts entries. */
export interface Store {
  get(key: string): unknown;
  set(key: string, entry: never): unknown;
  delete(key: string): unknown;
}

/** The fingerprint of each option that a run read. */
type OptionReads = Map<DependencyKey, string>;

interface CachedResult {
  reads: OptionReads;
  value: unknown;
  isPending: boolean;
}

/**
 * Wraps `run` in a cache that is keyed by the options it read, including those that were absent.
 * @internal
 */
export function cacheByReads(run: DatasetRun): (scope: DatasetScope, store: Store) => unknown {
  // Which options are read depends on the branches taken, so a lookup tries every list of options
  // that an earlier run has read.
  const keyLists = new Map<string, DependencyKey[]>();

  // A dry run skips the datasets' bodies, and keeps all their results in one store. So the key
  // includes `run`, and whether missing options throw or are collected in `scope.missing`.
  const toCacheKey = (scope: DatasetScope, reads: OptionReads): string =>
    fingerprint([run, !scope.missing, reads]);
  // `true` makes a read quiet: a lookup that misses must not count as a dependency.
  const findCurrentKey = (scope: DatasetScope, keys: Iterable<DependencyKey>): string =>
    toCacheKey(
      scope,
      new Map(Array.from(keys, (key) => [key, fingerprint(scope.read(key, true))])),
    );

  function save(scope: DatasetScope, store: Store, entry: CachedResult): string {
    const keys = [...entry.reads.keys()];
    const cacheKey = toCacheKey(scope, entry.reads);
    keyLists.set(fingerprint(keys), keys);
    store.set(cacheKey, entry as never);
    return cacheKey;
  }

  function runAndSave(scope: DatasetScope, store: Store): unknown {
    const reads: OptionReads = new Map();
    const value = run(recordReads(scope, (key, found) => reads.set(key, fingerprint(found))));
    const entry = { reads, value, isPending: isPromise(value) };
    const pendingKey = save(scope, store, entry);
    if (!isPromise(value)) {
      return value;
    }
    // An asynchronous run may read more options before it settles, so it is saved again then. A
    // rejection is not cached.
    return (entry.value = Promise.resolve(value)
      .finally(() => {
        entry.isPending = false;
        store.delete(pendingKey);
      })
      .then((result) => {
        save(scope, store, entry);
        return result;
      }));
  }

  return function recall(scope, store): unknown {
    for (const keys of keyLists.values()) {
      const entry = store.get(findCurrentKey(scope, keys)) as CachedResult | undefined;
      if (!entry) {
        continue;
      }
      // Repeat the reads, so that the caches of dependent datasets record them too.
      for (const key of keys) {
        scope.read(key);
      }
      if (!entry.isPending) {
        return entry.value;
      }
      // That run has not settled, and may yet read options in which this call differs. So wait for
      // it, and use its result only if all its reads match ours. Otherwise look again.
      const share = (): unknown => {
        if (findCurrentKey(scope, entry.reads.keys()) !== toCacheKey(scope, entry.reads)) {
          return recall(scope, store);
        }
        for (const key of entry.reads.keys()) {
          scope.read(key);
        }
        return entry.value;
      };
      return Promise.resolve(entry.value).then(share, share);
    }
    return runAndSave(scope, store);
  };
}
