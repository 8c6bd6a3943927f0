// Prints a target's matrix (its parameters, their values and the excluded combinations) as an
// object literal for the generated runtime.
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

/** A target's `Matrix`, for src/runtime/matrix.ts. */
export function printMatrix(target: Target, helper: RuntimeImporter): string {
  const parameters = target.params.map(({ name, values }) => ({ name, values }));
  return printDataBlock({ parameters, exclude: callExclusion(target, helper) }, 0);
}

/** The matrix for src/runtime/current.ts, which also has each parameter's variables, and checks. */
export function printChoices(target: Target, helper: RuntimeImporter): string {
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
