import type { Choices } from '../../../runtime/choice.js';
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

/** A target's `Matrix`, for src/runtime/matrix.ts; with `choices`, for `current`. */
export function printMatrix({ params, exclude }: Target, choices?: Choices): string {
  const parameters = choices?.parameters ?? params.map(({ name, values }) => ({ name, values }));
  const lines = [`parameters: ${printList(parameters.map(printParameter), 1)},`];
  if (exclude.length > 0) {
    lines.push(`exclude: ${printList(exclude.map(printCondition), 1)},`);
  }
  if (choices?.productionWhen) {
    lines.push(`productionWhen: ${data(choices.productionWhen)},`);
  }
  return block('{', lines, '}', 0);
}
