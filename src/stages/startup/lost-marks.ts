// Warns when a later layer puts a plain value where a secret was. A tag normally makes a key secret
// in all layers, by its path. That fails in two cases: an array item has no fixed path, and an
// object reached through a reference is tagged at another path.
//
// A layer is one source of values, such as a file, and the tag is `!Mask`. For example, one layer
// has `users: [{ name: a, key: !Mask x }]`, and a later one `users: [{ name: a, key: y }]`: `y`
// would be written to the output.
import {
  tryStep,
  ignore,
  labelPlace,
  type Report,
  warning,
} from '../../base/diagnostics/problem.js';
import { hideInExcerpts } from '../../base/secrets/mark-secret.js';
import { describePath } from '../../base/tree/describe.js';
import {
  type Deferred,
  Flag,
  type Node,
  readTagAction,
  type EvaluationScope,
} from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { getBakedFallback } from '../../base/tree/startup-value.js';
import { isSameValue } from '../../base/tree/value.js';
import { getChild, listChildren, findNode } from '../../base/tree/walk.js';

/** The arrays and references of a layer that may hold secrets with no fixed path. */
export interface Marks {
  readonly lists: (readonly [KeyPath, Node])[];
  readonly references: (readonly [KeyPath, Deferred])[];
}

/**
 * Whether a value is just a reference to a key, or a YAML alias of a secret. Evaluating those has
 * no side effects. `form` is how the value was written, and `refer` is the action of the tag
 * `!Ref`.
 */
function isReference(node: Deferred): boolean {
  const kind = node.form?.kind;
  return kind === 'key' || kind === 'alias' || readTagAction(node) === 'refer';
}

export function findUnfixedMarks(layer: Node): Marks {
  const marks: Marks = { lists: [], references: [] };
  const visit = (node: Node, path: KeyPath): void => {
    // A `rule` wraps a value, as `!Append` does. A collection has the flags of all that is inside
    // it.
    if (node.kind === 'rule' && node.value) {
      visit(node.value, path);
    } else if (node.kind === 'list' && node.flags & Flag.Secret) {
      marks.lists.push([path, node]);
    } else if (node.kind === 'deferred' && isReference(node)) {
      marks.references.push([path, node]);
    } else if (node.kind === 'mapping' && node.flags & (Flag.Secret | Flag.Deferred)) {
      node.entries.forEach((child, key) => visit(child, [...path, key]));
    }
  };
  visit(layer, []);
  return marks;
}

/**
 * Whether a value is itself a secret. A URL built from a secret is not: its replacement may well
 * hold no password.
 */
function isSecretValue(node: Node): boolean {
  // A `startup` value waits for variables. Its formula is a `key` if it is one variable's value.
  const isWhole =
    node.kind === 'startup' ? node.formula.kind === 'key' && node.formula.key.secret : true;
  return (
    (node.flags & Flag.Secret) !== 0 && isWhole && node.kind !== 'mapping' && node.kind !== 'list'
  );
}

/**
 * Finds the items that `item` replaces: those with the same first property, such as `name`, or else
 * all of them.
 */
function counterparts(items: readonly Node[], item: Node): readonly Node[] {
  const [[key, name] = []] = item.kind === 'mapping' ? item.entries : [];
  const named =
    key === undefined ? [] : items.filter((each) => isSameValue(getChild(each, key), name));
  return named.length > 0 ? named : items;
}

/**
 * Warns of each plain value in `written` at a path where all the `marked` trees have a secret.
 * `written` is what goes to the output at `path`, and `marked` is what other layers had there.
 */
export function warnOfLostMarks(
  marked: readonly Node[],
  written: Node | undefined,
  path: KeyPath,
  report: Report,
): void {
  // A key that is read from an environment variable still writes its fallback from the files.
  const value = getBakedFallback(written) ?? written;
  if (
    !written ||
    !value ||
    !marked.some(({ flags }) => flags & Flag.Secret) ||
    isSecretValue(written)
  ) {
    return;
  }
  if (value.kind === 'scalar' && (value.value ?? '') !== '' && marked.every(isSecretValue)) {
    // Mask the value in the source line that the warning shows.
    hideInExcerpts(value);
    const message = `${describePath(path)} is written to the output, though it stands in the place of a secret`;
    const places = [value, labelPlace(marked[0], 'the secret')];
    const hint = 'mark it too, with !Mask or in the schema';
    return report({ ...warning('written-secret', message, places, hint), key: showPath(path) });
  }
  const items = marked.flatMap((node) => (node.kind === 'list' ? node.items : []));
  for (const [key, child] of listChildren(value)) {
    const below =
      value.kind === 'list'
        ? counterparts(items, child)
        : marked.flatMap((node) => getChild(node, key) ?? []);
    warnOfLostMarks(marked.every(isSecretValue) ? marked : below, child, [...path, key], report);
  }
}

/** Evaluates a reference that a later layer overrode, to see what it would have given. */
export function overriddenValue(
  reference: Deferred,
  whole: Node,
  scopeOf: () => EvaluationScope,
): Node | undefined {
  // A plain reference knows its path, so it is just looked up. Any other is evaluated, ignoring
  // errors.
  const [path] = reference.reads ?? [];
  return path ? findNode(whole, path) : tryStep(ignore, () => scopeOf().resolve(reference));
}
