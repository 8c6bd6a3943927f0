import { MASK } from '../../base/secrets/mask.js';
import { attempt, fail, ignore, type Report } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import { pickNode } from '../../base/types/pick.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { describePath } from '../../base/tree/describe.js';
import { startupKeyOf, withSectionsShown } from '../../base/tree/startup-value.js';
import type { Node } from '../../base/tree/node.js';
import { type KeyPath, showPath, startsWith } from '../../base/tree/path.js';
import type { Params } from '../../base/tree/params.js';
import { type Property, propertyAt } from '../../base/types/type.js';
import { toValue } from '../../base/tree/value.js';
import { leavesOf, nodeAt } from '../../base/tree/walk.js';
import { stepOf, turnsOf } from '../history/history.js';
import {
  type Secrecy,
  judgeSecrecy,
  showHistory,
  type ShownStep,
} from '../history/show-history.js';
import { descriptionOf, hasSecret, isSection } from '../history/values.js';
import { type Reference, referencesOf } from './references.js';

/** Why a key has its value. It holds no secret. */
export interface Explanation {
  readonly key: string;
  readonly target: string;
  readonly params: Params;
  /** Absent if the key is not set. */
  readonly value: unknown;
  readonly description: string | undefined;
  readonly deprecated: string | true | undefined;
  readonly default: unknown;
  /** The variable that sets it at start-up. */
  readonly variable: string | undefined;
  readonly secret: boolean;
  /** False if `base` or `pick` leaves it out. */
  readonly emitted: boolean;
  /** In the order of mixing, so the winner is last. */
  readonly layers: readonly ShownStep[];
  readonly references: readonly Reference[];
  /** Of a section. */
  readonly keys: readonly { key: string; value: unknown; place: string }[] | undefined;
}

/** The value at a path, and the start-up key that it is a part of. */
function valueAt(
  run: TargetRun,
  params: Params,
  resolved: Node,
  path: KeyPath,
): { node: Node | undefined; holder: Node | undefined } {
  const node = nodeAt(resolved, path);
  const holder = path
    .map((_, i) => nodeAt(resolved, path.slice(0, i + 1)))
    .find((each) => each?.kind === 'startup');
  if (node || !holder) {
    return { node, holder };
  }
  const inner = attempt(run.reportFor(params), () => run.scope(run.mix(params), params).find(path));
  return { node: inner ?? fail('unknown-key', `there is no key ${describePath(path)}`), holder };
}

/** What is known of the key that is explained. */
interface Subject {
  /** From the root of the mixed tree, whatever `base` is. */
  readonly path: KeyPath;
  readonly node: Node | undefined;
  /** The start-up key that the value is a part of, or else the value. */
  readonly holder: Node | undefined;
  readonly property: Property | undefined;
  readonly secrecy: Secrecy;
}

function subjectAt(run: TargetRun, params: Params, resolved: Node, path: KeyPath): Subject {
  const { node, holder } = valueAt(run, params, resolved, path);
  const property = propertyAt(run.plan.schema?.type, path);
  // A key is gone too if a secret has replaced a section above it.
  const above = path.map((_, i) => nodeAt(resolved, path.slice(0, i))).findLast(Boolean);
  const secrecy =
    property?.secret && !isSection(node) ? 'own' : judgeSecrecy(holder ?? node ?? above);
  return { path, node, holder, property, secrecy };
}

/** What the schema, or a comment, says of the key. */
function declarationOf({
  node,
  holder,
  property,
  secrecy,
}: Subject): Pick<Explanation, 'description' | 'deprecated' | 'default' | 'variable'> {
  const isHidden = secrecy !== 'none' || hasSecret(node);
  return {
    description: descriptionOf(property, node ? [node] : []),
    deprecated: property?.deprecated,
    default: property?.default && (isHidden ? MASK : toValue(property.default, 'shown')),
    variable: startupKeyOf(holder)?.env ?? property?.env,
  };
}

function keysBelow(node: Node | undefined, path: KeyPath): Explanation['keys'] {
  if (!node || !isSection(node)) {
    return undefined;
  }
  return Array.from(leavesOf(node, path), ([key, leaf]) => ({
    key: showPath(key),
    value: toValue(leaf, 'shown'),
    place: showPlace(leaf),
  }));
}

/** Explains a key of one variant. `report` is told of the key's own problems: those of other keys are only in the log. */
export function explainKey(
  run: TargetRun,
  params: Params,
  path: KeyPath,
  report: Report,
): Explanation {
  const { target, plan } = run;
  const resolved = withSectionsShown(run.resolve(params));
  const subject = subjectAt(run, params, resolved, path);
  const { node, property, secrecy } = subject;
  const steps = turnsOf(run, params).flatMap((turn) => stepOf(run, turn, path) ?? []);
  const references = referencesOf(run, params, path, report);

  const base = target.base?.value ?? [];
  const isInBase = startsWith(path, base);
  const own = isInBase ? path.slice(base.length) : path;
  if (isInBase && (node || property)) {
    plan.schema?.checkPart(pickNode(resolved, [path]), [own], report);
  }
  const finished = attempt(ignore, () => run.finish(resolved));
  const isPicked = !target.pick || !nodeAt(resolved, path) || nodeAt(finished, own) !== undefined;

  return {
    key: showPath(own),
    target: target.name,
    params,
    value: node && toValue(node, 'shown'),
    ...declarationOf(subject),
    secret: secrecy !== 'none',
    emitted: isInBase && isPicked,
    layers: showHistory(steps, { node, secrecy, fallback: property?.default }),
    references: secrecy === 'own' ? [] : references,
    keys: keysBelow(node, own),
  };
}
