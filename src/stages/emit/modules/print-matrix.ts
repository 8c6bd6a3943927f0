import template from '../../../../templates/matrix.hbs';
import type { Choices } from '../../../runtime/choice.js';
import type { Target } from '../../project/project.js';
import { data } from '../print/syntax.js';
import { render } from '../render.js';

/** `{ env: "prod", region: ["eu", "us"] }`. */
function printCondition(condition: Iterable<readonly [string, readonly string[]]>): string {
  const pairs = Array.from(condition, ([name, values]) => [
    name,
    values.length === 1 ? values[0] : values,
  ]);
  return data(Object.fromEntries(pairs));
}

/** The statement that declares `matrix`, for src/runtime/matrix.ts; with `choices`, for `current`. */
export function printMatrix(target: Target, choices?: Choices): string {
  const parameters =
    choices?.parameters ?? target.params.map(({ name, values }) => ({ name, values }));
  return render(template, {
    parameters: parameters.map(data),
    exclude: target.exclude.map(printCondition),
    productionWhen: choices?.productionWhen && data(choices.productionWhen),
  });
}
