import { fail, ignore, labelled, type Report } from '../../base/diagnostics/problem.js';
import { Mixer, type MixOptions } from '../../stages/mix/mixer.js';
import { withRules } from '../../stages/mix/rules.js';
import { isExact } from '../../stages/mix/spelling.js';
import type { Ingredient } from '../../stages/recipe/ingredient.js';
import { compile } from '../../stages/references/compile.js';
import type { Language } from '../../stages/references/language.js';
import type { Resolver } from '../../stages/references/resolver.js';
import type { Layer } from '../../stages/sources/source.js';
import { mapping } from '../../base/tree/build.js';
import { describe, describePath } from '../../base/tree/describe.js';
import { asTyped } from '../../base/tree/marks.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { nest } from '../../base/tree/nest.js';
import { Flag, isNull, type Mapping, type Node } from '../../base/tree/node.js';
import type { LayerOptions } from '../../base/options/options.js';
import { type KeyPath, splitKey } from '../../base/tree/path.js';
import { childInAnyCase, childOf, nodeAt, placeUnder } from '../../base/tree/walk.js';

/** A layer that is ready to be mixed: cut, placed, and with its references and rules compiled. */
export interface ReadyLayer {
  /** Absent for the schema's defaults and for `--set`. */
  readonly ingredient: Ingredient | undefined;
  readonly options: MixOptions;
  readonly mixer: Mixer;
  readonly declarations?: Node | undefined;
  readonly overlays?: boolean | undefined;
  /** A function where the layer depends on what is mixed before it. */
  readonly tree: Mapping | ((soFar: Resolver, report: Report) => Mapping | undefined);
}

interface Preparation {
  readonly language: Language;
  /** The target's. */
  readonly options: LayerOptions;
  readonly ingredient?: Ingredient | undefined;
  readonly secret?: boolean | undefined;
}

function split(node: Node): Node {
  if (node.kind !== 'mapping') {
    return node;
  }
  return nest(
    Array.from(withRules(node).entries, ([key, value]) => [splitKey(key), value] as const),
    node,
  );
}

function asRoot(node: Node, ingredient: Ingredient | undefined): Mapping {
  if (node.kind === 'mapping') {
    return node;
  }
  // The top level always merges, whatever its rule says.
  if (node.kind === 'rule' && node.value?.kind === 'mapping') {
    return node.value;
  }
  if (isNull(node)) {
    return mapping(new Map(), node);
  }
  const found = node.kind === 'scalar' ? 'one value' : describe(node);
  const message = `the top level of ${node.source.name} must be an object, but it is ${found}`;
  const hint =
    node.kind === 'scalar' ? 'write `key: value`, with a space after the colon; or give' : 'give';
  const places = [node, labelled(ingredient?.value, 'selected here')];
  return fail(
    'not-a-mapping',
    message,
    places,
    `${hint} the ingredient an \`at\`, which places it under a key`,
  );
}

/** Gives nothing if the layer has no part at the ingredient's `from`. */
export function prepareLayer(
  layer: Layer,
  preparation: Preparation,
  report: Report,
): ReadyLayer | undefined {
  const { language, ingredient, secret } = preparation;
  const at = ingredient?.fields.path('at') ?? [];
  const isDotenv = typeof layer.tree === 'object' && layer.tree.source.format === 'env' && !secret;
  const options: MixOptions = {
    ...layer.defaults,
    ...preparation.options,
    ...ingredient?.options,
    spelling: layer.spelling,
    namesVariables: layer.namesVariables,
    isLocalDotenv: ingredient?.only === 'local' && isDotenv && at.length === 0,
    placed: at.length,
  };
  const from: KeyPath = ingredient?.fields.path('from') ?? [];
  const declared = nodeAt(layer.declarations, from);
  const compiled = (node: Node, own: Report): Node =>
    secret
      ? markSecret(asTyped(node))
      : compile(withRules(node), options.references ?? 'braces', language, own);
  const placed = (node: Node): Node =>
    placeUnder(at, options.splitKeys ? split(node) : node, Flag.FromNestedName);
  const ready = (tree: ReadyLayer['tree']): ReadyLayer => ({
    ingredient,
    options,
    mixer: new Mixer(options),
    overlays: layer.overlays,
    declarations: declared && placeUnder(at, declared),
    tree,
  });

  const child = isExact(options) ? childOf : childInAnyCase;
  const partOf = (node: Node, step = child): Node | undefined =>
    (options.splitKeys && from.length > 0 ? nodeAt(split(node), from, step) : undefined) ??
    nodeAt(node, from, step);

  const { tree } = layer;
  if (typeof tree === 'function') {
    return ready((soFar, own) => {
      const part = partOf(tree(soFar.resolveAll(soFar.root(), ignore)));
      return part && asRoot(compiled(placed(part), own), ingredient);
    });
  }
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
    return ready(asRoot(whole, ingredient));
  }
  // A tag stands at the top or on the way to `from`, so it is evaluated when this layer's turn comes.
  return ready((soFar) => {
    if (part) {
      return asRoot(placed(soFar.open(whole)), ingredient);
    }
    const opened = (node: Node | undefined): Node | undefined =>
      node?.kind === 'rule' ? opened(node.value) : node && soFar.open(node);
    const found = partOf(whole, (node, key) => child(opened(node), key));
    if (found || ingredient?.optional) {
      return found && asRoot(placed(soFar.open(found)), ingredient);
    }
    return fail(
      'bad-source',
      `${tree.source.name} has no ${describePath(from)}`,
      ingredient?.fields.get('from'),
    );
  });
}
