// Compares two finished variants: their values key by key, and the environment variables that a
// deployment must set for them. A `Difference` holds raw nodes; a `Change` is safe to print.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. A `startup` node is a
// key that the generated `load` function reads from a variable when the program starts. Its baked
// fallback is the value from the files.
import { showPlace } from '../../base/diagnostics/source.js';
import { MASK } from '../../base/secrets/mask.js';
import type { Encoder } from '../../base/startup/encoder.js';
import { encodeKey, openKey } from '../../base/startup/planner.js';
import { TypeTable } from '../../base/startup/type-table.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import {
  getBakedFallback,
  listKeyUses,
  type KeyUse,
  withSectionsShown,
} from '../../base/tree/startup-value.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { getChild } from '../../base/tree/walk.js';
import {
  type DeploymentVariable,
  listDeploymentVariables,
} from '../../stages/emit/load/deployment-variables.js';
import type { Target } from '../../stages/project/project.js';
import { fingerprintNode, hasSecret, isSectionNode } from '../history/values.js';

/** What is compared of a finished variant. */
export interface ComparedVariant {
  readonly tree: Mapping;
  readonly variables: readonly DeploymentVariable[];
}

export function toComparedVariant(target: Target, tree: Mapping): ComparedVariant {
  // An object that exists only if a variable is set is one `startup` node. `withSectionsShown`
  // makes it a plain object, so that its keys are compared one by one.
  return { tree: withSectionsShown(tree), variables: listDeploymentVariables(target, tree) };
}

/** A key whose value is not the same in two trees. */
export interface Difference {
  readonly path: KeyPath;
  readonly from: Node | undefined;
  readonly to: Node | undefined;
}

/** A difference with its secrets masked. */
export interface KeyChangeReport {
  readonly key: string;
  readonly change: 'added' | 'removed' | 'changed';
  readonly from: unknown;
  readonly to: unknown;
  /** The file and line of the new value, or of the old one if the key was removed. */
  readonly place: string | undefined;
}

/**
 * Whether to compare key by key: one side is a non-empty object, and the other an object or absent.
 */
function areSections(from: Node | undefined, to: Node | undefined): boolean {
  return (
    [from, to].some(isSectionNode) && [from, to].every((node) => !node || node.kind === 'mapping')
  );
}

/** Compares trees. Variants share most of their nodes, so each pair of them is compared once. */
export class Comparer {
  readonly #known = new Map<Node | undefined, Map<Node | undefined, readonly Difference[]>>();

  between(from: Node | undefined, to: Node | undefined): readonly Difference[] {
    if (from === to) {
      return [];
    }
    const known = getOrCreate(
      this.#known,
      from,
      () => new Map<Node | undefined, readonly Difference[]>(),
    );
    return getOrCreate(known, to, () => {
      if (!areSections(from, to)) {
        return from && to && fingerprintNode(from) === fingerprintNode(to)
          ? []
          : [{ path: [], from, to }];
      }
      const keys = new Set(
        [from, to].flatMap((node) => (node?.kind === 'mapping' ? [...node.entries.keys()] : [])),
      );
      return [...keys].flatMap((key) =>
        this.between(getChild(from, key), getChild(to, key)).map((each) => ({
          ...each,
          path: [key, ...each.path],
        })),
      );
    });
  }
}

// Shorter secrets are not searched for, since they would match unrelated values.
const SHORTEST_SECRET = 4;

/** Lists the strings and numbers in a tree, as text: all, or only those marked secret. */
function collectStrings(tree: Node | undefined, which: 'secret' | 'all'): string[] {
  const pick = (node: Node): string[] => {
    if (node.kind === 'scalar') {
      return typeof node.value === 'boolean' || node.value === null ? [] : [String(node.value)];
    }
    return node.kind === 'startup' ? collectStrings(getBakedFallback(node), 'all') : [];
  };
  return collectFromNodes(tree, pick, which === 'secret' ? { flags: Flag.Secret } : {});
}

/**
 * Returns a function that masks and formats these differences. If a key is secret on one side only,
 * it is masked on both, and so is any other value that contains its text: the other side may have
 * used it in a URL, or had it under another name.
 */
