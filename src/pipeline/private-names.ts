// Removes private values from a model before a browser's modules are printed. If a `.env`
// ingredient has `inline` prefixes, such as `VITE_`, its other names are private. Those are
// start-up keys, so what is removed is their fallback (`baked`), also where another value's formula
// uses it.
//
// A start-up key is read from a variable when the program starts, and falls back on the value from
// the files. A model has the finished values of each variant: each choice of parameters.
import { startupNode } from '../base/tree/build.js';
import { getOrCreate } from '../base/tree/memo.js';
import { Flag, type Mapping, type Node, type StartupValue } from '../base/tree/node.js';
import { type KeyPath, showPath } from '../base/tree/path.js';
import { iterateLeaves, mapChildren } from '../base/tree/walk.js';
import type { TargetModel, FinishedVariant } from '../stages/emit/model.js';
import type { TargetRun } from './target-run.js';

type IsPrivate = (path: KeyPath) => boolean;

/** Mixing may respell a key, so paths are compared in lower case. */
const toLowerCasePath = (path: KeyPath): string => showPath(path).toLowerCase();

/** The paths of the private names, from the root of the mixed tree. */
function findPrivatePaths(run: TargetRun): KeyPath[] {
  const selected = [
    ...run.variants.map((each) => run.layers(each)),
    // With the uncommitted files, such as .env.local.
    run.overlay.layers(run.active),
  ];
  const layers = [...new Set(selected.flat())].filter((each) => each.ingredient?.kind === 'dotenv');
  const prefixes = layers.flatMap(({ ingredient }) => ingredient?.fields.texts('inline') ?? []);
  if (prefixes.length === 0) {
    return [];
  }
  // A layer's `declarations` has a deferred node for each name that it makes a start-up key.
  return layers
    .flatMap(({ declarations }) => (declarations ? [...iterateLeaves(declarations)] : []))
    .filter(([, node]) => node.kind === 'deferred')
    .map(([path]) => path)
    .filter((path) => !prefixes.some((prefix) => path.at(-1)?.startsWith(prefix)));
}

/**
 * Removes the fallbacks of private keys from a formula, which says how a value is made at start-up.
 * `text` and `choice` make a string from `parts`. A `section` is an optional object, whose keys are
 * in `baked`. The remaining kind is one key.
 */
function dropFromFormula(node: StartupValue, isPrivate: IsPrivate): StartupValue {
  const { formula } = node;
  if (formula.kind === 'text' || formula.kind === 'choice') {
    const parts = formula.parts.map((part) =>
      typeof part === 'string' ? part : dropFromFormula(part, isPrivate),
    );
    const isSame = parts.every((part, i) => part === formula.parts[i]);
    return isSame ? node : startupNode({ ...formula, parts }, node, node.flags);
  }
  if (formula.kind === 'section') {
    const baked = dropFallbacks(formula.baked, isPrivate);
    return baked === formula.baked ? node : startupNode({ ...formula, baked }, node, node.flags);
  }
  const isHidden = !formula.baked || isPrivate(formula.key.path);
  const baked = isHidden ? undefined : dropFallbacks(formula.baked, isPrivate);
  return baked === formula.baked ? node : startupNode({ ...formula, baked }, node, node.flags);
}

function dropFallbacks(node: Node, isPrivate: IsPrivate): Node {
  if (node.kind === 'startup') {
    return dropFromFormula(node, isPrivate);
  }
  return node.flags & Flag.AwaitsStartup
    ? mapChildren(node, (child) => dropFallbacks(child, isPrivate))
    : node;
}

/**
 * Removes private names that are plain values: one that only an uncommitted file has is no start-up
 * key.
 */
function dropBakedNames(tree: Mapping, path: KeyPath, isPrivate: IsPrivate): Mapping {
  return mapChildren(tree, (child, key) => {
    if (child.kind === 'mapping') {
      return dropBakedNames(child, [...path, key], isPrivate);
    }
    return child.kind !== 'startup' && isPrivate([...path, key]) ? undefined : child;
  });
}

/** The model that a browser may have. It is the same object if there is nothing to hide. */
export function hidePrivateValues(model: TargetModel, run: TargetRun): TargetModel {
  const paths = new Set(findPrivatePaths(run).map(toLowerCasePath));
  if (paths.size === 0) {
    return model;
  }
  const isPrivate: IsPrivate = (path) => paths.has(toLowerCasePath(path));
  // A model's trees start at the target's `base` key, but the private paths at the root.
  const base = model.target.base?.value ?? [];
  const hideInTree = (tree: Mapping): Mapping => {
    const open = mapChildren(tree, (child) => dropFallbacks(child, isPrivate));
    return dropBakedNames(open, base, isPrivate);
  };
  // Cached, so that `active` is still the same object as its entry in `variants`.
  const hidden = new Map<FinishedVariant, FinishedVariant>();
  const hide = (variant: FinishedVariant): FinishedVariant =>
    getOrCreate(hidden, variant, () => {
      // `input` is the tree for a validator that runs at start-up. It is printed too.
      const [tree, input] = [hideInTree(variant.tree), variant.input && hideInTree(variant.input)];
      return tree === variant.tree && input === variant.input
        ? variant
        : { ...variant, tree, input };
    });
  const forBrowser = { ...model, variants: model.variants.map(hide), active: hide(model.active) };
  return [...hidden].every(([before, after]) => before === after) ? model : forBrowser;
}
