import { createLiveEncoder, type Encoder } from '../../../base/startup/encoder.js';
import { Planner } from '../../../base/startup/planner.js';
import { findSecrets } from '../../../base/startup/secret-paths.js';
import { TypeTable } from '../../../base/startup/type-table.js';
import type { Pass, Plan } from '../../../runtime/load.js';
import type { Validator } from '../../../runtime/validate.js';
import type { Model, Variant } from '../model.js';
import type { SourceFile } from '../print/source-file.js';
import { Call, Code } from '../print/syntax.js';
import { AS_VALUE, printTree } from '../print/values.js';

/** The generated module that holds the copy of what a plan calls. */
export const LOAD_RUNTIME = 'load-runtime';

function encodeOverrides({ target, overrides }: Model, variant: Variant, encoder: Encoder): Pass | undefined {
  if (!target.overrides || !overrides) {
    return undefined;
  }
  const table = new TypeTable(encoder, { allowsUnknown: false });
  const type = table.encode(overrides.type, {});
  const env = target.overrides.value;
  return encoder.call('overriddenBy', { env, type, types: table.named, ...overrides.describe(variant) });
}

function encodeSecrets({ host, overrides }: Model, { tree, input }: Variant, encoder: Encoder): Pass | undefined {
  // An override may bring a secret that no layer has.
  const secrets = findSecrets([tree, input], overrides?.type, host);
  return secrets && encoder.call(input ? 'hideValidatedSecrets' : 'hideSecrets', secrets);
}

/** The plan for `finish` that completes one variant. Unless given an encoder, it can be run. */
export function planOf(model: Model, variant: Variant, printer?: Encoder): Plan {
  const { validator, host, target } = model;
  const { tree, input } = variant;
  const encoder = printer ?? createLiveEncoder(host);
  const planner = new Planner(encoder, {
    base: target.base?.value ?? [],
    hasOverrides: target.overrides !== undefined,
    allowsUnknown: input !== undefined || target.options.unknownKeys === 'infer',
    convertsOnly: input !== undefined,
  });
  const plan =
    validator && input
      ? planner.planValidated(input, (printer ? printer.value(validator) : validator.load()) as Validator)
      : planner.plan(tree, model.type);
  return {
    ...plan,
    secrets: encodeSecrets(model, variant, encoder),
    overrides: encodeOverrides(model, variant, encoder),
  };
}

/** The same, for a module: its calls and values are code, and `dataBlock` prints the rest. */
export function planIn(file: SourceFile, model: Model, variant: Variant): Plan {
  const call = (name: string, ...args: unknown[]): Code => {
    const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
    return new Call(file.importOwn(LOAD_RUNTIME, name), given);
  };
  return planOf(model, variant, {
    call: call as Encoder['call'],
    value: (node) => new Code(printTree(node, AS_VALUE, file, 3)),
  });
}
