import { tryStep, ignore, type Problem, type Report } from '../base/diagnostics/problem.js';
import { WaitGroup } from '../base/host/pending.js';
import { ignoresCase, type LayerOptions } from '../base/options/options.js';
import { Flag, type Node } from '../base/tree/node.js';
import type { Params } from '../base/tree/params.js';
import { isSameValue } from '../base/tree/value.js';
import { listChildKeys } from '../base/tree/walk.js';
import { choosesAmongVariants } from '../stages/emit/model.js';
import { isExact } from '../stages/mix/spelling.js';
import type { Target } from '../stages/project/project.js';
import type { SelectedIngredient } from '../stages/recipe/ingredient.js';
import { compileReferences } from '../stages/references/compile.js';
import { TargetSchema } from '../stages/schema/target-schema.js';
import type { Layer } from '../stages/sources/source.js';
import { respellTags, guessSecretNames } from '../stages/startup/declarations.js';
import {
  findIncludedTags,
  type Probe,
  listUsesAcrossVariants,
} from '../stages/startup/included-tags.js';
import { StartupKeys } from '../stages/startup/startup-keys.js';
import {
  declareUnnamedKeys,
  findUnlistedPublicNames,
  listNames,
  findUnreadVariables,
} from './layers/dotenv-names.js';
import type { LayerReader } from './layers/layer-reader.js';
import { prepareLayer, type ReadyLayer } from './layers/prepare-layer.js';
import { checkRecipe } from './mistakes/check-recipe.js';
import { findUnreadFiles } from './mistakes/unread-files.js';
import type { RunKind, RunSettings } from './run-settings.js';
import type { Session } from './session.js';

// Plans a target: reads the files of every variant once, before any is mixed, to find what they
// share. That is the schema, the start-up keys (those that `load` reads from variables when the
// program starts) and the secrets. `confirmPlan` lets a watch keep the plan after an edit.
//
// A target is one configuration to generate, and a variant is one choice of its parameters, such as
// `env=prod`. A layer is the tree of values from one ingredient: a file or other source. A `live`
// run reads variables and secrets now, for one variant. A `probe` is a silent copy of a run, which
// is evaluated only to find tags.

/** What all variants of a target share, once their files are known. */
export interface TargetPlan {
  readonly schema: TargetSchema | undefined;
  readonly startup: StartupKeys;
  /** The schema's defaults, which are mixed first. */
  readonly defaults: readonly ReadyLayer[];
  /** Layers that read the variables of public names (`VITE_API`) which only the schema lists. */
  readonly unlisted: readonly ReadyLayer[];
  /** The values of `--set`, which are mixed last. */
  readonly overrides: readonly ReadyLayer[];
  /** Whether any layer may respell keys, so that references must find them in any case. */
  readonly ignoreCase: boolean;
  /** The layers of all variants, from which the plan was made. */
  readonly layers: readonly ReadyLayer[];
}

/** What planning needs of a `TargetRun`. */
interface PlannedRun {
  readonly kind: RunKind;
  readonly session: Session;
  readonly target: Target;
  readonly settings: RunSettings;
  readonly variants: readonly Params[];
  readonly active: Params;
  readonly reader: LayerReader;
  reportFor(params: Params): Report;
  ingredients(params: Params, report: Report): SelectedIngredient[];
  probe(): Probe;
}

/** What the variants select, each ingredient once. */
interface Selection {
  readonly ingredients: Set<SelectedIngredient>;
  readonly layers: ReadyLayer[];
  /** The problems of reading, each with the first variant that met it. They are reported later. */
  readonly problems: [Params, Problem][];
  /**
   * Names that look secret in the text of a file that failed to parse, so that excerpts hide their
   * values.
   */
  readonly guessed: Set<string>;
}

/** `unnamed` declares the validator's keys that no file names, which are start-up keys too. */
interface SelectionWithUnnamedKeys extends Selection {
  readonly unnamed: readonly Node[];
}

function readEveryVariant(run: PlannedRun): Selection {
  const { reader, active, variants, settings } = run;
  const ingredients = new Set<SelectedIngredient>();
  // `prepared` are layers that the caller made, and that follow the recipe's.
  const layers = [...(settings.prepared ?? [])];
  const problems: Selection['problems'] = [];
  const guessed = new Set<string>();
  const guess: Report = ({ places: [at] }) =>
    guessSecretNames(at?.source.text ?? '').forEach((name) => guessed.add(name));
  // Holds back each read that needs a download, so that all are fetched together before a retry.
  const waits = new WaitGroup();
  for (const params of new Set([active, ...variants])) {
    // A live run is about one variant, and does not fetch what only the others need.
    const isOther = run.kind === 'live' && params !== active;
    const note: Report = isOther ? ignore : (problem) => problems.push([params, problem]);
    const own = isOther ? new WaitGroup() : waits;
    const selected = own.attempt(() => tryStep(ignore, () => run.ingredients(params, ignore)));
    for (const ingredient of selected ?? []) {
      if (ingredients.has(ingredient) || (isOther && reader.isSecret(ingredient))) {
        continue;
      }
      ingredients.add(ingredient);
      const read = own.attempt(() => tryStep(guess, () => reader.read(ingredient, note)));
      layers.push(...(read ?? []));
    }
  }
  waits.throwIfAny();
  return { ingredients, layers, problems, guessed };
}

