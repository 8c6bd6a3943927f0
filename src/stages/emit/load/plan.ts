import { createLiveEncoder, type Encoder } from '../../../base/startup/encoder.js';
import { Planner } from '../../../base/startup/planner.js';
import type { Plan } from '../../../runtime/load.js';
import type { Validator } from '../../../runtime/validate.js';
import type { Model, Variant } from '../model.js';
import type { SourceFile } from '../print/source-file.js';
import { Code, data } from '../print/syntax.js';
import { AS_VALUE, printTree } from '../print/values.js';

/** The generated module that holds the copy of what a plan calls. */
export const LOAD_RUNTIME = 'load-runtime';

/** The plan for `finish` that completes one variant. Unless given an encoder, it can be run. */
export function planOf(model: Model, { tree, input }: Variant, printer?: Encoder): Plan {
  const { validator, host } = model;
  const encoder = printer ?? createLiveEncoder(host);
  if (validator && input) {
    const planner = new Planner(encoder, { allowsUnknown: true, convertsOnly: true });
    const imported = printer ? printer.value(validator) : validator.load();
    return planner.planValidated(input, imported as Validator);
  }
  const allowsUnknown = model.target.options.unknownKeys === 'infer';
  return new Planner(encoder, { allowsUnknown }).plan(tree, model.type);
}

/** The same, for a module: its calls and values are code, and `dataBlock` prints the rest. */
export function planIn(file: SourceFile, model: Model, variant: Variant): Plan {
  const call = (name: string, ...args: unknown[]): Code => {
    const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
    return new Code(`${file.importOwn(LOAD_RUNTIME, name)}(${given.map(data).join(', ')})`);
  };
  return planOf(model, variant, {
    call: call as Encoder['call'],
    value: (node) => new Code(printTree(node, AS_VALUE, file, 3)),
  });
}
