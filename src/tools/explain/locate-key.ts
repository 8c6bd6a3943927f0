// Finds the key that a user entered for `explain`, such as `db.host`, or fails with a hint.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. Its tree is mixed from
// layers (files and other sources). `base` is the path of the section that the target emits as its
// root. A user enters keys relative to it.
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { describeVariants } from '../../base/diagnostics/describe-variants.js';
import { diagnoseMissingPath } from '../../stages/references/missing-key.js';
import { describePath } from '../../base/tree/describe.js';
import type { Node } from '../../base/tree/node.js';
import { ignoresCase } from '../../base/options/options.js';
import {
  chooseKeyReading,
  type KeyPath,
  listKeyReadings,
  showPath,
  toLooseKey,
} from '../../base/tree/path.js';
import type { Params } from '../../base/tree/params.js';
import { withSectionsShown } from '../../base/tree/startup-value.js';
import { findPropertyByPath } from '../../base/types/type.js';
import { getChild, iterateLeaves, findNode } from '../../base/tree/walk.js';
import { listTurns } from '../history/history.js';

/**
 * Returns a path as the tree spells it, or `undefined` if it is absent. Several parts may be one
 * key that contains dots, and case may differ.
 */
function matchSpelling(
  node: Node | undefined,
  path: KeyPath,
  ignoreCase: boolean,
): KeyPath | undefined {
  if (!node || path.length === 0) {
    return node && [];
  }
  for (let length = 1; length <= path.length; length++) {
    const entered = path.slice(0, length).join('.');
    const others =
      ignoreCase && node.kind === 'mapping' && !node.entries.has(entered)
        ? [...node.entries.keys()]
        : [];
    const key = others.find((name) => name.toLowerCase() === entered.toLowerCase()) ?? entered;
    const rest = matchSpelling(getChild(node, key), path.slice(length), ignoreCase);
    if (rest) {
      return [key, ...rest];
    }
  }
  return undefined;
}

/** The hint for a missing key: where else it is set, or a key with a similar name. */
function suggestKey(run: TargetRun, path: KeyPath, resolved: Node): string {
  const base = run.target.base?.value ?? [];
  const has = (params: Params): boolean =>
    tryStep(ignore, () => findNode(run.mix(params), [...base, ...path])) !== undefined;
  const others = new Set(run.variants.filter(has));
  if (others.size > 0) {
    return `it is set only in ${describeVariants(others, run.variants).join('; ')}`;
  }
  // `overlay` adds the uncommitted local layers to `active`, the variant that is shown.
  const local = tryStep(ignore, () => findNode(run.overlay.mix(run.active), [...base, ...path]));
  if (local) {
    return `only a local layer sets it, at ${showPlace(local)}`;
  }
  const root = findNode(resolved, base) ?? resolved;
  const { text: hint, isTypo } = diagnoseMissingPath(path, (parent) => findNode(root, parent));
  if (isTypo) {
    return hint;
  }
  const last = toLooseKey(path.at(-1) ?? '');
  const alike = Array.from(iterateLeaves(root), ([each]) => each).filter(
    (each) => toLooseKey(each.at(-1) ?? '') === last,
  );
  return alike.length > 0 ? `did you mean ${formatNameList(alike.map(showPath), 'or', 5)}?` : hint;
}

/**
 * Returns an entered key's path from the root of a variant's mixed tree. It is tried below `base`
 * first. It also finds a key that a layer removed, that only the schema has, or that is inside an
 * unresolved value.
 */
function findKey(run: TargetRun, params: Params, entered: string): KeyPath | undefined {
  const ignoreCase = ignoresCase(run.target.options);
  const base = run.target.base?.value ?? [];
  // `withSectionsShown` makes plain objects of those that exist only if a variable is set.
  const resolved = withSectionsShown(run.resolve(params));
  // The final tree, and then the tree after each layer.
  const trees = [resolved, ...listTurns(run, params).map(({ after }) => after)];
  // A text may have several readings: `a:b` may be two keys, or one key with a colon.
  for (const path of listKeyReadings(entered).flatMap((each) => [[...base, ...each], each])) {
    const found = trees.map((tree) => matchSpelling(tree, path, ignoreCase)).find(Boolean);
    if (found) {
      return found;
    }
    // Whether an ancestor has no value yet: it failed to resolve, or is read at start-up.
    const isOpen = (_: string, i: number): boolean =>
      /deferred|startup/.test(findNode(resolved, path.slice(0, i))?.kind ?? '');
    if (findPropertyByPath(run.plan.schema?.type, path) || path.some(isOpen)) {
      return path;
    }
  }
  return undefined;
}

/** Returns an entered key's path in the first of `variants` that has it. */
export function locateKey(run: TargetRun, variants: readonly Params[], entered: string): KeyPath {
  for (const params of variants) {
    const found = findKey(run, params, entered);
    if (found) {
      return found;
    }
  }
  const base = run.target.base?.value ?? [];
  const resolved = withSectionsShown(run.resolve(variants[0] ?? run.active));
  const isSet = (path: KeyPath): boolean => findNode(resolved, [...base, ...path]) !== undefined;
  // The reading with the longest prefix that exists.
  const meant = chooseKeyReading(listKeyReadings(entered), isSet);
  const message = `there is no key ${describePath(meant)}`;
  return fail('unknown-key', message, undefined, suggestKey(run, meant, resolved));
}