/** The target's own schema, else the first that a source keeps beside its files. */
function loadTargetSchema(
  { session, target, reader }: PlannedRun,
  { ingredients }: Selection,
): TargetSchema | undefined {
  const given =
    target.schema ?? [...ingredients].map((each) => reader.findSchema(each, ignore)).find(Boolean);
  if (!given) {
    return undefined;
  }
  const { host, documents, language, log } = session;
  const syntax = target.options.references ?? 'braces';
  return new TargetSchema(target, given, {
    host,
    documents,
    report: log.report,
    compile: (node) => compileReferences(node, syntax, language, log.report),
  });
}

/** Makes a layer that no ingredient gave ready to mix. `own` overrides the target's options. */
function prepareExtraLayer(
  { session, reader }: PlannedRun,
  layer: Layer,
  own: LayerOptions = {},
): ReadyLayer[] {
  const options = { ...reader.options, ...own };
  const ready = prepareLayer(layer, { language: session.language, options }, session.log.report);
  return ready ? [ready] : [];
}

function findStartupKeys(
  run: PlannedRun,
  schema: TargetSchema | undefined,
  defaults: readonly ReadyLayer[],
  { layers, guessed, unnamed }: SelectionWithUnnamedKeys,
): StartupKeys {
  const { host, log } = run.session;
  const live = run.kind === 'live';
  // A `tree` that is a function is computed during mixing, so it cannot be searched now.
  const known = [...defaults, ...layers].flatMap(({ tree, options }) =>
    typeof tree === 'function' ? [] : [{ tree, options }],
  );
  const trees = known.map(({ tree }) => tree);
  const includes = trees.some(({ flags }) => flags & Flag.Include);
  const hasOthers = run.variants.length > 1;
  let probe: Probe | undefined;
  const probed = (): Probe => (probe ??= run.probe());
  // Look for `!Runtime` and `!Mask`, the tags that declare start-up keys, in included files. A
  // build of a single variant needs this too: a later layer may override a secret there.
  const included =
    includes && run.kind !== 'probe' && (hasOthers || !live)
      ? findIncludedTags(probed(), live)
      : [];
  // A layer of variable names gets the others' spelling (`DB_HOST` becomes `dbHost`), as it will in
  // mixing, so that its tags land on the right keys. An exact layer is one whose names are never
  // respelt.
  const exact = known.filter(({ options }) => isExact(options)).map(({ tree }) => tree);
  const tagged = known.map(({ tree, options }) =>
    options.namesVariables && !isExact(options) ? respellTags(tree, exact, schema?.type) : tree,
  );
  const { target } = run;
  const startup = new StartupKeys(
    {
      host,
      log,
      live,
      type: schema?.type,
      base: target.base?.value ?? [],
      ignoreCase: layers.some(({ options }) => ignoresCase(options)),
      emptyVariables: target.options.emptyVariables,
      edition: target.edition,
      overridesVariable: target.overrides?.value,
      refusesEmptyText: (path) => schema?.refusesEmptyText(path) ?? false,
      conform: (root) => schema?.conform(root) ?? root,
      usesOf: ({ path }) => (hasOthers ? listUsesAcrossVariants(probed(), path) : []),
    },
    [
      ...tagged,
      ...included,
      ...layers.flatMap(({ declarations }) => declarations ?? []),
      ...unnamed,
    ],
    guessed,
  );
  // Mark the secrets of every layer now. One that is never mixed, because another fails, must not
  // show them in an excerpt.
  for (const { tree, options } of known) {
    startup.hide(tree, options);
  }
  return startup;
}

/** Checks the recipe's conditions and the file names against the declared parameters. */
function warnOfRecipeMistakes({ session, target, reader }: PlannedRun, selection: Selection): void {
  const { log } = session;
  const recipes = reader.recipesRead();
  recipes.flatMap((entries) => checkRecipe(entries, session, target)).forEach(log.report);
  // Skip the search if its warning is off: it records files as inputs, so `lint` would think them
  // used.
  if (log.policy.byCode.get('unused-file') !== 'off') {
    findUnreadFiles({ ...selection, entries: recipes.flat() }, session, target).forEach(log.report);
  }
}

