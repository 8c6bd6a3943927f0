// The library's functions for baking at run time. `bake` runs the whole pipeline; its four steps
// are also offered one by one: `shop` selects a recipe's ingredients (files and other sources),
// `prep` reads them into layers, `mix` merges the layers, and `resolve` follows references.
//
// To bake is to work out the final values. A recipe lists which ingredients apply for given
// parameters (`env=prod`), and a layer is the tree of values that one ingredient gives. A live
// `TargetRun` drives the steps, and reads environment variables and secrets now. Its `active` is
// the set of parameters to bake for.
import { Log } from '../../base/diagnostics/log.js';
import { tryStep, fail, ignore, mapAll } from '../../base/diagnostics/problem.js';
import {
  mapTogether,
  Pending,
  runUntilSettled,
  runWithoutWaiting,
} from '../../base/host/pending.js';
import { Flag, type Node, type EvaluationScope } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { toValue } from '../../base/tree/value.js';
import { mapChildren } from '../../base/tree/walk.js';
import { checkPaths } from '../../pipeline/build.js';
import { LayerReader } from '../../pipeline/layers/layer-reader.js';
import { prepareLayer, type ReadyLayer } from '../../pipeline/layers/prepare-layer.js';
import { toParams } from '../../pipeline/run-settings.js';
import { TargetRun } from '../../pipeline/target-run.js';
import type { BakeOptions, ParamValues, Url } from '../../pipeline/types.js';
import { Mixer } from '../../stages/mix/mixer.js';
import {
  createInlineRecipe,
  ONLY,
  type SelectedIngredient,
} from '../../stages/recipe/ingredient.js';
import { LibraryCall } from './call.js';

/** A deeply frozen object. */
export type Values = Readonly<Record<string, unknown>>;
/** A path, a URL, or an object as in a recipe, such as `{ file: 'a.yml', optional: true }`. */
export type IngredientSpec = string | Url | Values;
/** A recipe's path or URL, or its entries. */
export type Recipe = string | Url | readonly Values[];

// The steps pass plain frozen objects to each other, which cannot carry source positions, options,
// tags or trust. These maps keep that data. This one has the ingredient behind each object that
// `shop` returned.
const selected = new WeakMap<object, SelectedIngredient>();
/**
 * The layer behind each object that `prep` returned, for as long as the caller keeps that object.
 */
const prepared = new WeakMap<object, ReadyLayer>();

/**
 * What `shop` returns for an ingredient: a bare path for a plain file, if `prep` would read that
 * path the same way. Otherwise an object, which `selected` links to the original.
 */
function toSpec(ingredient: SelectedIngredient, { session }: LibraryCall): IngredientSpec {
  const { kind, value, fields, glob } = ingredient;
  const written = toValue(fields.node, 'typed') as Values;
  const file =
    kind === 'file' && !glob ? session.host.locate(String(written.file), value) : undefined;
  if (file && fields.node.entries.size === 1 && value.source.trusted && !/[{}*?]/.test(file)) {
    return file;
  }
  const spec = file ? Object.freeze({ ...written, file }) : written;
  selected.set(spec, ingredient);
  return spec;
}

/**
 * A layer as a plain object, with references and tags as written (`typed`). A layer that is a
 * function depends on the layers below it, so it shows as `{}`.
 */
function toValues(layer: ReadyLayer, shown: ReadyLayer['tree'] | Node = layer.tree): Values {
  const values =
    typeof shown === 'function' ? Object.freeze({}) : (toValue(shown, 'typed') as Values);
  prepared.set(values, layer);
  return values;
}

/**
 * Creates a run over given layers, which are the caller's own objects or results of `prep` or
 * `mix`.
 */
function openRunOnLayers(call: LibraryCall, layers: readonly object[], given: Params): TargetRun {
  const { session, args } = call;
  if (!Array.isArray(layers)) {
    fail('usage', '`mix` takes an array of layers');
  }
  // A run needs a recipe, so it gets an empty one. `call.tree(value, name)` turns a plain value
  // into nodes, which errors call `name`.
  const target = call.target(createInlineRecipe([], call.tree([], 'the layers')));
  const { options } = new LayerReader(session, target, {});
  const ready = mapAll(layers.entries(), ([i, values]) => {
    const known = prepared.get(values);
    const tree = known
      ? undefined
      : call.tree(values, layers.length > 1 ? `layer ${i + 1}` : 'the value');
    if (tree) {
      return prepareLayer({ tree }, { language: session.language, options }, session.log.report);
    }
    // The call's options win over those that the layer was read with, but not over its
    // ingredient's.
    const own = { ...known?.options, ...options, ...known?.ingredient?.options };
    return known && { ...known, options: own, mixer: new Mixer(own) };
  });
  return TargetRun.live(session, target, {
    given,
    args,
    prepared: ready.filter((each) => !!each),
  });
}

