import { Log } from '../../base/diagnostics/log.js';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { Host } from '../../base/host/host.js';
import { Inputs } from '../../base/host/inputs/inputs.js';
import { WaitGroup } from '../../base/host/pending.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node, type EvaluationScope } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import type { KeyPath } from '../../base/tree/path.js';
import { listKeyUses } from '../../base/tree/startup-value.js';
import { visit } from '../../base/tree/visit.js';
import { findNode, placeUnder } from '../../base/tree/walk.js';
import type { Target } from '../../stages/project/project.js';
import type { SelectedIngredient } from '../../stages/recipe/ingredient.js';
import { reportExposed, type SecretPlaces } from '../../stages/startup/exposed-secrets.js';
import {
  type Marks,
  findUnfixedMarks,
  overriddenValue,
  warnOfLostMarks,
} from '../../stages/startup/lost-marks.js';
import { missingSecrets } from '../../stages/startup/missing-secrets.js';
import type { ReadyLayer } from '../layers/prepare-layer.js';
import { Session } from '../session.js';
import { TargetRun } from '../target-run.js';

// The checks of secrets that need every variant and target: no secret may be written to generated
// files, lose its mark in an override, or be missing from one variant's SOPS file. This file
// gathers the trees. The rules themselves are in stages/startup.
//
// A target is one configuration to generate, and a variant is one choice of its parameters, such as
// `env=prod`. Its layers are the trees of values from its ingredients: files or other sources.

interface ResolvedTarget {
  readonly run: TargetRun;
  readonly resolvedTrees: ReadonlyMap<Params, Node>;
}

/**
 * One variant: its layers with their secrets marked, all its values (`whole`), and those that reach
 * the output (`written`), at the same paths. A target writes only the section at `base` and, of
 * that, the paths in `pick`.
 */
interface MarkedVariant {
  readonly params: Params;
  readonly layers: readonly Mapping[];
  readonly sopsLayers: readonly Mapping[];
  readonly whole: Node;
  readonly written: Node;
}

/** The layers' trees with their secrets flagged. A layer that is computed in mixing is left out. */
function markLayers(run: TargetRun, layers: readonly ReadyLayer[]): Mapping[] {
  return layers.flatMap(({ tree, options }) =>
    typeof tree === 'function' ? [] : [run.plan.startup.hide(tree, options)],
  );
}

function listMarkedVariants({ run, resolvedTrees }: ResolvedTarget): MarkedVariant[] {
  return Array.from(resolvedTrees, ([params, whole]) => {
    const layers = run.layers(params);
    return {
      params,
      layers: markLayers(run, layers),
      sopsLayers: markLayers(
        run,
        layers.filter(({ ingredient }) => ingredient?.kind === 'sops'),
      ),
      whole,
      written: placeUnder(run.target.base?.value ?? [], run.finish(whole)),
    };
  });
}

/**
 * Notes the place of each value that a target takes for a secret, also one that a later layer
 * overrides.
 */
function noteSecrets(target: string, trees: readonly Node[], places: SecretPlaces): void {
  const note = (node: Node, path: KeyPath): undefined => {
    if (node.kind === 'scalar') {
      getOrCreate(places, node.source.name, () => new Map()).set(
        node.start,
        `the secret ${describePath(path)} of the target \`${target}\``,
      );
    }
  };
  visit(trees, note, { flags: Flag.Secret });
}

/**
 * The trees that hold a target's secrets: its layers and, since an included file is in none, its
 * secret keys' fallbacks (`baked`): the values that they have if their variables are unset.
 */
function listSecretHolders(variants: readonly MarkedVariant[]): Node[] {
  const fallbacks = listKeyUses(...variants.map(({ whole }) => whole)).flatMap(({ key, baked }) =>
    key.secret && baked ? [placeUnder(key.path, baked)] : [],
  );
  return [...new Set(variants.flatMap(({ layers }) => layers)), ...fallbacks];
}

/**
 * Warns where a later layer puts a plain value in a secret's place. That can happen where the mark
 * is not on the key itself, but on an array's item, or on the key that a reference leads to. It
 * also reports the secrets that a variant's SOPS file lacks.
 */
