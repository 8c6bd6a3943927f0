// `prebake explain <key>`: gathers one key's value in one variant, what each layer did to it, the
// references that it follows, what the schema says of it, and how local files override it.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. Each layer (the values
// of one file or other source) is mixed over the earlier ones, and wins. A start-up key is read
// from an environment variable when the program starts. A target emits only the section at its
// `base` and, of that, only the paths in `pick`.
import { tryStep, fail, ignore, type Report } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import { MASK } from '../../base/secrets/mask.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { type KeyPath, showPath, hasPathPrefix } from '../../base/tree/path.js';
import { getStartupKey, withSectionsShown } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import { iterateLeaves, findNode } from '../../base/tree/walk.js';
import { pickNode } from '../../base/types/pick.js';
import { type Property, findPropertyByPath } from '../../base/types/type.js';
import { listOverlayLayers } from '../../pipeline/overlay.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import {
  judgeSecrecy,
  type KeySecrecy,
  showHistory,
  type ShownStep,
  findKeyStep,
  listTurns,
} from '../history/history.js';
import {
  findKeyDescription,
  fingerprintNode,
  hasSecret,
  isSectionNode,
} from '../history/values.js';
import { type ShownReference, traceKeyReferences } from './references.js';

/** Why a key has its value. It holds no secret. */
export interface KeyExplanation {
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
  readonly references: readonly ShownReference[];
  /** The values inside it, if the key is a section. */
  readonly keys: readonly { key: string; value: unknown; place: string }[] | undefined;
}

/**
 * Finds the node at a path, and the start-up key (`holder`) at or above that path, if there is one.
 */
function findNodeAndHolder(
  run: TargetRun,
  params: Params,
  resolved: Node,
  path: KeyPath,
): { node: Node | undefined; holder: Node | undefined } {
  const node = findNode(resolved, path);
  const holder = path
    .map((_, i) => findNode(resolved, path.slice(0, i + 1)))
    .find((each) => each?.kind === 'startup');
  if (node || !holder) {
    return { node, holder };
  }
  // The path leads into a start-up key, which is one opaque node: evaluate that part alone, in the
  // variant's mixed but unresolved tree.
  const inner = tryStep(run.reportFor(params), () => run.scope(run.mix(params), params).find(path));
  return { node: inner ?? fail('unknown-key', `there is no key ${describePath(path)}`), holder };
}

/** What is known of the key that is explained. */
interface ExplainedKey {
  /** From the root of the mixed tree, whatever `base` is. */
  readonly path: KeyPath;
  readonly node: Node | undefined;
  /** The start-up key that the value is a part of, or else the value. */
  readonly holder: Node | undefined;
  readonly property: Property | undefined;
  readonly secrecy: KeySecrecy;
}

function findSubject(run: TargetRun, params: Params, resolved: Node, path: KeyPath): ExplainedKey {
  const { node, holder } = findNodeAndHolder(run, params, resolved, path);
  const property = findPropertyByPath(run.plan.schema?.type, path);
  // If the key is absent, its nearest ancestor decides: a secret may have replaced the section.
  const above = path.map((_, i) => findNode(resolved, path.slice(0, i))).findLast(Boolean);
  // `own`: the key is a secret. `made`: it is built from one, so its references may be shown.
  const secrecy =
    property?.secret && !isSectionNode(node) ? 'own' : judgeSecrecy(holder ?? node ?? above);
  return { path, node, holder, property, secrecy };
}

/** What the schema, or a comment, says of the key. */
function describeDeclaration({
  node,
  holder,
  property,
  secrecy,
}: ExplainedKey): Pick<KeyExplanation, 'description' | 'deprecated' | 'default' | 'variable'> {
  const isHidden = secrecy !== 'none' || hasSecret(node);
  return {
    description: findKeyDescription(property, node ? [node] : []),
    deprecated: property?.deprecated,
    default: property?.default && (isHidden ? MASK : toValue(property.default, 'shown')),
    variable: getStartupKey(holder)?.env ?? property?.env,
  };
}

