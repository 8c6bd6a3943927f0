// Tries a deployment's variables with the very code that the generated `load` runs.
import { isLoopback } from '../../base/host/network/loopback.js';
import { isCiphertextValue } from '../../base/secrets/ciphertext.js';
import { findStageParameters, isProductionVariant } from '../../base/tree/choices.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { keysIn } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import { buildModels } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import {
  describeKey,
  findVariable,
  type Key,
  keyValue,
  listVariables,
  type Plan,
  startRun,
  tryVariables,
} from '../../runtime/load.js';
import { listDeploymentVariables } from '../../stages/emit/load/deployment-variables.js';
import type { Model } from '../../stages/emit/model.js';
import { emits } from '../../stages/emit/modules/facts.js';
import type { Target } from '../../stages/project/project.js';
import { type Deployment, FROM_ELSEWHERE } from './deployment.js';
import { describeNearMisses } from './near-misses.js';
import { skipUnknownKeys, toLoadVariables } from './unknown-values.js';
import { type Findings, verifyChoice } from './verify-choice.js';

export interface Verdict extends Findings {
  readonly target: string;
  readonly params: Params;
}

/** The variables that the variant reads and that hold ciphertext, which `load` would take for a value. */
function findEncrypted({ target, active }: Model, { variables }: Deployment): string[] {
  const read = listDeploymentVariables(target, active.tree).flatMap(({ names }) =>
    names.filter((name) => variables.get(name)).slice(0, 1),
  );
  return [...new Set(read)].filter((name) => isCiphertextValue(String(variables.get(name))));
}

function holdsLoopback(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) {
    return Object.values(value).some(holdsLoopback);
  }
  return typeof value === 'string' && isLoopback(value);
}

function isProduction({ target, active }: Model, { variables }: Deployment): boolean {
  if (findStageParameters(target).length > 0) {
    return isProductionVariant(target, active.params);
  }
  const stages = [...Object.values(active.params), variables.get('NODE_ENV')];
  return stages.some((stage) => stage === 'prod' || stage === 'production');
}

function describeLoopbacks(tree: Node, plan: Plan, env: object): string[] {
  const run = startRun(plan, env);
  // An override becomes its key's fallback, in the plan of the run.
  plan.overrides?.(run, toValue(tree, 'data') as object);
  // The defaults of a validator that runs at start-up are not in the plan.
  const defaults = new Map(
    keysIn(tree).map(({ key, baked }) => [key.env, key.secret ? undefined : baked]),
  );
  const findFallback = (name: string, key: Key): unknown => {
    const baked = defaults.get(key.env);
    return keyValue(name)(run) ?? (baked && toValue(baked, 'data'));
  };
  return Object.entries(run.plan.keys)
    .filter(([name, key]) => !findVariable(run, key) && holdsLoopback(findFallback(name, key)))
    .map(([name, key]) => {
      const subject = describeKey(listVariables(key).join(' or '), name);
      return `${subject} is not set, so production falls back on the local machine`;
    });
}

/** `known` has every variable that some target or variant reads. */
function verifyKeys(model: Model, given: Deployment, known: ReadonlySet<string>): Findings {
  const { target, active, host } = model;
  const encrypted = findEncrypted(model, given);
  const hidden = encrypted.map((name) => [name, FROM_ELSEWHERE] as const);
  const deployment = { ...given, variables: new Map([...given.variables, ...hidden]) };
  const plan = skipUnknownKeys(model, deployment);
  const overrides = target.overrides?.value ?? '';
  const hidesOverrides = deployment.variables.get(overrides) === FROM_ELSEWHERE;
  const env = { ...toLoadVariables(deployment), ...(hidesOverrides && { [overrides]: '' }) };
  const baked = toValue(active.tree, 'data') as object;
  host.startupNotes.clear();
  const { problems } = tryVariables(baked, plan, env);
  const unread = Object.keys(env).filter((name) => !known.has(name));
  const unset = listDeploymentVariables(target, active.tree).filter(({ names }) =>
    names.every((name) => !deployment.variables.has(name)),
  );
  return {
    problems: [
      ...encrypted.map((name) => `${name} holds ciphertext: decrypt it first`),
      ...problems,
    ],
    notes: [
      ...host.startupNotes,
      ...(hidesOverrides ? [`${overrides} cannot be seen, so its overrides are not tried`] : []),
      ...describeNearMisses(unread, unset),
      ...(isProduction(model, deployment) ? describeLoopbacks(active.tree, plan, env) : []),
    ],
  };
}

function listKnownVariables(models: readonly Model[]): Set<string> {
  const read = models.flatMap(({ target, variants }) =>
    variants.flatMap(({ tree }) => listDeploymentVariables(target, tree)),
  );
  const files = read
    .flatMap(({ names, secret }) => (secret ? names : []))
    .map((name) => `${name}_FILE`);
  return new Set(['NODE_ENV', ...read.flatMap(({ names }) => names), ...files]);
}

/**
 * Makes the step that tries each target. `given` has the parameters of the command line. As `gen`,
 * the step reads no secret source, and it may have to wait.
 */
export function prepareVerify(
  session: Session,
  targets: readonly Target[],
  deployment: Deployment,
  given: Params,
): () => Verdict[] {
  const choices = targets.map((target) => {
    const { wanted, ...findings } = verifyChoice(target, deployment, given);
    const choosing = {
      isRelease: !emits(target, 'current'),
      ignoredVariables: target.params.flatMap(({ from }) => from),
    };
    return { ...findings, run: TargetRun.build(session, target, { given: wanted, choosing }) };
  });
  const unseen = deployment.unseen.map(
    (what) => `${what} is not among the files, so no variable is called missing`,
  );
  return () => {
    const models = buildModels(choices.map(({ run }) => run));
    const known = listKnownVariables(models);
    return models.map((model, i) => {
      const own = [choices[i], verifyKeys(model, deployment, known)];
      return {
        target: model.target.name,
        params: model.active.params,
        problems: [...deployment.problems, ...own.flatMap((each) => each?.problems ?? [])],
        notes: [...unseen, ...own.flatMap((each) => each?.notes ?? [])],
      };
    });
  };
}