function warnOfMistakes(
  run: PlannedRun,
  selection: SelectionWithUnnamedKeys,
  { schema, unlisted }: Pick<TargetPlan, 'schema' | 'unlisted'>,
): void {
  if (run.target.params.length > 0 && run.kind !== 'probe') {
    warnOfRecipeMistakes(run, selection);
  }
  // A live run may not have read the files of the other variants.
  if (run.kind === 'build') {
    const layers = [...selection.layers, ...unlisted];
    findUnreadVariables(schema?.type, layers, selection.unnamed.flatMap(listChildKeys)).forEach(
      run.session.log.report,
    );
  }
}

/** Declares each top-level key that no file names, if `load` runs the user's validator. */
function findUnnamedKeys(
  { target }: PlannedRun,
  schema: TargetSchema | undefined,
  selection: Omit<Selection, 'problems' | 'guessed'>,
): Node[] {
  const type = schema?.startupValidator?.loaded.input.type;
  return type ? declareUnnamedKeys({ type, base: target.base?.value ?? [] }, selection) : [];
}

/**
 * Makes the plan's `unlisted` layers, which take their values from the build's variables. A target
 * that chooses its variant at start-up gets none: it holds only committed values.
 */
function readUnlistedNames(
  { target, reader, session }: PlannedRun,
  schema: TargetSchema | undefined,
  selection: Selection,
): ReadyLayer[] {
  const found = choosesAmongVariants(target)
    ? []
    : findUnlistedPublicNames(schema?.type, selection);
  return found.flatMap((names) => reader.readUnlisted(names, session.log.report) ?? []);
}

/**
 * Makes the plan. It reads every variant, since a key that one variant tags is a start-up key in
 * all.
 */
export function planTarget(run: PlannedRun): TargetPlan {
  const selection = readEveryVariant(run);
  const schema = loadTargetSchema(run, selection);
  // Report only now: excerpts are safe to show once the schema has said which keys are secret.
  for (const [params, problem] of selection.problems) {
    run.reportFor(params)(problem);
  }
  const unnamed = findUnnamedKeys(run, schema, selection);
  const unlisted = readUnlistedNames(run, schema, selection);
  warnOfMistakes(run, { ...selection, unnamed }, { schema, unlisted });
  const defaults = schema?.defaults
    ? prepareExtraLayer(run, schema.defaults, { splitKeys: false })
    : [];
  return {
    schema,
    defaults,
    unlisted,
    layers: selection.layers,
    startup: findStartupKeys(run, schema, defaults, { ...selection, unnamed }),
    overrides: (run.settings.overrides ?? []).flatMap((layer) => prepareExtraLayer(run, layer)),
    ignoreCase: [run.target, ...selection.layers].some(({ options }) => ignoresCase(options)),
  };
}

/** Whether a layer has only plain values, and so cannot affect the plan. */
function isPlainLayer({ tree, declarations }: ReadyLayer): boolean {
  const planned = Flag.Startup | Flag.Secret | Flag.Include;
  return typeof tree !== 'function' && !(tree.flags & planned) && !declarations;
}

/** Whether a layer's start-up keys depend on the keys or the values of other layers. */
function dependsOnOthers({ tree, options }: ReadyLayer): boolean {
  const flags = typeof tree === 'function' ? 0 : tree.flags;
  return (flags & (Flag.ComputedInclude | (options.namesVariables ? Flag.Startup : 0))) !== 0;
}

/**
 * Whether a plan still holds once some files were read anew, as a watch does. If so, it reports the
 * mistakes that planning would find now.
 */
export function confirmPlan(run: PlannedRun, plan: TargetPlan): boolean {
  const selection = readEveryVariant(run);
  const [before, now] = [new Set(plan.layers), new Set(selection.layers)];
  const changed = [...before, ...now].filter((layer) => !before.has(layer) || !now.has(layer));
  const unnamed = findUnnamedKeys(run, plan.schema, selection);
  const unnamedBefore = findUnnamedKeys(run, plan.schema, { ...selection, layers: [...before] });
  const listUnlisted = (layers: readonly ReadyLayer[]): string =>
    layers.flatMap((layer) => listNames(layer)).join();
  const holds =
    listUnlisted(plan.unlisted) === listUnlisted(readUnlistedNames(run, plan.schema, selection)) &&
    isSameValue(unnamed[0], unnamedBefore[0]) &&
    before.size === now.size &&
    changed.every(isPlainLayer) &&
    !plan.layers.some(dependsOnOthers);
  if (holds) {
    warnOfMistakes(run, { ...selection, unnamed }, plan);
  }
  return holds;
}