function listSectionKeys(node: Node | undefined, path: KeyPath): KeyExplanation['keys'] {
  if (!node || !isSectionNode(node)) {
    return undefined;
  }
  return Array.from(iterateLeaves(node, path), ([key, leaf]) => ({
    key: showPath(key),
    value: toValue(leaf, 'shown'),
    place: showPlace(leaf),
  }));
}

/**
 * Explains a key of one variant. `report` receives this key's problems; those of other keys only go
 * to the log.
 */
export function explainKey(
  run: TargetRun,
  params: Params,
  path: KeyPath,
  report: Report,
): KeyExplanation {
  const { target, plan } = run;
  // `withSectionsShown` opens optional sections, so that their keys can be found.
  const resolved = withSectionsShown(run.resolve(params));
  const subject = findSubject(run, params, resolved, path);
  const { node, property, secrecy } = subject;
  // A turn is the mixing of one layer, and a step is what that did to this key.
  const steps = listTurns(run, params).flatMap((turn) => findKeyStep(run, turn, path) ?? []);
  const references = traceKeyReferences(run, params, path, report);

  const base = target.base?.value ?? [];
  const isInBase = hasPathPrefix(path, base);
  const own = isInBase ? path.slice(base.length) : path;
  // Validates this key alone against the schema. A placeholder for a value that only a build's
  // variable gives (`AwaitsBuild`) has nothing to check.
  if (isInBase && (node || property) && !((node?.flags ?? 0) & Flag.AwaitsBuild)) {
    plan.schema?.checkPart(pickNode(resolved, [path]), [own], report);
  }
  // `finish` applies `base` and `pick`.
  const finished = tryStep(ignore, () => run.finish(resolved));
  const isPicked =
    !target.pick || !findNode(resolved, path) || findNode(finished, own) !== undefined;

  return {
    key: showPath(own),
    target: target.name,
    params,
    value: node && toValue(node, 'shown'),
    ...describeDeclaration(subject),
    secret: secrecy !== 'none',
    emitted: isInBase && isPicked,
    layers: showHistory(steps, { run, params, node, secrecy, fallback: property?.default }),
    references: secrecy === 'own' ? [] : references,
    keys: listSectionKeys(node, own),
  };
}

/** A key's value on this machine, where uncommitted local files make it differ. */
export interface LocalChange {
  /** Absent if the key is removed. */
  readonly value: unknown;
  /**
   * The line that sets it, or the names of the local files if they change only what it refers to.
   */
  readonly place: string;
}

/** Finds the resolved value at a path. A path that leads inside a start-up key returns that key. */
function findValue(run: TargetRun, path: KeyPath): Node | undefined {
  const tree = withSectionsShown(run.resolve(run.active));
  const nodes = path.map((_, i) => findNode(tree, path.slice(0, i + 1)));
  return nodes.find((node) => node?.kind === 'startup') ?? nodes.at(-1);
}

/** Finds how the active variant's `only: local` layers change a key. Errors in them are ignored. */
export function findLocalChange(run: TargetRun, path: KeyPath): LocalChange | undefined {
  return tryStep(ignore, () => {
    // `active` is the variant that the command shows. `overlay` is the same run with the
    // uncommitted layers, which `run` itself leaves out.
    const { overlay, active } = run;
    const layers = listOverlayLayers(run);
    if (layers.length === 0) {
      return undefined;
    }
    const [committed, local] = [findValue(run, path), findValue(overlay, path)];
    if ((committed && fingerprintNode(committed)) === (local && fingerprintNode(local))) {
      return undefined;
    }
    const turns = listTurns(overlay, active).filter(({ layer }) => layers.includes(layer));
    const step = turns.flatMap((turn) => findKeyStep(overlay, turn, path) ?? []).at(-1);
    const files = new Set(turns.map(({ tree }) => tree.source.name));
    return {
      value: local && (hasSecret(committed) ? MASK : toValue(local, 'shown')),
      place: step ? showPlace(step.at) : [...files].join(', '),
    };
  });
}
