// Prints a target's matrix (its parameters, their values and the excluded combinations) as an
// object literal for the generated runtime.
//
// A target is one configuration, a parameter is a choice that it depends on, such as `env`, and a
// variant is one combination of the parameters' values.
import { toChoices } from '../../../base/tree/params.js';
import type { Target } from '../../project/project.js';
import { CallCode, RawCode } from '../print/syntax.js';
import { printDataBlock } from '../print/values.js';

/** Gives the local name of one of the runtime's functions. */
type RuntimeImporter = (name: string) => string;

/** `anyOf({ env: "dev", region: ["eu", "us"] })`, if the target excludes any variant. */
function callExclusion({ exclude }: Target, helper: RuntimeImporter): CallCode | undefined {
  const conditions = exclude.map((rule) =>
    Object.fromEntries(
      Array.from(rule, ([name, values]) => [name, values.length === 1 ? values[0] : values]),
    ),
  );
  return conditions.length > 0 ? new CallCode(helper('anyOf'), conditions) : undefined;
}

/** `{ parameters: [{ name, values }], exclude }`, from which the runtime lists the variants. */
export function printMatrix(target: Target, helper: RuntimeImporter): string {
  const parameters = target.params.map(({ name, values }) => ({ name, values }));
  return printDataBlock({ parameters, exclude: callExclusion(target, helper) }, 0);
}

/**
 * The matrix for choosing a variant at start-up. It also has each parameter's variables, and
 * checks: `refuseForced` fails if only `exclude` led to a production value, and `warnOfGuesses`
 * warns if a parameter falls back on its first value in production.
 */
export function printChoices(target: Target, helper: RuntimeImporter): string {
  // `productionWhen` has the parameter values that mean production, such as `{ env: 'prod' }`, and
  // is absent if no other parameter lacks a default. `production` is kept only if there is an
  // `exclude`.
  const { parameters, productionWhen } = toChoices(target);
  const checks: RawCode[] = [];
  if (parameters.some(({ production }) => production !== undefined)) {
    checks.push(new RawCode(helper('refuseForced')));
  }
  if (productionWhen) {
    checks.push(new CallCode(helper('warnOfGuesses'), [productionWhen]));
  }
  const exclude = callExclusion(target, helper);
  return printDataBlock({ parameters, exclude, checks: checks.length > 0 ? checks : undefined }, 0);
}
