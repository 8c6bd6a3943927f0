import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { nodeAt, placeUnder } from '../../base/tree/walk.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { emits } from '../../stages/emit/modules/facts.js';

/** The variable of each start-up key that has a value in a live run, spelt as the generated `load` reads it. */
export function startupVariables(run: TargetRun): [name: string, text: string][] {
  // A validator that runs again in the command must get its input, and not its own output.
  const input = run.resolveInput(run.active);
  const whole = input ? placeUnder(run.target.base?.value ?? [], input) : run.resolve(run.active);
  // A validator's transform may have moved a secret, which has no fallback in `load`.
  const beforeValidator = (path: KeyPath): Node | undefined => {
    const scope = run.scope(run.mix(run.active), run.active);
    const node = scope.find(path);
    return node && scope.resolveAll(node);
  };
  const mayMove = run.plan.schema?.needsWhole && !input;
  return [...run.plan.startup.keys.values()].flatMap(({ path, env, reading, secret }) => {
    // Read by its format, a file's value would come back as another: the number 80 as a string.
    const isFormatted = reading && !secret && path.join() !== env;
    const node = nodeAt(whole, path) ?? (secret && mayMove ? beforeValidator(path) : undefined);
    if (isFormatted || !node || node.flags & (Flag.AwaitsStartup | Flag.Deferred)) {
      return [];
    }
    const value = toValue(node, 'data');
    return value === null ? [] : [[env, typeof value === 'string' ? value : toJson(value)]];
  });
}

/** The variables that make `current`, or a build of edition 2, choose the values that the command line gave. */
export function choosingVariables({ target, choice }: TargetRun): [name: string, text: string][] {
  if (!emits(target, 'current') && !target.edition.bundlerChooses) {
    return [];
  }
  return target.params.flatMap(({ name, from: [variable] }) => {
    const value = choice.origins.get(name) === 'given' ? choice.params[name] : undefined;
    return variable === undefined || value === undefined ? [] : [[variable, value]];
  });
}
