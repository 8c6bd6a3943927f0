import { fail, ignore, labelPlace, type Report } from '../../base/diagnostics/problem.js';
import { Mixer, type MixOptions } from '../../stages/mix/mixer.js';
import { convertRuleObjects } from '../../stages/mix/rules.js';
import { isExact } from '../../stages/mix/spelling.js';
import type { SelectedIngredient } from '../../stages/recipe/ingredient.js';
import { compileReferences } from '../../stages/references/compile.js';
import type { ReferenceServices } from '../../stages/references/language.js';
import type { Resolver } from '../../stages/references/resolver.js';
import type { Layer } from '../../stages/sources/source.js';
import { mapping } from '../../base/tree/build.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import {
  findNode,
  getChild,
  getChildIgnoringCase,
  placeUnder,
  toLiteralTree,
} from '../../base/tree/walk.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { nestPairs } from '../../base/tree/nest.js';
import { Flag, isNull, type Mapping, type Node } from '../../base/tree/node.js';
import type { LayerOptions } from '../../base/options/options.js';
import { type KeyPath, splitKey } from '../../base/tree/path.js';

// Turns a layer, as a source returned it, into one that can be mixed: takes the part at the
// ingredient's `from`, places it under its `at`, and compiles its references, tags and mixing
// rules.
//
// An ingredient is the setting that names a source, and a layer is the tree of values that it gave.
// `{ file: a.yml, from: db, at: main }` turns `{ db: { port: 1 } }` into `{ main: { port: 1 } }`.

/** A prepared layer. */
export interface ReadyLayer {
  /** Absent for the schema's defaults and for `--set`. */
  readonly ingredient: SelectedIngredient | undefined;
  readonly options: MixOptions;
  readonly mixer: Mixer;
  /** A tree that is not mixed, and only marks keys as read from variables at start-up. */
  readonly declarations?: Node | undefined;
  /**
   * Whether an environment variable that is set now changes its values. Only uncommitted output
   * shows that.
   */
  readonly overlays?: boolean | undefined;
  /** A function where the layer depends on what is mixed before it. */
  readonly tree: Mapping | ((soFar: Resolver, report: Report) => Mapping | undefined);
}

interface Preparation {
  readonly language: ReferenceServices;
  /** The target's options, which the ingredient's own override. */
  readonly options: LayerOptions;
  readonly ingredient?: SelectedIngredient | undefined;
  /**
   * Set for a secret source, such as a vault. All its values are then flagged as secret, and none
   * is read as a reference.
   */
  readonly secret?: boolean | undefined;
}

/** For the option `splitKeys`: `{ 'a.b': 1, a__c: 2 }` gives `{ a: { b: 1, c: 2 } }`. */
function nestSplitKeys(node: Node): Node {
  if (node.kind !== 'mapping') {
    return node;
  }
  return nestPairs(
    Array.from(convertRuleObjects(node).entries, ([key, value]) => [splitKey(key), value] as const),
    node,
  );
}

function requireMapping(node: Node, ingredient: SelectedIngredient | undefined): Mapping {
  if (node.kind === 'mapping') {
    return node;
  }
  // A `rule` wraps a value with how to mix it, as `!Replace` does. The top level always merges.
  if (node.kind === 'rule' && node.value?.kind === 'mapping') {
    return node.value;
  }
  if (isNull(node)) {
    return mapping(new Map(), node);
  }
  const found = node.kind === 'scalar' ? 'one value' : describeNode(node);
  const message = `the top level of ${node.source.name} must be an object, but it is ${found}`;
  const hint =
    node.kind === 'scalar' ? 'write `key: value`, with a space after the colon; or give' : 'give';
  const places = [node, labelPlace(ingredient?.value, 'selected here')];
  return fail(
    'not-a-mapping',
    message,
    places,
    `${hint} the ingredient an \`at\`, which places it under a key`,
  );
}

