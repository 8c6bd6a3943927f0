// Lists the environment variables that a deployment may or must set. `.env.example`,
// `write-env.sh`, `diff` and `verify` all use this list.
//
// There are three kinds. A start-up key is a value that the program reads from a variable when it
// starts. A parameter, such as `env`, chooses the variant of the configuration, and is read then
// only if the `current` module is generated. The overrides are JSON that is merged over the result.
import type { Node } from '../../../base/tree/node.js';
import { showPath } from '../../../base/tree/path.js';
import { listKeyUses, type KeyUse } from '../../../base/tree/startup-value.js';
import { listVariables } from '../../../runtime/load.js';
import type { TargetParameter, Target } from '../../project/project.js';
import { hasOutputKind } from '../model.js';

/** A start-up key, a parameter or the overrides, and the environment variables that give it. */
export interface DeploymentVariable {
  readonly kind: 'key' | 'parameter' | 'overrides';
  /** The key's path, or the parameter's name. */
  readonly subject: string;
  /** The first that is set wins. */
  readonly names: readonly string[];
  /** Whether a deployment must set one of them. */
  readonly required: boolean;
  readonly secret: boolean;
}

/** The parameters whose variables, which `from` names, the program reads when it starts. */
export function listStartupParameters(target: Target): TargetParameter[] {
  return hasOutputKind(target, 'current')
    ? target.params.filter(({ from }) => from.length > 0)
    : [];
}

/**
 * `baked` is the key's value in the files, which a secret never falls back on. A key `isInSection`
 * if it lies in an optional object, which may be absent as a whole.
 */
export function describeKeyVariable({ key, baked, isInSection }: KeyUse): DeploymentVariable {
  const hasFallback = baked !== undefined && !key.secret;
  return {
    kind: 'key',
    subject: showPath(key.path),
    names: listVariables(key),
    required: key.required && !hasFallback && !isInSection,
    secret: key.secret,
  };
}

/** The variables of one finished variant: those that choose it, and then those of its keys. */
export function listDeploymentVariables(target: Target, tree: Node): DeploymentVariable[] {
  const choosing = listStartupParameters(target).map((parameter): DeploymentVariable => ({
    kind: 'parameter',
    subject: parameter.name,
    names: parameter.from,
    required: parameter.values.length > 1 && parameter.default === undefined,
    secret: false,
  }));
  const overriding = [target.overrides?.value ?? []].flat().map((name): DeploymentVariable => ({
    kind: 'overrides',
    subject: 'overrides',
    names: [name],
    required: false,
    secret: false,
  }));
  // A key is listed again for each value that refers to it.
  const keys = listKeyUses(tree).map(describeKeyVariable);
  return [
    ...choosing,
    ...new Map(keys.map((each) => [each.subject, each])).values(),
    ...overriding,
  ];
}
