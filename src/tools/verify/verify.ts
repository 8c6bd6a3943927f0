// Tries a deployment's variables with the very code that the generated `load` runs.
import { isLoopback } from '../../base/host/network/loopback.js';
import { isCiphertextValue } from '../../base/secrets/ciphertext.js';
import { findStageParameters, isProductionVariant } from '../../base/tree/choices.js';
import type { Params } from '../../base/tree/params.js';
import { toValue } from '../../base/tree/value.js';
import { buildModels } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import {
  describeKey,
  FAILED,
  findVariable,
  type Key,
  keyValue,
  listVariables,
  type Plan,
  startRun,
  tryVariables,
} from '../../runtime/load.js';
import { listDeploymentVariables } from '../../stages/emit/load/deployment-variables.js';
import { planOf } from '../../stages/emit/load/plan.js';
import type { Model } from '../../stages/emit/model.js';
import { emits } from '../../stages/emit/modules/facts.js';
import type { Target } from '../../stages/project/project.js';
import { type Deployment, FROM_ELSEWHERE } from './deployment.js';
import { describeNearMisses } from './near-misses.js';
import { type Findings, verifyChoice } from './verify-choice.js';

export interface Verdict extends Findings {
  readonly target: string;
  readonly params: Params;
}

/** The variables for `load`. One from elsewhere has a text that is never read. */
function toEnv({ variables }: Deployment): Record<string, string> {
  return Object.fromEntries(Array.from(variables, ([name, value]) => [name, value.toString()]));
}

/** A plan in which `load` passes over each key whose value we cannot see, and over what is made from it. */
function skipUnknownKeys(plan: Plan, deployment: Deployment): Plan {
  const run = startRun(plan, toEnv(deployment));
  const skipIfUnknown = (key: Key): Key => {
    const variable = findVariable(run, key);
    if (!variable) {
      return deployment.unseen.length > 0 ? { ...key, fallback: () => FAILED } : key;
    }
    const isUnknown = deployment.variables.get(variable.name) === FROM_ELSEWHERE;
    return isUnknown ? { ...key, reader: { read: () => ({ value: FAILED }) } } : key;
  };
  const keys = Object.entries(plan.keys).map(([name, key]) => [name, skipIfUnknown(key)] as const);
  return { ...plan, keys: Object.fromEntries(keys) };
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

function describeLoopbacks(plan: Plan, env: object): string[] {
  const run = startRun(plan, env);
  return Object.entries(plan.keys)
    .filter(([name, key]) => !findVariable(run, key) && holdsLoopback(keyValue(name)(run)))
    .map(([name, key]) => {
      const subject = describeKey(listVariables(key).join(' or '), name);
      return `${subject} is not set, so production falls back on the local machine`;
    });
}

/** `known` has every variable that some target or variant reads. */
function verifyKeys(model: Model, given: Deployment, known: ReadonlySet<string>): Findings {
  const { target, active } = model;
  const encrypted = findEncrypted(model, given);
  const hidden = encrypted.map((name) => [name, FROM_ELSEWHERE] as const);
  const deployment = { ...given, variables: new Map([...given.variables, ...hidden]) };
  const plan = skipUnknownKeys(planOf(model, active), deployment);
  const env = toEnv(deployment);
  const { problems } = tryVariables(toValue(active.tree, 'data') as object, plan, env);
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
      ...describeNearMisses(unread, unset),
      ...(isProduction(model, deployment) ? describeLoopbacks(plan, env) : []),
    ],
  };
}

function listKnownVariables(models: readonly Model[]): Set<string> {
  const read = models.flatMap(({ target, variants }) =>
    variants.flatMap(({ tree }) => listDeploymentVariables(target, tree)),
  );
  return new Set(['NODE_ENV', ...read.flatMap(({ names }) => names)]);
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
