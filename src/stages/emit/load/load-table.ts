// Builds a variant's load table (`Plan` in runtime/load.ts), which tells `load` what variables to
// read and where their values go. An `Encoder` makes each call in it, either for real or as code to
// print, so that the commands and the generated module follow the same table.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`, and `load` is
// the generated function that completes it when the program starts. A `Pass` is a further step of
// `load`.
import { createLiveEncoder, type Encoder } from '../../../base/startup/encoder.js';
import { LoadTableBuilder } from '../../../base/startup/planner.js';
import { findSecrets } from '../../../base/startup/secret-paths.js';
import { TypeTable } from '../../../base/startup/type-table.js';
import type { Pass, Plan } from '../../../runtime/load.js';
import type { Validator } from '../../../runtime/validate.js';
import type { TargetModel, FinishedVariant } from '../model.js';
import type { SourceFile } from '../print/source-file.js';
import { CallCode, RawCode } from '../print/syntax.js';
import { AS_VALUE, printTree } from '../print/values.js';

/** The generated module that holds the runtime functions which a load table calls. */
export const LOAD_RUNTIME = 'load-runtime';

/** The step that merges the JSON in the `overrides` variable over the configuration. */
function encodeOverrides(
  { target, overrides }: TargetModel,
  variant: FinishedVariant,
  encoder: Encoder,
): Pass | undefined {
  if (!target.overrides || !overrides) {
    return undefined;
  }
  const table = new TypeTable(encoder, { allowsUnknown: false });
  const type = table.encode(overrides.type, {});
  const env = target.overrides.value;
  // `describe` says which values were computed or copied from other keys, and which are fixed.
  return encoder.call('overriddenBy', {
    env,
    type,
    types: table.named,
    ...overrides.describe(variant),
  });
}

/** The step that marks the loaded secrets, so that they can be hidden when printed. */
function encodeSecrets(
  { host, overrides }: TargetModel,
  { tree, input }: FinishedVariant,
  encoder: Encoder,
): Pass | undefined {
  // An override may bring a secret that no file has, so the secrets of its type count too.
  const secrets = findSecrets([tree, input], overrides?.type, host);
  return secrets && encoder.call(input ? 'hideValidatedSecrets' : 'hideSecrets', secrets);
}

/** One variant's load table. It holds real functions and can be run, unless an encoder is given. */
export function createLoadTable(
  model: TargetModel,
  variant: FinishedVariant,
  codeEncoder?: Encoder,
): Plan {
  const { validator, host, target } = model;
  const { tree, input } = variant;
  const encoder = codeEncoder ?? createLiveEncoder(host);
  // `input` is set if the user's validator runs at start-up. Then the table only converts the
  // variables' text, and leaves the judging to the validator. `base` is the path of the section
  // that the target emits. `unknownKeys: infer` allows keys that the schema does not declare.
  const planner = new LoadTableBuilder(encoder, {
    base: target.base?.value ?? [],
    hasOverrides: target.overrides !== undefined,
    allowsUnknown: input !== undefined || target.options.unknownKeys === 'infer',
    convertsOnly: input !== undefined,
  });
  const plan =
    validator && input
      ? planner.buildValidated(
          input,
          (codeEncoder ? codeEncoder.value(validator) : validator.load()) as Validator,
        )
      : planner.build(tree, model.type);
  return {
    ...plan,
    secrets: encodeSecrets(model, variant, encoder),
    overrides: encodeOverrides(model, variant, encoder),
  };
}

/**
 * The load table to print in `file` with `printDataBlock`. Its functions are `RawCode`, and cannot
 * be run.
 */
export function createPrintableLoadTable(
  file: SourceFile,
  model: TargetModel,
  variant: FinishedVariant,
): Plan {
  const call = (name: string, ...args: unknown[]): RawCode => {
    const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
    return new CallCode(file.importOwn(LOAD_RUNTIME, name), given);
  };
  return createLoadTable(model, variant, {
    call: call as Encoder['call'],
    // Prints the node as a JavaScript literal, indented by three levels.
    value: (node) => new RawCode(printTree(node, AS_VALUE, file, 3)),
  });
}
