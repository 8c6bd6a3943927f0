// What a build asks of secrets once every target is baked. The rules themselves are in stages/startup.
import { describePath } from '../../base/tree/describe.js';
import { remember } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node, type Scope } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import type { KeyPath } from '../../base/tree/path.js';
import { keysIn } from '../../base/tree/startup-value.js';
import { nodeAt, placeUnder } from '../../base/tree/walk.js';
import { visit } from '../../base/tree/visit.js';
import { reportExposed, type SecretPlaces } from '../../stages/startup/exposed-secrets.js';
import {
  type Marks,
  marksIn,
  overriddenValue,
  warnOfLostMarks,
} from '../../stages/startup/lost-marks.js';
import { missingSecrets } from '../../stages/startup/missing-secrets.js';
import type { ReadyLayer } from '../layers/prepare-layer.js';
import type { TargetRun } from '../target-run.js';
import { quietly } from './related-targets.js';

export interface Baked {
  readonly run: TargetRun;
  readonly resolvedTrees: ReadonlyMap<Params, Node>;
}

/** One variant: its layers with their secrets marked, and its values before and after `base` and `pick`. */
interface Variant {
  readonly params: Params;
  readonly layers: readonly Mapping[];
  readonly sopsLayers: readonly Mapping[];
  readonly whole: Node;
  readonly written: Node;
}

function marked(run: TargetRun, layers: readonly ReadyLayer[]): Mapping[] {
  return layers.flatMap(({ tree, options }) =>
    typeof tree === 'function' ? [] : [run.plan.startup.hide(tree, options)],
  );
}

function variantsOf({ run, resolvedTrees }: Baked): Variant[] {
  return Array.from(resolvedTrees, ([params, whole]) => {
    const layers = run.layers(params);
    return {
      params,
      layers: marked(run, layers),
      sopsLayers: marked(
        run,
        layers.filter(({ ingredient }) => ingredient?.kind === 'sops'),
      ),
      whole,
      written: placeUnder(run.target.base?.value ?? [], run.finish(whole)),
    };
  });
}

/** Notes the place of each value that a target takes for a secret, also one that a later layer overrides. */
function noteSecrets(target: string, trees: readonly Node[], places: SecretPlaces): void {
  const note = (node: Node, path: KeyPath): undefined => {
    if (node.kind === 'scalar') {
      remember(places, node.source.name, () => new Map()).set(
        node.start,
        `the secret ${describePath(path)} of the target \`${target}\``,
      );
    }
  };
  visit(trees, note, { flags: Flag.Secret });
}

/** The trees that hold a target's secrets: its layers and, since an included file is in none, its keys' fallbacks. */
function holdersOf(variants: readonly Variant[]): Node[] {
  const fallbacks = keysIn(...variants.map(({ whole }) => whole)).flatMap(({ key, baked }) =>
    key.secret && baked ? [placeUnder(key.path, baked)] : [],
  );
  return [...new Set(variants.flatMap(({ layers }) => layers)), ...fallbacks];
}

function checkMarks(run: TargetRun, variants: readonly Variant[]): void {
  const marks = new Map<Node, Marks>();
  const marksOf = (layer: Node): Marks => remember(marks, layer, () => marksIn(layer));
  const allLayers = new Set(variants.flatMap(({ layers }) => layers));
  const lists = [...allLayers].flatMap((layer) => marksOf(layer).lists);
  const missingIn = missingSecrets(variants.map(({ sopsLayers }) => sopsLayers));
  for (const { params, layers, sopsLayers, whole, written } of variants) {
    const report = run.reportFor(params);
    missingIn(sopsLayers).forEach(report);
    for (const [path, list] of lists) {
      warnOfLostMarks([list], nodeAt(written, path), path, report);
    }
    let scope: Scope | undefined;
    const scopeOf = (): Scope => (scope ??= run.scope(run.mix(params), params));
    for (const [path, reference] of layers.flatMap((layer) => marksOf(layer).references)) {
      const value = nodeAt(written, path);
      const isOverridden =
        value && (value.source !== reference.source || value.start !== reference.start);
      const lost = isOverridden && overriddenValue(reference, whole, scopeOf);
      warnOfLostMarks(lost ? [lost] : [], value, path, report);
    }
  }
}

/** Reports each secret that a target would write, and each that a variant's SOPS file lacks. `related` are not built. */
export function checkSecrets(baked: readonly Baked[], related: readonly TargetRun[]): void {
  const { host, log } = baked[0]?.run.session ?? {};
  if (
    !host ||
    !log ||
    (related.length === 0 && !baked.some(({ run }) => run.plan.startup.hasSecrets))
  ) {
    return;
  }
  const targets = baked.map((each) => ({ run: each.run, variants: variantsOf(each) }));
  const places: SecretPlaces = new Map();
  targets.forEach(({ run, variants }) => noteSecrets(run.target.name, holdersOf(variants), places));
  for (const run of related) {
    const layers = run.variants.flatMap((params) => quietly(() => run.layers(params)) ?? []);
    noteSecrets(run.target.name, marked(run, [...new Set(layers)]), places);
  }
  for (const { run, variants } of targets) {
    checkMarks(run, variants);
    const written = variants.map((variant) => variant.written);
    const wholes = variants.map(({ whole }) => whole);
    reportExposed(written, wholes, { host, places, target: run.target.name }, log.report);
  }
}
