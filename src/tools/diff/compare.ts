import { MASK } from '../../base/secrets/mask.js';
import { showPlace } from '../../base/diagnostics/source.js';
import { bakedOf, withSectionsShown } from '../../base/tree/startup-value.js';
import { remember } from '../../base/tree/memo.js';
import { type Mapping, type Node, Flag } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { childOf } from '../../base/tree/walk.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import {
  type DeploymentVariable,
  listDeploymentVariables,
} from '../../stages/emit/load/deployment-variables.js';
import type { Target } from '../../stages/project/project.js';
import { fingerprint, hasSecret, isSection } from '../history/values.js';

/** What is compared of a finished variant. */
export interface ComparedVariant {
  readonly tree: Mapping;
  readonly variables: readonly DeploymentVariable[];
}

export function toComparedVariant(target: Target, tree: Mapping): ComparedVariant {
  return { tree: withSectionsShown(tree), variables: listDeploymentVariables(target, tree) };
}

/** A key whose value is not the same in two trees. */
export interface Difference {
  readonly path: KeyPath;
  readonly from: Node | undefined;
  readonly to: Node | undefined;
}

/** A difference as it may be shown. */
export interface Change {
  readonly key: string;
  readonly change: 'added' | 'removed' | 'changed';
  readonly from: unknown;
  readonly to: unknown;
  /** Where the second value is set, else where the first was. */
  readonly place: string | undefined;
}

/** Both sides are followed key by key if they are sections, or if one is and the other is absent. */
function areSections(from: Node | undefined, to: Node | undefined): boolean {
  return [from, to].some(isSection) && [from, to].every((node) => !node || node.kind === 'mapping');
}

/** Compares trees. Variants share most of their nodes, so each pair of them is compared once. */
export class Comparer {
  readonly #known = new Map<Node | undefined, Map<Node | undefined, readonly Difference[]>>();

  between(from: Node | undefined, to: Node | undefined): readonly Difference[] {
    if (from === to) {
      return [];
    }
    const known = remember(
      this.#known,
      from,
      () => new Map<Node | undefined, readonly Difference[]>(),
    );
    return remember(known, to, () => {
      if (!areSections(from, to)) {
        return from && to && fingerprint(from) === fingerprint(to) ? [] : [{ path: [], from, to }];
      }
      const keys = new Set(
        [from, to].flatMap((node) => (node?.kind === 'mapping' ? [...node.entries.keys()] : [])),
      );
      return [...keys].flatMap((key) =>
        this.between(childOf(from, key), childOf(to, key)).map((each) => ({
          ...each,
          path: [key, ...each.path],
        })),
      );
    });
  }
}

// A shorter text would be found in values that have nothing to do with it.
const SHORTEST_SECRET = 4;

function textsIn(tree: Node | undefined, which: 'secret' | 'all'): string[] {
  const pick = (node: Node): string[] => {
    if (node.kind === 'scalar') {
      return typeof node.value === 'boolean' || node.value === null ? [] : [String(node.value)];
    }
    return node.kind === 'startup' ? textsIn(bakedOf(node), 'all') : [];
  };
  return collectFromNodes(tree, pick, which === 'secret' ? { flags: Flag.Secret } : {});
}

/**
 * Gives the way to show these differences. A key that is secret on one side is hidden on both. The other side does not
 * know it for a secret, so its text is also hidden wherever that side has used it, or had it under another name.
 */
export function showerOf(differences: Iterable<Difference>): (difference: Difference) => Change {
  const secrets = new Set<string>();
  for (const { from, to } of differences) {
    if (hasSecret(from) === hasSecret(to)) {
      continue;
    }
    const [secret, plain] = hasSecret(from) ? [from, to] : [to, from];
    const texts = [
      ...textsIn(secret, 'secret'),
      ...(secret?.kind === 'list' ? [] : textsIn(plain, 'all')),
    ];
    for (const text of texts) {
      if (text.length >= SHORTEST_SECRET) {
        secrets.add(toJson(text).slice(1, -1));
      }
    }
  }
  const repeatsSecret = (node: Node | undefined): boolean => {
    const text = node && secrets.size > 0 ? toJson(toValue(node, 'shown')) : '';
    return [...secrets].some((secret) => text.includes(secret));
  };
  return ({ path, from, to }) => {
    const isHidden = [from, to].some((node) => hasSecret(node) || repeatsSecret(node));
    const show = (node: Node | undefined): unknown =>
      node && (isHidden ? MASK : toValue(node, 'shown'));
    const at = to ?? from;
    const ofExisting = to ? 'changed' : 'removed';
    const change = from ? ofExisting : 'added';
    return {
      key: showPath(path),
      change,
      from: show(from),
      to: show(to),
      place: at && showPlace(at),
    };
  };
}

/** The keys that differ between two finished variants. */
export function changesBetween(from: Node, to: Node): Change[] {
  const differences = new Comparer().between(from, to);
  return differences.map(showerOf(differences));
}
