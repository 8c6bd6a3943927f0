// Without `validateAtStartup`, `load` does not run the validator. This tells what is lost by that, and refuses what
// would be a wrong value.
import {
  asAdvice,
  error,
  type Problem,
  type Report,
  warning,
} from '../../../base/diagnostics/problem.js';
import { describePath } from '../../../base/tree/describe.js';
import type { Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath } from '../../../base/tree/path.js';
import { keysIn, sectionOf, startupKeyOf } from '../../../base/tree/startup-value.js';
import { sameValue } from '../../../base/tree/value.js';
import { childOf, keysOf, nodeAt } from '../../../base/tree/walk.js';
import { nearestTo } from '../problems.js';
import type { Model } from './model.js';
import type { Opening } from './open-value.js';
import { findReferences, settleWithoutVariables } from './schema-defaults.js';
import type { Trait } from './standard-schema.js';

const WAY_OUT = 'set `validateAtStartup: true` on the target, so that `load` runs the validator';

/** An error if a transform makes of a start-up value what `load` could not make again. */
export function computedFrom({ node, path, uses }: Opening, model: Model): Problem | undefined {
  if (node.kind !== 'startup') {
    return undefined;
  }
  const name = describePath(path);
  if (uses.has('computed')) {
    const message = `a transform computes with ${name}, whose value is known only at start-up`;
    return error('start-up-key', message, node, WAY_OUT);
  }
  if (!startupKeyOf(node) && !sectionOf(node) && model.holds('transform', model.typeAt(path))) {
    const message = `${name} is made from a start-up key, so its transform cannot run`;
    return error('start-up-key', message, node, WAY_OUT);
  }
  return undefined;
}

export function noValueFits({ node, path }: Opening): Problem {
  const message = `the validator gives no output while ${describePath(path)} has no value`;
  return error('start-up-key', message, node, WAY_OUT);
}

/** Warns of each part of the validator that a variable will not pass through. */
export function warnOfRules({ node, path, uses }: Opening, model: Model, report: Report): void {
  const type = model.typeAt(path);
  // The validator has no rules for a key that it lacks.
  const isLacking = !type && model.typeAt(path.slice(0, -1))?.properties?.size;
  if (node.kind !== 'startup' || isLacking) {
    return;
  }
  const name = describePath(path);
  const warn = (what: string): void => {
    const problem = warning('unchecked-rule', `\`load\` does not run ${what}`, node, WAY_OUT);
    report({ ...asAdvice(problem), key: showPath(path) });
  };
  // The keys inside a section that no file sets speak for themselves.
  const has = (trait: Trait): boolean =>
    sectionOf(node) ? model.has(trait, type) : model.holds(trait, type);
  if (has('transform')) {
    warn(`the transform of ${name}, so its variable must hold the result`);
  } else if (!uses.has('passed')) {
    warn(`the validator's rules for ${name}`);
  } else if (has('rule')) {
    warn(`a rule of ${name} that is code`);
  }
  if (uses.has('compared')) {
    warn(`the rule across keys that reads ${name}`);
  }
  if (uses.has('carried')) {
    warn(`the transform of the object that holds ${name}`);
  }
}

/** The first place where two outputs differ. A value that is still open may be anything. */
function findDifference(
  ours: Node | undefined,
  theirs: Node | undefined,
  path: KeyPath,
): KeyPath | undefined {
  if (ours?.kind === 'startup' || theirs?.kind === 'startup') {
    return undefined;
  }
  if (!ours || ours.kind !== theirs?.kind || ours.kind === 'scalar') {
    return sameValue(ours, theirs) ? undefined : path;
  }
  return [...new Set([...keysOf(ours), ...keysOf(theirs)])]
    .map((key) => findDifference(childOf(ours, key), childOf(theirs, key), [...path, key]))
    .find(Boolean);
}

/** An error if `load`, with no variable set, would not give `wanted`, which is the validator's own result. */
export function refuseOtherResult(baked: Node, wanted: Node): Problem[] {
  const path = findDifference(settleWithoutVariables(baked), wanted, []);
  if (!path) {
    return [];
  }
  const message = `the validator makes ${describePath(path)} from a start-up key, so \`load\` would give another value`;
  return [error('start-up-key', message, nearestTo(baked, path).node, WAY_OUT)];
}

/** A reference sees a value before its transform, but `load` has only the result. */
export function refuseTransformedReferences(
  baked: Node,
  isTransformed: (path: KeyPath, fallback: Node | undefined) => boolean,
): Problem[] {
  const references = findReferences(baked);
  return (references.size > 0 ? keysIn(baked) : []).flatMap(({ key, baked: result }) => {
    const reference = references.get(showPath(key.path));
    if (reference?.formula.kind !== 'key' || key.secret) {
      return [];
    }
    const { baked: given, inner } = reference.formula;
    if (sameValue(nodeAt(given, inner), nodeAt(result, inner)) || !isTransformed(key.path, given)) {
      return [];
    }
    const message = `this refers to ${describePath(key.path)} before its transform, but \`load\` has only the result`;
    return [error('start-up-key', message, reference, WAY_OUT)];
  });
}