/**
 * Prepares a mixed tree for `mix` to return, with references as written. A merge that was postponed
 * because it involves a reference is done now. If that reference cannot be resolved yet, the later
 * layer's value is used alone.
 */
function finishPostponedMerges(node: Node, scope: EvaluationScope): Node {
  // The flag is set if the node is, or holds, anything unevaluated.
  if (!(node.flags & Flag.Deferred)) {
    return node;
  }
  if (node.kind !== 'deferred') {
    return mapChildren(node, (child) => finishPostponedMerges(child, scope));
  }
  // Only a postponed merge has `upper`, the later layer's value.
  if (!node.upper) {
    return node;
  }
  const mixed = tryStep(ignore, () => scope.open(node));
  return finishPostponedMerges(mixed ?? node.upper, scope);
}

function resolveToValue(run: TargetRun): unknown {
  const whole = run.resolve(run.active);
  // Report `pick` paths that do not exist. `finish` then cuts the tree down to `base` and `pick`.
  checkPaths(run.session, run.target.pick ?? [], [run.baseOf(whole)]);
  run.session.log.stopIfFailed();
  return toValue(run.finish(whole), 'live');
}

const toRecipeInput = (call: LibraryCall, recipe: Recipe): string | URL | Node =>
  typeof recipe === 'string' || recipe instanceof URL ? recipe : call.entries(recipe);

function createBakeJob(recipe: Recipe, params: ParamValues | undefined): BakerJob<unknown> {
  return (call) => {
    // `ONLY` also admits the ingredients marked `only: local` or `only: build`.
    const settings = { given: toParams(params), only: ONLY, args: call.args };
    const run = TargetRun.live(call.session, call.target(toRecipeInput(call, recipe)), settings);
    return () => resolveToValue(run);
  };
}

/**
 * Prepares a call and returns its work. The work is run again from the start after each remote
 * fetch that it had to wait for.
 */
type BakerJob<T> = (call: LibraryCall) => () => T;

const isFolder = (given: unknown): given is string | Url =>
  typeof given === 'string' || given instanceof URL;

/** Holds a home folder, options and extensions for many calls. Each call reads its files afresh. */
export class Baker {
  readonly #options: BakeOptions;

  /** A folder alone, as a path or a `file:` URL, is the `home`. */
  constructor(options: BakeOptions | string | Url = {}) {
    this.#options = isFolder(options) ? { home: options } : { ...options };
  }