function checkMarks(run: TargetRun, variants: readonly MarkedVariant[]): void {
  // A layer's `Marks` are its arrays and references that may hold secrets, each with its path.
  // `warnOfLostMarks` warns where its first argument has a secret and its second a plain value.
  const marks = new Map<Node, Marks>();
  const marksOf = (layer: Node): Marks => getOrCreate(marks, layer, () => findUnfixedMarks(layer));
  const allLayers = new Set(variants.flatMap(({ layers }) => layers));
  const lists = [...allLayers].flatMap((layer) => marksOf(layer).lists);
  const missingIn = missingSecrets(variants.map(({ sopsLayers }) => sopsLayers));
  for (const { params, layers, sopsLayers, whole, written } of variants) {
    const report = run.reportFor(params);
    missingIn(sopsLayers).forEach(report);
    for (const [path, list] of lists) {
      warnOfLostMarks([list], findNode(written, path), path, report);
    }
    // A scope evaluates references in the variant's merged layers. `overriddenValue` uses it to
    // find what an overridden reference would have given.
    let scope: EvaluationScope | undefined;
    const scopeOf = (): EvaluationScope => (scope ??= run.scope(run.mix(params), params));
    for (const [path, reference] of layers.flatMap((layer) => marksOf(layer).references)) {
      const value = findNode(written, path);
      const isOverridden =
        value && (value.source !== reference.source || value.start !== reference.start);
      const lost = isOverridden && overriddenValue(reference, whole, scopeOf);
      warnOfLostMarks(lost ? [lost] : [], value, path, report);
    }
  }
}

/**
 * Reports each secret that a target would write, and each that a variant's SOPS file lacks. The
 * secrets of the `related` runs count too.
 */
export function checkSecrets(
  baked: readonly ResolvedTarget[],
  related: readonly TargetRun[],
): void {
  const { host, log } = baked[0]?.run.session ?? {};
  if (
    !host ||
    !log ||
    (related.length === 0 && !baked.some(({ run }) => run.plan.startup.hasSecrets))
  ) {
    return;
  }
  const targets = baked.map((each) => ({ run: each.run, variants: listMarkedVariants(each) }));
  const places: SecretPlaces = new Map();
  targets.forEach(({ run, variants }) =>
    noteSecrets(run.target.name, listSecretHolders(variants), places),
  );
  for (const run of related) {
    const layers = run.variants.flatMap(
      (params) => tryWithoutWaiting(() => run.layers(params)) ?? [],
    );
    noteSecrets(run.target.name, markLayers(run, [...new Set(layers)]), places);
  }
  for (const { run, variants } of targets) {
    checkMarks(run, variants);
    const written = variants.map((variant) => variant.written);
    const wholes = variants.map(({ whole }) => whole);
    reportExposed(written, wholes, { host, places, target: run.target.name }, log.report);
  }
}

// "Related" targets are those that are not being built, but share an ingredient with one that is.
// They count because `gen web` must not write a value that `server` keeps secret.

/**
 * Ingredient kinds that run the project's code. A target that was not asked for must not run any.
 */
const RUN_CODE = ['module', 'nodeConfig'];

/** What `step` gives, unless it fails or would have to wait for a URL. */
function tryWithoutWaiting<T>(step: () => T): T | undefined {
  return new WaitGroup().attempt(() => tryStep(ignore, step));
}

function listIngredients(run: TargetRun): SelectedIngredient[] {
  const all = run.variants.flatMap(
    (params) => tryWithoutWaiting(() => run.ingredients(params, ignore)) ?? [],
  );
  return [...new Set(all)];
}

/**
 * An id that is equal for two ingredients that read the same thing, whichever recipe lists them.
 */
function identifyIngredient({ value }: SelectedIngredient, { host }: Session): string | undefined {
  const isPath = value.kind === 'scalar' && typeof value.value === 'string';
  return isPath
    ? tryWithoutWaiting(() => host.locate(String(value.value), value))
    : `${value.start} ${value.source.name}`;
}

/** Opens a run for each related target that has secrets. Their diagnostics are discarded. */
export function openRelatedRuns(runs: readonly TargetRun[]): TargetRun[] {
  const { host, project, extensions } = runs[0]?.session ?? {};
  const others = project?.targets.filter(
    ({ name }) => !runs.some(({ target }) => target.name === name),
  );
  if (!host || !project || !extensions || !others?.length) {
    return [];
  }
  // Use a separate host, so that what only those targets read is not listed as an input of this
  // build. `whole` still passes it on, so that a change there keeps `gen` from being skipped.
  const { root, cwd, env } = host;
  const quiet = new Session({
    host: new Host({ root, cwd, env, inputs: new Inputs({ env, whole: host.inputs }) }),
    project,
    extensions,
    log: new Log(),
  });
  const read = new Set(
    runs.flatMap(listIngredients).map((each) => identifyIngredient(each, quiet)),
  );
  const planned = (target: Target): TargetRun | undefined => {
    // A probe is a run that only finds the target's secrets and tags, and looks for no mistakes.
    const run = TargetRun.probe(quiet, target, { given: {} });
    const own = listIngredients(run);
    const shares = own.some((each) => read.has(identifyIngredient(each, quiet)));
    const isInert = !own.some(({ kind }) => RUN_CODE.includes(kind));
    return shares && isInert && run.plan.startup.hasSecrets ? run : undefined;
  };
  const related = others.flatMap((target) => tryWithoutWaiting(() => planned(target)) ?? []);
  quiet.host.secretVariables.forEach((name) => host.secretVariables.add(name));
  return related;
}
