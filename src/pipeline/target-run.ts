import { fail, Failure, mapAll, type Report } from '../base/diagnostics/problem.js';
import { getOrCreate, runOnceAndReplay, type StepOutcome } from '../base/tree/memo.js';
import { describeNode, describePath } from '../base/tree/describe.js';
import { enforceLimits } from '../base/tree/limits.js';
import { Flag, type Mapping, type Node } from '../base/tree/node.js';
import type { Params } from '../base/tree/params.js';
import type { KeyPath } from '../base/tree/path.js';
import { findNode, placeUnder } from '../base/tree/walk.js';
import { pickNode } from '../base/types/pick.js';
import { choosesAmongVariants } from '../stages/emit/model.js';
import {
  type VariantChoice,
  chooseVariant,
  refuseForcedProduction,
} from '../stages/project/choose-variant.js';
import { type PlacedSetting, listPickedPaths, type Target } from '../stages/project/project.js';
import { listTargetVariants } from '../stages/project/variants.js';
import type { SelectedIngredient, Only } from '../stages/recipe/ingredient.js';
import { suggestNearestKeys } from '../stages/references/missing-key.js';
import { Resolver, type ResolverOptions } from '../stages/references/resolver.js';
import { SharedResults } from '../stages/references/shared-results.js';
import type { ChecksFile } from '../stages/schema/checks/checks-file.js';
import { warnOfChangedNumbers } from '../stages/schema/conform-scalar.js';
import {
  borrowPublicLines,
  openBuildValues,
  placeBuildValues,
  readBuildValuesLater,
} from './build-variables.js';
import { listDotenvNames } from './layers/dotenv-names.js';
import { LayerReader } from './layers/layer-reader.js';
import { dropForeignNames } from './layers/local-dotenv.js';
import { mixLayers, type MixObserver } from './layers/mix-layers.js';
import type { ReadyLayer } from './layers/prepare-layer.js';
import { prepareOverrides } from './live-overrides.js';
import { DevValues } from './mistakes/dev-values.js';
import { warnOfPlainSecrets } from './mistakes/written-secrets.js';
import { type TargetPlan, planTarget } from './plan.js';
import type { BuildSettings, RunKind, RunSettings } from './run-settings.js';
import type { Session } from './session.js';

// The core of the pipeline. A target is one configuration to generate, and a variant is one
// combination of its parameters, such as `env=prod`. `resolve` takes a variant through the stages:
// select its ingredients, read them as layers, mix those, resolve references, and validate.
//
// An ingredient is a file or other source, and a layer is the tree of values that it gives. One
// with `only: local` or `only: build` stays out of the committed output. A live run reads variables
// and secrets now, where a build leaves those "start-up keys" open for the generated `load`.

/** The constructor's argument. An overlay takes all from its build, whose caches it shares. */
type RunParts =
  | {
      readonly kind: Exclude<RunKind, 'overlay'>;
      readonly session: Session;
      readonly target: Target;
      readonly settings: RunSettings;
      /**
       * A live run whose reader this one shares. If it is set, `only` layers apply to every
       * variant.
       */
      readonly origin?: TargetRun;
    }
  | { readonly kind: 'overlay'; readonly build: TargetRun };

/** A variant before and after its schema has validated it. They differ only with a validator. */
interface Resolved {
  readonly given: Node;
  readonly validated: Node;
}

/**
 * One target during one session. Recoverable problems are reported to the session's log, and others
 * are thrown.
 */
export class TargetRun {
  readonly kind: RunKind;
  readonly session: Session;
  readonly target: Target;
  readonly variants: readonly Params[];
  /** The one of `variants` that this run ships or shows. */
  readonly active: Params;
  /** `active`, with where each of its values came from. */
  readonly choice: VariantChoice;
  readonly reader: LayerReader;
  readonly settings: RunSettings;
  /** The files that git was asked whether it ignores, so that a watch asks only once. */
  readonly filesAskedOfGit = new Set<string>();
  /** The target's `checks`, once they are loaded. */
  checksFile: ChecksFile | undefined;
  /** For a live run's `checks`: the build that gives the other variants. It outlasts a retry. */
  quietBuild: TargetRun | undefined;
  /** Resolved references, which variants share as long as they read the same nodes. */
  readonly #sharedResults: SharedResults;
  /** Each variant's ingredients. */
  readonly #selected = new Map<Params, StepOutcome<SelectedIngredient[]>>();
  /**
   * Each variant's result, by its mixed tree, so that a watch or a retry does not resolve the same
   * tree again.
   */
  readonly #outcomes = new WeakMap<Node, Map<Params, StepOutcome<Resolved>>>();
  /** Warns of a loopback host that production takes from a layer which other variants have too. */
  readonly #devValues: DevValues;
  readonly #admitsEverywhere: boolean;
  #plan: TargetPlan | undefined;
  #overrider: ((mixed: Mapping) => Mapping) | undefined;
  #overlay: TargetRun | undefined;

