// `openSettings` and the `Settings` object that it returns: configuration that is read while the
// program runs. A `Settings` is only a path into a `Store`, which holds the values.
//
// Ingredients are the sources of the values: files, environment variables and so on. A `Load` is
// one reading of them, as a tree whose references are evaluated only when `load.open` asks. A key
// is unfilled if it is a placeholder that nothing set, or awaits an environment variable that is
// not set (a `startup` node). `load.mixed` has the merged tree's `root`, and the `scope` that
// evaluates it. `store.access` gives the current load, and `load.guard` throws problems as a
// `PrebakeError`.
import { resolve } from 'node:path';
import { inspect, type InspectOptions } from 'node:util';
import { PrebakeError } from '../../base/diagnostics/diagnostic.js';
import { ignore } from '../../base/diagnostics/problem.js';
import { findPosition } from '../../base/diagnostics/source.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { getChild, listChildKeys, iterateLeaves } from '../../base/tree/walk.js';
import { doubleBraces } from '../../stages/recipe/format-text.js';
import { parseAskedPath } from '../../tools/edit/key-path.js';
import { asMapping, offers } from '../library/settings-source.js';
import { bindFallback, bindObject, isFallback } from './bind-object.js';
import { bindSchema, isBindableSchema } from './bind-schema.js';
import { isUnfilled, type Load, locateSetting, requireVariable } from './load.js';
import type { AnyPath } from './path-types.js';
import { SettingsStore, openStore } from './store.js';
import type { Ingredient, Origin, Settings as PublicSettings, SettingsOptions } from './types.js';
import {
  toMutableValue,
  inspectNested,
  toLogValue,
  createLazyView,
  stringifyBigints,
} from './views.js';
import { SettingsWriter } from './writer.js';

const EMPTY = Object.freeze({});

/** Implements the public `Settings` interface, without its generic types. */
class SettingsView {
  readonly #store: SettingsStore;
  /** The arguments of the `section()` calls that led here. */
  readonly #steps: readonly AnyPath[];

  constructor(store: SettingsStore, steps: readonly AnyPath[] = []) {
    this.#store = store;
    this.#steps = steps;
    // Lets this object be an ingredient of another `openSettings` or `bake`.
    offers.set(this, () =>
      store.access((load) =>
        load.guard(() => {
          const { node, path } = locateSetting(load, steps);
          return { node: node && load.open(node, path), scope: load.mixed.scope };
        }),
      ),
    );
  }

  get values(): unknown {
    return this.get([]) ?? EMPTY;
  }