/** A layer's options: the source's defaults, then the target's, then the ingredient's. */
function combineOptions(
  layer: Layer,
  { options, ingredient, secret }: Preparation,
  at: KeyPath,
): MixOptions {
  const isDotenv = typeof layer.tree === 'object' && layer.tree.source.format === 'env' && !secret;
  return {
    ...layer.defaults,
    ...options,
    ...ingredient?.options,
    // These three tell the mixer how flat names, such as `DB_HOST`, are matched to known keys.
    spelling: layer.spelling,
    namesVariables: layer.namesVariables,
    isLocalDotenv: ingredient?.only === 'local' && isDotenv && at.length === 0,
    // So many outer levels come from `at`, and keep their spelling.
    placed: at.length,
  };
}

/** Returns `undefined` if the layer has nothing at the ingredient's `from`. */
export function prepareLayer(
  layer: Layer,
  preparation: Preparation,
  report: Report,
): ReadyLayer | undefined {
  const { language, ingredient, secret } = preparation;
  const at = ingredient?.fields.path('at') ?? [];
  const options = combineOptions(layer, preparation, at);
  const from: KeyPath = ingredient?.fields.path('from') ?? [];
  const declared = findNode(layer.declarations, from);
  // `convertRuleObjects` reads `{ cascade: append, value }` as `!Append`. Compiling turns each
  // reference and tag into a `deferred` node, which is evaluated later.
  const compiled = (node: Node, own: Report): Node =>
    secret
      ? markSecret(toLiteralTree(node))
      : compileReferences(convertRuleObjects(node), options.references ?? 'braces', language, own);
  // With the flag, the objects that `at` adds always merge with those of earlier layers.
  const placed = (node: Node): Node =>
    placeUnder(at, options.splitKeys ? nestSplitKeys(node) : node, Flag.FromNestedName);
  const ready = (tree: ReadyLayer['tree']): ReadyLayer => ({
    ingredient,
    options,
    mixer: new Mixer(options),
    overlays: layer.overlays,
    declarations: declared && placeUnder(at, declared),
    tree,
  });

  // `from` ignores case if the layer's own keys do.
  const child = isExact(options) ? getChild : getChildIgnoringCase;
  const partOf = (node: Node, step = child): Node | undefined =>
    (options.splitKeys && from.length > 0
      ? findNode(nestSplitKeys(node), from, step)
      : undefined) ?? findNode(node, from, step);

  const { tree } = layer;
  // Such a source computes its tree from the resolved values of the earlier layers.
  if (typeof tree === 'function') {
    return ready((soFar, own) => {
      const part = partOf(tree(soFar.resolveAll(soFar.root(), ignore)));
      return part && requireMapping(compiled(placed(part), own), ingredient);
    });
  }
  // The nodes on the way to `from`. One that is not yet evaluated may still give the part.
  const passed: (Node | undefined)[] = [];
  const part = partOf(tree, (node, key) => {
    passed.push(node);
    return child(node, key);
  });
  if (!part && !passed.some((node) => node?.kind === 'tagged' || node?.kind === 'deferred')) {
    return undefined;
  }
  const whole = compiled(part ? placed(part) : tree, report);
  if (part && whole.kind !== 'deferred') {
    return ready(requireMapping(whole, ingredient));
  }
  // There is a tag at the root or on the way to `from`, so the layer is known only during mixing.
  // `soFar.open` evaluates a node against the layers before this one.
  return ready((soFar) => {
    if (part) {
      return requireMapping(placed(soFar.open(whole)), ingredient);
    }
    const opened = (node: Node | undefined): Node | undefined =>
      node?.kind === 'rule' ? opened(node.value) : node && soFar.open(node);
    const found = partOf(whole, (node, key) => child(opened(node), key));
    if (found || ingredient?.optional) {
      return found && requireMapping(placed(soFar.open(found)), ingredient);
    }
    return fail(
      'bad-source',
      `${tree.source.name} has no ${describePath(from)}`,
      ingredient?.fields.get('from'),
    );
  });
}