  /** Opens the run whose output `gen` commits. It reads no secret source and no `only` layer. */
  static build(session: Session, target: Target, settings: BuildSettings): TargetRun {
    return new TargetRun({ kind: 'build', session, target, settings });
  }

  /** Opens a run that reads variables and secret sources now, as `bake` does. */
  static live(session: Session, target: Target, settings: RunSettings): TargetRun {
    const run = new TargetRun({ kind: 'live', session, target, settings });
    // Fails if nothing chose production, and the target's `exclude` merely led to it.
    refuseForcedProduction(target, run.choice);
    return run;
  }

  /**
   * Opens a build that is only asked about its YAML tags, and so looks for no mistakes. Give it a
   * quiet session, which discards diagnostics.
   */
  static probe(session: Session, target: Target, settings: RunSettings): TargetRun {
    return new TargetRun({ kind: 'probe', session, target, settings });
  }

  private constructor(opening: RunParts) {
    const { session, target, settings } = opening.kind === 'overlay' ? opening.build : opening;
    this.kind = opening.kind;
    this.session = session;
    this.target = target;
    this.settings = settings;
    this.#admitsEverywhere = opening.kind === 'live' && opening.origin !== undefined;
    if (opening.kind === 'overlay') {
      const { build } = opening;
      this.variants = build.variants;
      this.choice = build.choice;
      this.reader = build.reader;
      this.#sharedResults = build.#sharedResults;
      this.#devValues = build.#devValues;
      this.#plan = build.plan;
    } else {
      const { given, choosing, args, lazy } = settings;
      this.variants = listTargetVariants(target, given, session.project.limits);
      this.choice = chooseVariant(target, this.variants, { ...choosing, given }, session.host);
      const reading = { args, lazy, live: this.kind === 'live' };
      this.reader = opening.origin?.reader ?? new LayerReader(session, target, reading);
      this.#sharedResults = new SharedResults();
      this.#devValues = new DevValues(this);
    }
    this.active = this.choice.params;
  }