  /** Selects, reads, mixes and resolves. The result is plain and deeply frozen. */
  async bake<T = Values>(recipe: Recipe, params?: ParamValues, options?: BakeOptions): Promise<T> {
    return (await this.#run(options, createBakeJob(recipe, params))) as T;
  }

  /** `bake`, for recipes with no remote source. */
  bakeSync<T = Values>(recipe: Recipe, params?: ParamValues, options?: BakeOptions): T {
    return this.#runSync(options, createBakeJob(recipe, params)) as T;
  }

  /** The ingredients that a recipe selects, in order. A promise only if a recipe is remote. */
  shop(
    recipe: Recipe,
    params?: ParamValues,
    options?: BakeOptions,
  ): IngredientSpec[] | Promise<IngredientSpec[]> {
    return this.#run(options, (call) => {
      const reader = new LayerReader(call.session, call.target(toRecipeInput(call, recipe)), {});
      return () =>
        reader
          .select(toParams(params), call.session.log.report, ONLY)
          .flatMap(({ ingredients }) => ingredients.map((ingredient) => toSpec(ingredient, call)));
    });
  }

  /**
   * Reads ingredients into layers, leaving references as written. Returns a promise only if a
   * source is asynchronous.
   */
  prep(
    ingredients: readonly IngredientSpec[],
    options?: BakeOptions,
  ): Values[] | Promise<Values[]> {
    return this.#run(options, (call) => {
      const { report } = call.session.log;
      // Each spec gets a recipe of its own, to select from. One that `shop` returned is selected
      // already, so its recipe is empty.
      const reads = [ingredients].flat().map((spec) => {
        const known = typeof spec === 'object' ? selected.get(spec) : undefined;
        const node = call.ingredients(spec);
        const reader = new LayerReader(
          call.session,
          call.target(createInlineRecipe(known ? [] : [node], node)),
          {
            args: call.args,
          },
        );
        const own = known
          ? [known]
          : reader.select({}, report, ONLY).flatMap((step) => step.ingredients);
        return () => own.flatMap((ingredient) => reader.read(ingredient, report));
      });
      return () =>
        mapTogether(reads, (read) => read())
          .flat()
          .map((layer) => toValues(layer));
    });
  }

  /**
   * Merges layers, later over earlier. References stay as written, and the layers are not changed.
   */
  mix<T = Values>(layers: readonly object[], options?: BakeOptions): T {
    return this.#runSync(options, (call) => () => {
      const run = openRunOnLayers(call, layers, {});
      const tree = run.mix(run.active);
      // The caller sees `shown`. A later step that is given the result gets `tree`, with its merges
      // still postponed.
      const shown = finishPostponedMerges(tree, run.scope(tree, run.active));
      return toValues({ ingredient: undefined, options: {}, mixer: new Mixer({}), tree }, shown);
    }) as T;
  }

  /** Follows the references in an object. `params` is for `{param:name}`. */
  resolve<T = Values>(
    value: object,
    options: BakeOptions & { readonly params?: ParamValues } = {},
  ): T {
    const { params, ...rest } = options;
    return this.#runSync(
      rest,
      (call) => () => resolveToValue(openRunOnLayers(call, [value], toParams(params))),
    ) as T;
  }

  #runSync<T>(options: BakeOptions | undefined, job: BakerJob<T>): T {
    return this.#run(options, (call) => {
      const work = job(call);
      return () => runWithoutWaiting(work, 'use `await bake(…)`');
    }) as T;
  }

  /**
   * Runs a job, and turns its problems into a `PrebakeError`. Returns a promise only if the job
   * throws `Pending`, which means that it needs something asynchronous.
   */
  #run<T>(own: BakeOptions | undefined, job: BakerJob<T>): T | Promise<T> {
    const given = Object.entries(own ?? {}).filter(([, value]) => value !== undefined);
    const options: BakeOptions = { ...this.#options, ...Object.fromEntries(given) };
    const log = new Log();
    const throwPublicError = (thrown: unknown): never => {
      throw log.toError(thrown);
    };
    const conclude = (result: T): T => {
      log.stopIfFailed();
      if (options.onWarning) {
        for (const warning of log.diagnostics()) {
          options.onWarning(warning);
        }
      }
      return result;
    };
    let work: (() => T) | undefined;
    try {
      work = job(new LibraryCall(options, log));
      return conclude(work());
    } catch (thrown) {
      return thrown instanceof Pending && work
        ? runUntilSettled(work).then(conclude).catch(throwPublicError)
        : throwPublicError(thrown);
    }
  }
}

const defaultBaker = new Baker();

/** Selects, reads, mixes and resolves. The result is plain and deeply frozen. */
export const bake: Baker['bake'] = defaultBaker.bake.bind(defaultBaker);
/** `bake`, for recipes with no remote source. */
export const bakeSync: Baker['bakeSync'] = defaultBaker.bakeSync.bind(defaultBaker);
/** The ingredients that a recipe selects, in order. A promise only if a recipe is remote. */
export const shop: Baker['shop'] = defaultBaker.shop.bind(defaultBaker);
/**
 * Reads ingredients into layers, leaving references as written. Returns a promise only if a source
 * is asynchronous.
 */
export const prep: Baker['prep'] = defaultBaker.prep.bind(defaultBaker);
/**
 * Merges layers, later over earlier. References stay as written, and the layers are not changed.
 */
export const mix: Baker['mix'] = defaultBaker.mix.bind(defaultBaker);
/** Follows the references in an object. */
export const resolve: Baker['resolve'] = defaultBaker.resolve.bind(defaultBaker);
