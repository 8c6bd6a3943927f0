import { toChoices } from '../../../base/tree/choices.js';
import type { Target } from '../../project/project.js';
import { Code, data, quote } from '../print/syntax.js';
import { block, isLongList } from '../print/values.js';

/** `{ env: "prod", region: ["eu", "us"] }`. */
function printCondition(condition: Iterable<readonly [string, readonly string[]]>): string {
  const pairs = Array.from(condition, ([name, values]) => [
    name,
    values.length === 1 ? values[0] : values,
  ]);
  return data(Object.fromEntries(pairs));
}

function printList(items: readonly string[], depth: number): string {
  return block(
    '[',
    items.map((item) => `${item},`),
    ']',
    depth,
  );
}

function printParameter(parameter: { name: string; values: readonly string[] }): string {
  const values = parameter.values.map(quote);
  return data(
    isLongList(values) ? { ...parameter, values: new Code(printList(values, 2)) } : parameter,
  );
}

/** Gives the local name of one of the runtime's functions. */
type Helper = (name: string) => string;

function printExclusion({ exclude }: Target, helper: Helper): string[] {
  const rules = exclude.map((rule) => `${printCondition(rule)},`);
  return rules.length > 0 ? [`exclude: ${block(`/* @__PURE__ */ ${helper('anyOf')}(`, rules, ')', 1)},`] : [];
}

/** A target's `Matrix`, for src/runtime/matrix.ts. */
export function printMatrix(target: Target, helper: Helper): string {
  const parameters = target.params.map(({ name, values }) => printParameter({ name, values }));
  const lines = [`parameters: ${printList(parameters, 1)},`, ...printExclusion(target, helper)];
  return block('{', lines, '}', 0);
}

/** The same for src/runtime/current.ts, with the variables and the checks that the target needs. */
export function printChoices(target: Target, helper: Helper): string {
  const { parameters, productionWhen } = toChoices(target);
  const lines = [
    `parameters: ${printList(parameters.map(printParameter), 1)},`,
    ...printExclusion(target, helper),
  ];
  const checks: string[] = [];
  if (parameters.some(({ production }) => production !== undefined)) {
    checks.push(helper('refuseForced'));
  }
  if (productionWhen) {
    checks.push(`${helper('warnOfGuesses')}(${data(productionWhen)})`);
  }
  if (checks.length > 0) {
    lines.push(`checks: [${checks.join(', ')}],`);
  }
  return block('{', lines, '}', 0);
}
