// A deployment's files may name a variable without showing its value (`FROM_ELSEWHERE`). This
// adapts the load table, so that `verify` can run `load` with no false problem for such a variable.
// Its key gives `FAILED`, which `load` takes for a problem that is already reported, and skips.
//
// `load` is the generated function that reads variables when the program starts. Its table (`Plan`)
// says which variable gives which key. `model.active` is the variant that is verified.
import { Flag } from '../../base/tree/node.js';
import { hasNode } from '../../base/tree/visit.js';
import {
  FAILED,
  findVariable,
  type Key,
  listVariables,
  type Plan,
  startRun,
} from '../../runtime/load.js';
import { validatedBy, type Validator } from '../../runtime/validate.js';
import { createLoadTable } from '../../stages/emit/load/load-table.js';
import type { TargetModel } from '../../stages/emit/model.js';
import { type Deployment, FROM_ELSEWHERE } from './deployment.js';

/**
 * The variables for `load`. One whose value is unknown gets a placeholder, which is never parsed.
 */
export function toLoadVariables({ variables }: Deployment): Record<string, string> {
  return Object.fromEntries(Array.from(variables, ([name, value]) => [name, value.toString()]));
}

/**
 * Whether a secret's `NAME_FILE` variable names a file that lies where the program runs, and not
 * here. `isDistant` says that the deployment was read from files, and so may run elsewhere.
 */
function isInDistantFile(
  key: Key,
  { host }: TargetModel,
  { variables, isDistant }: Deployment,
): boolean {
  const names = key.file && isDistant ? listVariables(key).map((name) => `${name}_FILE`) : [];
  const path = names.map((name) => variables.get(name)).find(Boolean);
  return (
    path === FROM_ELSEWHERE || (path !== undefined && !host.kindOf(host.locate(path, host.cwd)))
  );
}

/**
 * The validator's input lacks the unknown values. `load` already skips its issues at those keys.
 * This wrapper also drops issues about the whole object, and anything that it throws.
 */
function tolerateUnknown(validator: Validator): Validator {
  const validate = (input: unknown, options?: object): unknown => {
    try {
      const verdict = validator['~standard'].validate(input, options);
      if (verdict instanceof Promise) {
        // Zod gives one when a transform throws.
        verdict.catch(() => undefined);
      }
      const { issues = [] } = verdict as { issues?: readonly { path?: readonly unknown[] }[] };
      const atKeys = Array.from(issues).filter(({ path }) => path?.length);
      return atKeys.length > 0 ? { issues: atKeys } : { value: {} };
    } catch {
      return { value: {} };
    }
  };
  return { '~standard': { validate } };
}

/**
 * A load table that skips each key whose value is unknown, and the values that are made from it.
 */
export function skipUnknownKeys(model: TargetModel, deployment: Deployment): Plan {
  const plan = createLoadTable(model, model.active);
  const run = startRun(plan, toLoadVariables(deployment));
  // A key's `reader` parses its variable's text, `file` finds that text through `NAME_FILE`, and
  // `fallback` gives its value if nothing is set.
  const reader = { read: () => ({ value: FAILED }) };
  // `Flag.AwaitsBuild` marks a placeholder for a value that only a build's variable gives.
  const isSetByBuild = ({ env }: Key): boolean =>
    hasNode(model.active.tree, (_, path) => path.at(-1) === env, { flags: Flag.AwaitsBuild });
  const skipIfUnknown = (key: Key): Key => {
    // The first of the key's variables that is set, leaving `NAME_FILE` aside.
    const variable = findVariable(run, { ...key, file: undefined });
    if (variable) {
      return deployment.variables.get(variable.name) === FROM_ELSEWHERE ? { ...key, reader } : key;
    }
    if (isInDistantFile(key, model, deployment)) {
      return { ...key, reader, file: () => ({ name: key.env, text: 'unknown' }) };
    }
    // It is unset here, but a source that is not among the files, or the build, may set it.
    return deployment.unseen.length > 0 || isSetByBuild(key)
      ? { ...key, fallback: () => FAILED }
      : key;
  };
  const keys = Object.entries(plan.keys).map(([name, key]) => [name, skipIfUnknown(key)] as const);
  const skipsAny = keys.some(([name, key]) => key !== plan.keys[name]);
  const validator = skipsAny ? (model.validator?.load() as Validator | undefined) : undefined;
  const validate = validator ? validatedBy(tolerateUnknown(validator)) : plan.validate;
  return { ...plan, keys: Object.fromEntries(keys), validate };
}