  get(path: AnyPath, ...fallback: [unknown?]): unknown {
    return this.#readPath(path, (load, { node, path: found }) => {
      if (node && isUnfilled(node) && fallback.length > 0) {
        return fallback[0];
      }
      if (!node) {
        return fallback.length > 0 ? fallback[0] : this.#absent(load, found);
      }
      const opened = load.open(node, found);
      if (opened.kind !== 'startup') {
        return createLazyView(load, node, found);
      }
      if (fallback.length === 0) {
        // Throws, unless the schema lets the key be absent.
        requireVariable(opened, found);
      }
      return fallback[0];
    });
  }

  has(path: AnyPath): boolean {
    return this.#readPath(path, (_, { node }) => node !== undefined && !isUnfilled(node));
  }

  keys(path: AnyPath = []): string[] {
    return this.#readPath(path, (load, found) => {
      const node =
        found.node && !isUnfilled(found.node) ? load.open(found.node, found.path) : undefined;
      return listChildKeys(node).filter(
        (key) => !isUnfilled(getChild(node, key) ?? load.mixed.root),
      );
    });
  }

  paths(): string[] {
    return this.#readPath([], (load, { node }) => {
      const { scope } = load.mixed;
      const leaves = node ? [...iterateLeaves(scope.resolveAll(node, ignore))] : [];
      // Keys whose values fail are still listed. But an unreadable file hides its keys, so open it
      // again to throw its error.
      for (const [, leaf] of leaves) {
        if (leaf.kind === 'deferred' && leaf.role === 'lazy') {
          scope.open(leaf);
        }
      }
      return leaves
        .filter(([path, leaf]) => path.length > 0 && !isUnfilled(leaf))
        .map(([path]) => showPath(path));
    });
  }

  section(path: AnyPath): SettingsView {
    return new SettingsView(this.#store, [...this.#steps, path]);
  }

  origin(path: AnyPath): Origin | undefined {
    return this.#readPath(
      path,
      (_, { node }) => node && { file: node.source.name, ...findPosition(node) },
    );
  }

  with(...more: (Ingredient | readonly Ingredient[])[]): SettingsView {
    const { ingredients, options } = this.#store.request;
    const own = (): unknown[] =>
      more.flat().map((each) => (this.#steps.length > 0 ? this.#mountHere(each) : each));
    const all = (): unknown[] =>
      options.precedence === 'first' ? [...own(), ...ingredients()] : [...ingredients(), ...own()];
    return new SettingsView(
      new SettingsStore({ ingredients: all, options }, this.#store),
      this.#steps,
    );
  }

  toObject(options?: { readonly stripNulls?: boolean }): unknown {
    return this.#readPath([], (load, { node, path }) =>
      node ? toMutableValue(load.resolve(node, path), options?.stripNulls) : {},
    );
  }

  bind(target: unknown, path: AnyPath = []): unknown {
    return this.#readPath(path, (load, found) => {
      if (isBindableSchema(target)) {
        return bindSchema(target, load, found);
      }
      // A scalar, date, URL or collection is a default, to whose type the value is converted. Any
      // other object, or a class, has its fields filled.
      return (isFallback(target) && found.path.length > 0 ? bindFallback : bindObject)(
        target,
        load,
        found,
      );
    });
  }

  async preload(): Promise<this> {
    await this.#store.preload();
    return this;
  }

  reload(): Promise<void> | undefined {
    return this.#store.reload();
  }

  edit(target?: unknown): SettingsWriter {
    return new SettingsWriter(this.#store, this.#steps, target);
  }

  toJSON(): unknown {
    return stringifyBigints(this.#toMaskedValue());
  }

  /** Prints a failure instead of throwing it, since `console.log` must not throw. */
  [inspect.custom](depth: number, options: InspectOptions): string {
    try {
      return `Settings ${inspectNested(this.#toMaskedValue(), depth, options)}`;
    } catch (thrown) {
      if (!(thrown instanceof PrebakeError)) {
        throw thrown;
      }
      return `Settings <${thrown.diagnostics[0]?.message}>`;
    }
  }

  #toMaskedValue(): unknown {
    return this.#readPath([], (load, { node }) => (node ? toLogValue(load, node) : {}));
  }

  /**
   * Finds a path below this section, and runs `work` on it. Problems are thrown as a
   * `PrebakeError`, and so is the need to wait for a remote source.
   */
  #readPath<R>(path: AnyPath, work: (load: Load, found: ReturnType<typeof locateSetting>) => R): R {
    return this.#store.now((load) => work(load, locateSetting(load, [...this.#steps, path])));
  }

  /**
   * Returns `undefined` for an absent key, but throws if an unfilled placeholder is on its path.
   */
  #absent(load: Load, path: KeyPath): undefined {
    // `find` evaluates each node on the way, and is called only for that error. It starts at the
    // whole tree's root, above the `base` key to which a `Settings` may be cut down.
    load.mixed.scope.find([...(load.pipeline.run.target.base?.value ?? []), ...path]);
    return undefined;
  }

  /**
   * Sets an ingredient's `at` option, the key path that its values go under, so that
   * `section('db').with(x)` puts `x` under `db`.
   */
  #mountHere(ingredient: Ingredient): unknown {
    const section = this.#store.access((load) =>
      load.guard(() => [
        ...(load.pipeline.run.target.base?.value ?? []),
        ...locateSetting(load, this.#steps).path,
      ]),
    );
    const fields = asMapping(ingredient);
    const inner =
      typeof fields.at === 'string' || Array.isArray(fields.at)
        ? parseAskedPath(fields.at).parts
        : [];
    // Braces are doubled, since `{name}` in `at` would stand for a parameter.
    return { ...fields, at: [...section.map((key) => doubleBraces(key)), ...inner] };
  }
}

/** Opens configuration for a running program. Nothing is read until the first access. */
export function openSettings<T = Record<string, unknown>>(
  ingredients: Ingredient | readonly Ingredient[],
  options?: SettingsOptions,
): PublicSettings<T> {
  const { home = '.', ...rest } = options ?? {};
  // The working folder may change before the first access.
  const fixed =
    home instanceof URL || String(home).startsWith('file:') ? home : resolve(String(home));
  return new SettingsView(
    openStore([ingredients].flat(), { ...rest, home: fixed }),
  ) as unknown as PublicSettings<T>;
}