  /**
   * The run whose active variant has the `only` layers. For a build it is a separate run, so that
   * no cached result of those layers reaches a committed variant.
   */
  get overlay(): TargetRun {
    if (this.kind !== 'build' || !this.settings.only?.length) {
      return this;
    }
    return (this.#overlay ??= new TargetRun({ kind: 'overlay', build: this }));
  }

  /**
   * A copy of a live run in which every variant has its `only` layers. Its diagnostics are
   * discarded.
   */
  inEveryVariant(): TargetRun {
    const { target, settings } = this;
    const session = this.session.quiet();
    return new TargetRun({ kind: 'live', session, target, settings, origin: this });
  }

  /**
   * What all variants share: the schema, the start-up keys, and the layers that no recipe lists.
   */
  get plan(): TargetPlan {
    return (this.#plan ??= planTarget(this));
  }

  reportFor(params: Params): Report {
    return this.session.log.within(this.variants, params);
  }

  /**
   * Takes one variant through the stages, without applying `base` and `pick`, which cut the tree
   * down to one section and some keys. A value that fails stays deferred, and is reported to
   * `failed`, or else to the log.
   */
  resolve(params: Params, failed?: Report): Node {
    return this.#runStages(params, failed).validated;
  }

  /**
   * What `load` gives the validator of a target with `validateAtStartup`: the part at `base`,
   * untransformed.
   */
  resolveInput(params: Params): Mapping | undefined {
    const { schema } = this.plan;
    return schema?.startupValidator?.makeStartupInput(
      this.baseOf(readBuildValuesLater(this.#runStages(params).given, schema.type)),
    );
  }

  /**
   * Whether a required public variable, such as `VITE_API`, may be missing for now, since a
   * bundler's build will set it. A live run has read it already.
   */
  get #takesBuildValues(): boolean {
    return this.kind !== 'live' && !choosesAmongVariants(this.target);
  }

  #runStages(params: Params, failed?: Report): Resolved {
    // The first use of the plan reads the schema, and every variant's start-up keys.
    const { schema } = this.plan;
    const report = this.reportFor(params);

    const ingredients = this.ingredients(params, report); // recipe
    const layers = this.#read(ingredients, params, report); // sources, formats
    const mixed = this.#mix(layers, params); // mix

    const outcomes = getOrCreate(
      this.#outcomes,
      mixed,
      () => new Map<Params, StepOutcome<Resolved>>(),
    );
    // Cached. A later call gets the same result, and its problems are reported again.
    return runOnceAndReplay(outcomes, params, report, (own) => {
      const scope = this.scope(mixed, params); // schema (conform), startup
      const whole = this.#resolveAll(scope, failed ?? own); // references, schema (conform again)
      // Drop the `.env` lines that are no keys: first local ones, then those that a start-up
      // validator does not declare. They were kept so that other lines could refer to them.
      const all = dropForeignNames(whole, layers, this.plan);
      const resolved = schema?.startupValidator
        ? schema.dropLackingNames(all, listDotenvNames(layers, this.target.base?.value ?? []))
        : all;
      const kind = this.kind === 'live' ? 'live' : 'build';
      // A required public variable with no value gets a placeholder that validation skips.
      // `placeBuildValues` then makes that a flagged `null`.
      const open =
        this.#takesBuildValues && schema
          ? openBuildValues(resolved, layers, schema.type)
          : resolved;
      const validated = placeBuildValues(schema?.validate(open, kind, own) ?? open); // schema (validate)
      warnOfChangedNumbers(resolved, own);
      warnOfPlainSecrets(layers, resolved, own);
      this.#devValues.check(params, layers, validated, own);
      return { given: placeBuildValues(open), validated };
    });
  }

  /**
   * A variant's layers in the order of mixing: the schema's defaults are first, and the winner is
   * last.
   */
  layers(params: Params): ReadyLayer[] {
    // Planning comes first: it reports the problems of files only once it knows which keys are
    // secret.
    void this.plan;
    const report = this.reportFor(params);
    return this.#read(this.ingredients(params, report), params, report);
  }

  /** The mixed tree, with nothing resolved. */
  mix(params: Params, onLayer?: MixObserver): Mapping {
    return this.#mix(this.layers(params), params, onLayer);
  }

  /** A resolver for a mixed tree, which evaluates each value only when it is asked for. */
  scope(
    mixed: Node,
    params: Params,
    tracing?: Pick<ResolverOptions, 'trace' | 'onRead'>,
  ): Resolver {
    const { schema, startup } = this.plan;
    // `conform` converts strings to the schema's types, and fills in defaults. `open` leaves each
    // start-up key open or, in a live run, reads its variable.
    return new Resolver(startup.open(schema?.conform(mixed) ?? mixed), {
      params,
      isOverlaid: this.admitted(params).length > 0,
      limits: this.session.project.limits,
      sharedResults: this.#sharedResults,
      report: this.reportFor(params),
      ignoreCase: this.plan.ignoreCase,
      openTagged: startup.openTagged,
      ...tracing,
    });
  }

  /** Resolves a variant, and applies `base` and `pick`. */
  bake(params: Params): Mapping {
    return this.finish(this.resolve(params));
  }

  /**
   * Bakes only these paths of a variant. Nothing else is evaluated, unless a validator needs it.
   */
  bakeOnly(params: Params, only: readonly PlacedSetting<KeyPath>[]): Mapping {
    const report = this.reportFor(params);
    const paths = only.map(({ value }) => value);
    // The user's validator may relate any two keys, so it needs the whole variant.
    const whole = this.plan.schema?.needsWhole ? this.resolve(params) : undefined;
    const scope = this.scope(this.mix(params), params);
    const base = this.target.base?.value ?? [];
    const find = (path: KeyPath): Node | undefined =>
      whole ? findNode(whole, [...base, ...path]) : scope.find([...base, ...path]);
    const missing = only.find(({ value }) => !find(value));
    if (missing) {
      const message = `there is no key ${describePath(missing.value)}`;
      fail('bad-option', message, missing.at, suggestNearestKeys(missing.value, find));
    }
    if (whole) {
      return this.finish(placeUnder(base, pickNode(this.baseOf(whole), paths)));
    }
    const part = this.baseOf(scope.root(), (path) => scope.find(path));
    const picked = pickNode(part, paths, (node) => scope.open(node));
    const resolved = placeUnder(base, scope.resolveAll(picked));
    const tree = this.plan.schema?.checkPart(resolved, paths, report) ?? resolved;
    warnOfChangedNumbers(tree, report);
    const layers = this.layers(params);
    warnOfPlainSecrets(layers, tree, report);
    this.#devValues.check(params, layers, tree, report);
    return this.finish(tree);
  }

  /** Applies `base` and `pick`. */
  finish(whole: Node): Mapping {
    const part = this.baseOf(whole);
    const paths = listPickedPaths(this.target);
    return paths ? pickNode(part, paths) : part;
  }

  baseOf(root: Node, find = (path: KeyPath): Node | undefined => findNode(root, path)): Mapping {
    const { value: path = [], at } = this.target.base ?? {};
    const part = find(path);
    if (part?.kind === 'mapping') {
      return part;
    }
    // It failed to resolve, and that is reported already.
    if (part?.kind === 'deferred') {
      throw new Failure([]);
    }
    if (!part) {
      fail(
        'bad-option',
        `there is no ${describePath(path)} to take as \`base\``,
        at,
        suggestNearestKeys(path, find),
      );
    }
    fail(
      'not-a-mapping',
      `\`base\` must name an object, but ${describePath(path)} is ${describeNode(part)}`,
      [at, part],
    );
  }

  /** Which uncommitted layers (`only: local`, `only: build`) apply to a variant in this run. */
  admitted(params: Params): readonly Only[] {
    const takesOnlyLayers = this.kind === 'live' || this.kind === 'overlay';
    const isReached = params === this.active || this.#admitsEverywhere;
    return takesOnlyLayers && isReached ? (this.settings.only ?? ['local']) : [];
  }

  /** The ingredients that a variant selects. Only a live run includes secret sources. */
  ingredients(params: Params, report: Report): SelectedIngredient[] {
    return runOnceAndReplay(this.#selected, params, report, (own) =>
      this.reader
        .select(params, own, this.admitted(params))
        .flatMap(({ ingredients }) => ingredients)
        .filter((ingredient) => this.kind === 'live' || this.reader.isForBuild(ingredient, own)),
    );
  }

  /** A probe of the same target, whose diagnostics are discarded. */
  probe(): TargetRun {
    return TargetRun.probe(this.session.quiet(), this.target, this.settings);
  }

  #read(ingredients: readonly SelectedIngredient[], params: Params, report: Report): ReadyLayer[] {
    const { defaults, unlisted, overrides, layers } = this.plan;
    const own = mapAll(ingredients, (ingredient) => this.reader.read(ingredient, report)).flat();
    own.push(...(this.settings.prepared ?? []));
    if (this.target.options.precedence === 'first') {
      own.reverse();
    }
    if (this.admitted(params).length > 0) {
      // Add lines for the public variables that are set, but that only other variants' files name.
      own.push(...borrowPublicLines(own, layers, this.session.host));
    }
    // `unlisted` reads the public variables that only the schema names, and `overrides` is `--set`.
    return [...defaults, ...unlisted, ...own, ...overrides];
  }

  #mix(layers: readonly ReadyLayer[], params: Params, onLayer?: MixObserver): Mapping {
    const mixed = mixLayers(layers, {
      target: this.target,
      plan: this.plan,
      limits: this.session.project.limits,
      report: this.reportFor(params),
      scopeOf: (mixed) => this.scope(mixed, params),
      onLayer,
    });
    return this.kind === 'live' && params === this.active ? this.#override(mixed) : mixed;
  }

  /**
   * Merges the JSON of the target's `overrides` variable over a mixed tree. A build of the variant
   * validates it.
   */
  #override(mixed: Mapping): Mapping {
    const { session, target, active } = this;
    const text = target.overrides && session.host.variable(target.overrides.value);
    if (!target.overrides || !text?.trim()) {
      return mixed;
    }
    const { base, pick } = target.overrides;
    this.#overrider ??= prepareOverrides(
      text,
      target.overrides,
      TargetRun.build(session.quiet(), { ...target, base, pick }, { given: active }),
    );
    return this.#overrider(mixed);
  }

  /**
   * Resolves and conforms in a loop: conforming may fill in a default that has references of its
   * own.
   */
  #resolveAll(scope: Resolver, failed: Report): Node {
    const { schema } = this.plan;
    let tree = scope.root();
    let resolved: Node;
    do {
      resolved = scope.resolveAll(tree, failed);
      tree = enforceLimits(schema?.conform(resolved) ?? resolved, this.session.project.limits);
    } while (tree !== resolved && tree.flags & Flag.Deferred);
    return tree;
  }
}
