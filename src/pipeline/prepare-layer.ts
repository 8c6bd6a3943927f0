import { fail, labelled, type Report } from '../diagnostics/problem.js';
import { Mixer, type MixOptions } from '../mix/mixer.js';
import { withRules } from '../mix/rules.js';
import type { Ingredient } from '../recipe/ingredient.js';
import { compile } from '../references/compile.js';
import type { Language } from '../references/language.js';
import type { Resolver } from '../references/resolver.js';
import type { Layer } from '../sources/source.js';
import { mapping } from '../tree/build.js';
import { describe } from '../tree/describe.js';
import { asSecret, asTyped } from '../tree/marks.js';
import { nest } from '../tree/nest.js';
import { Flag, type Mapping, type Node } from '../tree/node.js';
import type { LayerOptions } from '../tree/options.js';
import { type KeyPath, splitKey } from '../tree/path.js';
import { childOf, nodeAt, placeUnder } from '../tree/walk.js';

/** A layer that is ready to be mixed: cut, placed, and with its references and rules compiled. */
export interface ReadyLayer {
  /** Absent for the schema's defaults and for `--set`. */
  readonly ingredient: Ingredient | undefined;
  readonly options: MixOptions;
  readonly mixer: Mixer;
  /** A function where the layer depends on what is mixed before it. */
  readonly tree: Mapping | ((soFar: Resolver, report: Report) => Mapping | undefined);
}

export interface Preparation {
  readonly language: Language;
  /** The target's. */
  readonly options: LayerOptions;
  readonly ingredient?: Ingredient | undefined;
  readonly secret?: boolean | undefined;
}

function split(node: Node): Node {
  if (node.kind !== 'mapping') return node;
  return nest(
    Array.from(node.entries, ([key, value]) => [splitKey(key), value] as const),
    node,
  );
}

function asRoot(node: Node, ingredient: Ingredient | undefined): Mapping {
  if (node.kind === 'mapping') return node;
  if (node.kind === 'scalar' && node.value === null) return mapping(new Map(), node);
  const message = `the top level of ${node.source.name} must be a mapping, but it is ${node.kind === 'scalar' ? 'one value' : describe(node)}`;
  const hint = node.kind === 'scalar' ? 'write `key: value`, with a space after the colon; or give' : 'give';
  const places = [node, labelled(ingredient?.value, 'selected here')];
  return fail('not-a-mapping', message, places, `${hint} the ingredient an \`at\`, which places it under a key`);
}

/** Gives nothing if the layer has no part at the ingredient's `from`. */
export function prepareLayer(layer: Layer, preparation: Preparation, report: Report): ReadyLayer | undefined {
  const { language, ingredient, secret } = preparation;
  const options: MixOptions = {
    ...layer.defaults,
    ...preparation.options,
    ...ingredient?.options,
    spelling: layer.spelling,
  };
  const from: KeyPath = ingredient?.fields.path('from') ?? [];
  const at = ingredient?.fields.path('at') ?? [];
  const compiled = (node: Node, own: Report): Node =>
    secret ? asSecret(asTyped(node)) : compile(withRules(node), options.references ?? 'braces', language, own);
  const placed = (node: Node): Node => placeUnder(at, options.splitKeys ? split(node) : node, Flag.Split);
  const ready = (tree: ReadyLayer['tree']): ReadyLayer => ({ ingredient, options, mixer: new Mixer(options), tree });

  const { tree } = layer;
  if (typeof tree === 'function') {
    return ready((soFar, own) => {
      const part = nodeAt(tree(soFar.resolveAll(soFar.root(), () => undefined)), from);
      return part && asRoot(compiled(placed(part), own), ingredient);
    });
  }
  const part = nodeAt(tree, from);
  if (!part && !(tree.flags & (Flag.Tagged | Flag.Open))) return undefined;
  const whole = compiled(part ? placed(part) : tree, report);
  if (part && whole.kind !== 'deferred') return ready(asRoot(whole, ingredient));
  // A tag stands at the top or on the way to `from`, so it is evaluated when this layer's turn comes.
  return ready((soFar) => {
    const found = part ? whole : nodeAt(whole, from, (node, key) => childOf(node && soFar.open(node), key));
    return found && asRoot(part ? soFar.open(found) : placed(soFar.open(found)), ingredient);
  });
}
