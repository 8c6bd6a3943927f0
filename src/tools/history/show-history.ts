// A key's history as `explain` and the report show it: whole, but with no secret and nothing that one overrode.
import { showPlace } from '../../base/diagnostics/source.js';
import { count } from '../../base/diagnostics/wording.js';
import { MASK } from '../../base/secrets/mask.js';
import type { Node } from '../../base/tree/node.js';
import { showPath } from '../../base/tree/path.js';
import { bakedOf, startupKeyOf } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import type { Action, Step } from './history.js';
import { hasSecret, idOf, isSection, showValue } from './values.js';

export interface ShownStep {
  readonly action: Action;
  readonly written: string;
  readonly place: string;
}

/** `made`: the value is made from a secret, so its own text and references may be shown. `own`: nothing of it may. */
export type Secrecy = 'none' | 'made' | 'own';

/** One key in one variant. */
export interface Outcome {
  /** Its resolved value, if it is set. */
  readonly node: Node | undefined;
  readonly secrecy: Secrecy;
  /** The schema's default. */
  readonly fallback: Node | undefined;
}

export function judgeSecrecy(node: Node | undefined): Secrecy {
  if (!hasSecret(node) || isSection(node)) {
    return 'none';
  }
  return node?.kind === 'startup' && !startupKeyOf(node) ? 'made' : 'own';
}

/** The values of a key that no layer shows, such as those in an included file. Each goes before what overrode it. */
function withHiddenSteps(
  steps: readonly Step[],
  final: Node | undefined,
  defaults: Node | undefined,
): Step[] {
  const all = [...steps];
  let position = all.length;
  for (let node = final; node; node = node.overridden) {
    const id = idOf(node);
    const known = all.findIndex(
      ({ at, value }) => idOf(at) === id || (value && idOf(value) === id),
    );
    if (known >= 0) {
      position = known;
    }
    // Only a layer's own lists have their secrets marked once they are overridden.
    else if (
      node.kind !== 'startup' &&
      (node === final || node.kind === 'scalar' || node.kind === 'deferred')
    ) {
      all.splice(position, 0, {
        action: defaults && idOf(defaults) === id ? 'default' : 'set',
        at: node,
        value: node,
      });
    }
  }
  return all;
}

/** A value as it was written. */
function showWritten(value: Node): string {
  if (value.kind === 'mapping' && isSection(value)) {
    return count(value.entries.size, 'key');
  }
  if (value.kind !== 'deferred' || hasSecret(value) || value.form?.kind !== 'tag') {
    return showValue(toValue(value, 'shown'));
  }
  const { env, fallback } = value.startup ?? {};
  const words = [value.text, env, fallback && `(else ${showValue(toValue(fallback, 'shown'))})`];
  return words.filter(Boolean).join(' ');
}

/** The layers' steps, with those that no layer shows between them. */
export function showHistory(
  steps: readonly Step[],
  { node, secrecy, fallback }: Outcome,
): ShownStep[] {
  const winner = steps.findLast(({ action }) => action !== 'skipped');
  const mayShow = (step: Step): boolean => {
    if (secrecy !== 'none') {
      return secrecy === 'made' && step === winner && step.value?.kind === 'deferred';
    }
    // A section with a secret in it may have replaced a connection string.
    return !hasSecret(node) || step === winner || isSection(step.value);
  };
  return withHiddenSteps(steps, bakedOf(node) ?? node, fallback).map((step) => {
    const { action, at, value, section } = step;
    const text = value && (mayShow(step) ? showWritten(value) : MASK);
    const suffix = section ? ` (for all of ${showPath(section)})` : '';
    return { action, written: text ? text + suffix : '', place: showPlace(at) };
  });
}
