// Lists a target's variants (the combinations of its parameters' values), and checks the parameter
// names and values that a user gives.
//
// A target is one configuration to generate. With `env: [dev, prod]` and `region: [eu, us]` it has
// four variants, less those that its `exclude` setting rules out.

import { fail } from '../../base/diagnostics/problem.js';
import { formatNameList, findNearestName } from '../../base/diagnostics/wording.js';
import { type Params, toChoices } from '../../base/tree/params.js';
import { type Limits, failOverLimit } from '../../base/tree/limits.js';
import { variantsWith } from '../../runtime/matrix.js';
import type { Target } from './project.js';

// Since `exclude` may bring the combinations under the limit, up to this many times the limit are
// listed before we give up.
const MOST_EXCLUDED = 20;

/**
 * Lists every variant, in declared order. A target that declares no parameters has one variant,
 * made of the given values.
 */
export function listTargetVariants(target: Target, given: Params, limits: Limits): Params[] {
  const { params, exclude, at } = target;
  if (params.length === 0) {
    return [Object.fromEntries(Object.entries(given).sort(([a], [b]) => (a < b ? -1 : 1)))];
  }
  const combinations = params.reduce((product, { values }) => product * values.length, 1);
  if (combinations > limits.variants * (exclude.length > 0 ? MOST_EXCLUDED : 1)) {
    failOverLimit('variants', limits, at);
  }
  // The empty map fixes no parameter, so this gives every combination that is not excluded.
  const variants = variantsWith(toChoices(target), new Map());
  if (variants.length > limits.variants) {
    failOverLimit('variants', limits, at);
  }
  if (variants.length === 0) {
    fail('bad-option', `\`exclude\` leaves \`${target.name}\` no variant`, at);
  }
  return variants;
}

/** The hint for a name or a value that is not among the valid ones. */
export function suggestValue(entered: string, valid: readonly string[]): string {
  const meant = findNearestName(entered, valid);
  return `${meant === undefined ? '' : `did you mean \`${meant}\`? `}use ${formatNameList(valid, 'or', 50)}`;
}

/**
 * Fails on a parameter name that no target declares. If no target declares any, every name is
 * accepted.
 */
export function checkNames(targets: readonly Target[], given: Params): void {
  const names = [...new Set(targets.flatMap(({ params }) => params.map(({ name }) => name)))];
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (names.length === 0 || unknown === undefined) {
    return;
  }
  const at = targets.find(({ params }) => params.length > 0)?.at;
  fail('bad-parameter', `there is no parameter \`${unknown}\``, at, suggestValue(unknown, names));
}

/**
 * Checks parameters that filter a list of variants. A mistyped value must fail, or it would
 * silently match nothing.
 */
export function checkFilter(targets: readonly Target[], given: Params): void {
  checkNames(targets, given);
  for (const [name, value] of Object.entries(given)) {
    const declared = targets.flatMap(({ params }) => params.filter((each) => each.name === name));
    const values = [...new Set(declared.flatMap((each) => each.values))];
    if (declared[0] && !values.includes(value)) {
      const message = `\`${name}\` has no value \`${value}\``;
      fail('bad-parameter', message, declared[0].at, suggestValue(value, values));
    }
  }
}
