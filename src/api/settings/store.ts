// A `Store` holds the current `Load` (one reading of the ingredients) behind a `Settings`, and
// replaces it on a reload. Calls of `openSettings` with equal arguments share one store.
//
// Ingredients are the sources of the values, such as files and URLs. Reading is synchronous: a step
// that needs a download throws `Pending`, and `runUntilSettled` does the download and runs its
// callback again. A load `isReady` once its sources are read and merged (mixed). A new load can
// take over the downloads of an old one (`reusableState('fetched')`), or its local files too
// (`'all'`).
import { Pending, runUntilSettled } from '../../base/host/pending.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Load, type SettingsRequest } from './load.js';
import type { SettingsOptions } from './types.js';

export class SettingsStore {
  readonly request: SettingsRequest;
  /** The store that `Settings.with` derived this one from, whose files it can reuse. */
  #parent: SettingsStore | undefined;
  #load: Load | undefined;
  #preloading: Promise<void> | undefined;
  /** The numbers of the last reload that was started, and of the last that was applied. */
  #started = 0;
  #applied = 0;

  constructor(request: SettingsRequest, parent?: SettingsStore) {
    this.request = request;
    this.#parent = parent;
  }

  /**
   * Returns this store or, if an environment variable that it read has changed, a new one that
   * reuses only its remote fetches.
   */
  upToDate(): SettingsStore {
    if (!this.#load?.hasStaleVariables) {
      return this;
    }
    const store = new SettingsStore(this.request);
    store.#load = new Load(this.request, this.#load.reusableState('fetched'));
    return store;
  }

  /**
   * Calls `work` with the current load. `work` may throw `Pending` to wait for a remote source. A
   * load that fails before it is mixed is dropped, so the next access starts afresh.
   */
  access<T>(work: (load: Load) => T): T {
    const load = this.#chooseLoad();
    try {
      const result = work(load);
      if (load.isReady) {
        this.#load = load;
      }
      return result;
    } catch (thrown) {
      if (!(thrown instanceof Pending) && !this.#load?.isReady && !this.#preloading) {
        this.#load = undefined;
      }
      throw thrown;
    }
  }

  #chooseLoad(): Load {
    const { request } = this;
    const readsAlways = request.options.read === 'always';
    if (readsAlways && this.#load?.isReady) {
      // `access` keeps this load only once it is mixed, so that a failure leaves the last good one.
      return new Load(request, this.#load.reusableState('fetched'));
    }
    const parentLoad = this.#parent && this.#parent.#load;
    this.#load ??= new Load(request, parentLoad?.reusableState(readsAlways ? 'fetched' : 'all'));
    return this.#load;
  }

  /** Like `access`, for a synchronous caller: having to wait is an error. */
  now<T>(work: (load: Load) => T): T {
    return this.access((load) => load.now(() => work(load)));
  }

  /**
   * Does all downloads up front. `guard` turns problems into a `PrebakeError`, and lets `Pending`
   * pass.
   */
  preload(): Promise<void> {
    return (this.#preloading ??= runUntilSettled(() =>
      this.access((load) => load.guard(() => load.prepare())),
    ).finally(() => {
      this.#preloading = undefined;
      if (!this.#load?.isReady) {
        this.#load = undefined;
      }
    }));
  }

  /**
   * Reads again, and replaces the current load only if that succeeds. With `keepsFetched`, it
   * reuses remote sources and is synchronous.
   */
  reload(keepsFetched = false): Promise<void> | undefined {
    const [old, turn] = [this.#load, ++this.#started];
    const load = new Load(this.request, keepsFetched ? old?.reusableState('fetched') : undefined);
    // `prepare` also evaluates every path that was read from `old`, so a broken one fails the
    // reload.
    const take = (): undefined => {
      const work = (): void => load.prepare(old);
      if (keepsFetched) {
        load.now(work);
      } else {
        load.guard(work);
      }
      // If two reloads overlap, the one that started later wins.
      if (turn > this.#applied) {
        [this.#load, this.#applied, this.#parent] = [load, turn, undefined];
      }
    };
    try {
      return take();
    } catch (thrown) {
      if (!(thrown instanceof Pending)) {
        throw thrown;
      }
      return thrown.start().then(() => runUntilSettled(take));
    }
  }
}

// The shared stores, by the fingerprint of their request. Each is held only as long as some
// `Settings` uses it.
const stores = new Map<string, WeakRef<SettingsStore>>();
const storeCleanup = new FinalizationRegistry<string>(
  (key) => stores.get(key)?.deref() ?? stores.delete(key),
);

/**
 * A number for each function or instance that was part of a fingerprint, for as long as it lives.
 */
const identities = new WeakMap<object, number>();
let nextIdentity = 0;

/**
 * Returns a string that is the same for equal data. Functions and instances compare by identity.
 */
function fingerprintRequest(value: unknown, above: readonly unknown[] = []): string {
  if (value instanceof URL) {
    return fingerprintRequest(value.href);
  }
  if (typeof value === 'string') {
    return JSON.stringify(value);
  }
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) {
    return `${typeof value} ${Object.is(value, -0) ? '-0' : String(value)}`;
  }
  const isData = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  if (!isData || above.includes(value) || above.length > 200) {
    return `#${getOrCreate(identities, value, () => nextIdentity++)}`;
  }
  const pairs = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}:${fingerprintRequest(item, [...above, value])}`,
  );
  return Array.isArray(value) ? `[${pairs.join()}]` : `{${pairs.join()}}`;
}

/**
 * Returns the store for these arguments. Equal calls share one, until an environment variable that
 * it has read changes.
 */
export function openStore(
  ingredients: readonly unknown[],
  options: SettingsOptions,
): SettingsStore {
  const make = (): SettingsStore => new SettingsStore({ ingredients: () => ingredients, options });
  if (options.shared === false) {
    return make();
  }
  const given = Object.entries(options).filter(
    ([name, value]) => value !== undefined && name !== 'shared',
  );
  const key = fingerprintRequest([
    ingredients,
    options.argv ?? process.argv,
    given.sort(([a], [b]) => (a < b ? -1 : 1)),
  ]);
  const known = stores.get(key)?.deref();
  const store = known?.upToDate() ?? make();
  if (store !== known) {
    stores.set(key, new WeakRef(store));
    storeCleanup.register(store, key);
  }
  return store;
}