export function createChangeFormatter(
  differences: Iterable<Difference>,
): (difference: Difference) => KeyChangeReport {
  const secrets = new Set<string>();
  for (const { from, to } of differences) {
    if (hasSecret(from) === hasSecret(to)) {
      continue;
    }
    const [secret, plain] = hasSecret(from) ? [from, to] : [to, from];
    // The plain side's values count too, except for an array, where only some items may be secret.
    const texts = [
      ...collectStrings(secret, 'secret'),
      ...(secret?.kind === 'list' ? [] : collectStrings(plain, 'all')),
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
export function listChangedKeys(from: Node, to: Node): KeyChangeReport[] {
  const differences = new Comparer().between(from, to);
  return differences.map(createChangeFormatter(differences));
}

/** A change to an environment variable that a deployment sets. It never holds a value. */
export interface VariableChange {
  readonly variable: string;
  /**
   * `required` and `optional` mean that the variable has become so. `retyped` means that its text
   * is converted or checked in another way.
   */
  readonly change: 'added' | 'removed' | 'renamed' | 'required' | 'optional' | 'retyped';
  /** The old name of a renamed variable. */
  readonly from?: string;
  /** The key that it gives, or the parameter that it chooses. */
  readonly subject: string;
  readonly required: boolean;
  readonly secret: boolean;
}

/** Indexes variables by name. If several keys share a variable, a required key wins. */
function indexByName(variables: readonly DeploymentVariable[]): Map<string, DeploymentVariable> {
  const byName = new Map<string, DeploymentVariable>();
  for (const variable of variables) {
    for (const name of variable.names) {
      const known = byName.get(name);
      if (!known || (variable.required && !known.required)) {
        byName.set(name, variable);
      }
    }
  }
  return byName;
}

function describeChange(
  variable: string,
  change: VariableChange['change'],
  { subject, required, secret }: DeploymentVariable,
): VariableChange {
  return { variable, change, subject, required, secret };
}

/** The variables that differ between two variants. A key that only moved is no change. */
export function compareVariables(
  before: readonly DeploymentVariable[],
  after: readonly DeploymentVariable[],
): VariableChange[] {
  const [old, now] = [indexByName(before), indexByName(after)];
  const changes: VariableChange[] = [];
  const renamed = new Set<string>();
  for (const [name, variable] of now) {
    // The same key or parameter (`subject`) in the old variant. `names` are all its variables.
    const earlier = before.find(
      ({ kind, subject }) => kind === variable.kind && subject === variable.subject,
    );
    const dropped = earlier?.names.find((each) => !variable.names.includes(each));
    const wasRequired = old.get(name)?.required;
    if (dropped !== undefined && !earlier?.names.includes(name)) {
      renamed.add(dropped);
      changes.push({ ...describeChange(name, 'renamed', variable), from: dropped });
    } else if (wasRequired === undefined) {
      // A new alias for a key that was already required is not itself required.
      const required = variable.required && !earlier?.required;
      changes.push(describeChange(name, 'added', { ...variable, required }));
    } else if (wasRequired !== variable.required) {
      changes.push(describeChange(name, variable.required ? 'required' : 'optional', variable));
    }
  }
  const removed = [...old].filter(([name]) => !now.has(name) && !renamed.has(name));
  return [...changes, ...removed.map(([name, each]) => describeChange(name, 'removed', each))];
}

/**
 * An `Encoder` turns a key into calls of the runtime's functions. This one only records each call
 * as data, which can be compared.
 */
const DESCRIBING = {
  call: (...call: unknown[]) => call,
  value: fingerprintNode,
} as unknown as Encoder;

/** Returns a string that is equal for keys whose variables `load` converts and checks alike. */
function fingerprintReading(use: KeyUse): string {
  const types = new TypeTable(DESCRIBING, { allowsUnknown: false });
  // What `load` would be told of the key. `types.named` has the named types that `type` refers to.
  const { type, keepsEmpty, reader } = encodeKey(openKey(use), DESCRIBING, types);
  return toJson({ type, keepsEmpty, reader, named: types.named });
}

/** The variables of a variant whose key has another type or other rules than it had. */
export function listRetypedVariables(from: ComparedVariant, to: ComparedVariant): VariableChange[] {
  const [old, now] = [from, to].map(
    ({ tree }) => new Map(listKeyUses(tree).map((use) => [showPath(use.key.path), use])),
  );
  return to.variables.flatMap((variable) => {
    const [before, after] = [old?.get(variable.subject), now?.get(variable.subject)];
    const isRetyped =
      variable.kind === 'key' &&
      before &&
      after &&
      fingerprintReading(before) !== fingerprintReading(after);
    return isRetyped ? describeChange(after.key.env, 'retyped', variable) : [];
  });
}
