// `prebake verify`: tries a deployment's environment variables against each target, with the same
// code that the generated `load` runs. It gives problems and notes, and never shows a variable's
// value.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. `load` reads the variables when the program starts, by a table (`Plan`) of
// which gives which key. A baked value is one from the files. `FROM_ELSEWHERE` stands for a value
// that is set, but that the deployment's files do not show.
import { isLoopback } from '../../base/host/network/loopback.js';
import { isCiphertextValue } from '../../base/secrets/ciphertext.js';
import { findStageParameters, isProductionVariant, type Params } from '../../base/tree/params.js';
import type { Node } from '../../base/tree/node.js';
import { toLooseKey } from '../../base/tree/path.js';
import { listKeyUses } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import { buildModels } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import {
  describeKey,
  findVariable,
  isRecord,
  type Key,
  keyValue,
  listVariables,
  type Plan,
  startRun,
  tryVariables,
} from '../../runtime/load.js';
import {
  type DeploymentVariable,
  listDeploymentVariables,
} from '../../stages/emit/load/deployment-variables.js';
import { hasOutputKind, type TargetModel } from '../../stages/emit/model.js';
import type { Target } from '../../stages/project/project.js';
import { type Deployment, FROM_ELSEWHERE } from './deployment.js';
import { skipUnknownKeys, toLoadVariables } from './unknown-values.js';
import { type VerifyFindings, verifyChoice } from './verify-choice.js';

// In a shorter name, one changed letter is more likely another word than a typo.
const SHORTEST_NAME = 4;

/** Whether one letter is added, dropped or changed, or two neighbours are swapped. */
function isOneTypo(a: string, b: string): boolean {
  let start = 0;
  while (start < a.length && a[start] === b[start]) {
    start++;
  }
  const [x, y] = [a.slice(start), b.slice(start)];
  const isSwap = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  const isEdit = x.slice(1) === y.slice(1) || x === y.slice(1) || x.slice(1) === y;
  // `API_V1` and `API_V2` are two variables.
  const isOfDigit = /\d/.test(x.charAt(0) + y.charAt(0));
  return (isSwap || isEdit) && !isOfDigit && Math.min(a.length, b.length) >= SHORTEST_NAME;
}

function nearlyMatches(name: string, { names, subject }: DeploymentVariable): boolean {
  const simplify = (text: string): string => toLooseKey(text).replaceAll('.', '');
  const simplified = simplify(name);
  // HOME is not meant for a key named `home`, but DB_PORT is for `db.port`.
  const isKeyPath = subject.includes('.') && simplify(subject) === simplified;
  return (
    isKeyPath || names.map(simplify).some((own) => own === simplified || isOneTypo(own, simplified))
  );
}

/** A note for each `unread` variable that resembles an `unset` one: `DB_PORT` for `DB__PORT`. */
function describeNearMisses(
  unread: readonly string[],
  unset: readonly DeploymentVariable[],
): string[] {
  return unread.flatMap((name) => {
    const meant = unset.find((variable) => nearlyMatches(name, variable));
    return meant
      ? `${name} is set, but not read: did you mean ${meant.names[0]}, for ${meant.subject}?`
      : [];
  });
}

export interface TargetVerdict extends VerifyFindings {
  readonly target: string;
  readonly params: Params;
}

/**
 * The variables that the variant reads and that hold ciphertext, which `load` would take for a
 * value.
 */
function findEncrypted({ target, active }: TargetModel, { variables }: Deployment): string[] {
  const read = listDeploymentVariables(target, active.tree).flatMap(({ names }) =>
    names.filter((name) => variables.get(name)).slice(0, 1),
  );
  return [...new Set(read)].filter((name) => isCiphertextValue(String(variables.get(name))));
}

function containsLoopback(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) {
    return Object.values(value).some(containsLoopback);
  }
  return typeof value === 'string' && isLoopback(value);
}

function isProduction({ target, active }: TargetModel, { variables }: Deployment): boolean {
  // A stage parameter is one, such as `env`, whose `production` value marks a variant as
  // production. With none, go by the usual names.
  if (findStageParameters(target).length > 0) {
    return isProductionVariant(target, active.params);
  }
  const stages = [...Object.values(active.params), variables.get('NODE_ENV')];
  return stages.some((stage) => stage === 'prod' || stage === 'production');
}

/** A note for each unset variable whose default points at localhost. */
function describeLoopbacks(tree: Node, plan: Plan, env: object, loaded: object): string[] {
  const run = startRun(plan, env);
  // Applies the overrides, a variable's JSON that is merged over the configuration. Each becomes
  // its key's fallback in `run.plan`.
  plan.overrides?.(run, toValue(tree, 'data') as object);
  // The load table lacks the defaults of a validator that runs at start-up, so take them from the
  // tree. Zod 3 does not tell its defaults, so those show only in what was `loaded`.
  const defaults = new Map(
    listKeyUses(tree).map(({ key, baked }) => [key.env, key.secret ? undefined : baked]),
  );
  const findFallback = (name: string, key: Key): unknown => {
    const baked = defaults.get(key.env);
    const output = name
      .split('.')
      .reduce<unknown>((part, each) => (isRecord(part) ? part[each] : undefined), loaded);
    // `keyValue` gives what `load` would take for the key: here, its fallback in the table.
    return keyValue(name)(run) ?? (baked ? toValue(baked, 'data') : output);
  };
  return Object.entries(run.plan.keys)
    .filter(([name, key]) => !findVariable(run, key) && containsLoopback(findFallback(name, key)))
    .map(([name, key]) => {
      const subject = describeKey(listVariables(key).join(' or '), name);
      return `${subject} is not set, so production falls back on the local machine`;
    });
}

/** `known` has every variable that some target or variant reads. */
function verifyKeys(
  model: TargetModel,
  given: Deployment,
  known: ReadonlySet<string>,
): VerifyFindings {
  const { target, active, host } = model;
  const encrypted = findEncrypted(model, given);
  const hidden = encrypted.map((name) => [name, FROM_ELSEWHERE] as const);
  const deployment = { ...given, variables: new Map([...given.variables, ...hidden]) };
  // The load table, changed so that a key whose value cannot be seen causes no problem.
  const plan = skipUnknownKeys(model, deployment);
  // The name of the variable whose JSON is merged over the configuration, if there is one.
  const overrides = target.overrides?.value ?? '';
  const hidesOverrides = deployment.variables.get(overrides) === FROM_ELSEWHERE;
  const env = { ...toLoadVariables(deployment), ...(hidesOverrides && { [overrides]: '' }) };
  const baked = toValue(active.tree, 'data') as object;
  // `tryVariables` runs `load` without throwing. Its notes collect in `host.startupNotes`.
  host.startupNotes.clear();
  const { whole, problems } = tryVariables(baked, plan, env);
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
      ...(isProduction(model, deployment) ? describeLoopbacks(active.tree, plan, env, whole) : []),
    ],
  };
}

function listKnownVariables(models: readonly TargetModel[]): Set<string> {
  const read = models.flatMap(({ target, variants }) =>
    variants.flatMap(({ tree }) => listDeploymentVariables(target, tree)),
  );
  const files = read
    .flatMap(({ names, secret }) => (secret ? names : []))
    .map((name) => `${name}_FILE`);
  return new Set(['NODE_ENV', ...read.flatMap(({ names }) => names), ...files]);
}

/**
 * Gives a function that verifies each target. `given` has the command line's parameters. The
 * function reads no secret source, and is separate so that the caller can rerun it after waiting
 * for a source.
 */
export function prepareVerify(
  session: Session,
  targets: readonly Target[],
  deployment: Deployment,
  given: Params,
): () => TargetVerdict[] {
  const choices = targets.map((target) => {
    // `wanted` has the parameters that `given` and the deployment's variables choose.
    const { wanted, ...findings } = verifyChoice(target, deployment, given);
    // Without `current`, the module that picks a variant at start-up, assume a release build: an
    // unchosen parameter takes its production value. This machine's variables choose nothing.
    const choosing = {
      isRelease: !hasOutputKind(target, 'current'),
      ignoredVariables: target.params.flatMap(({ from }) => from),
    };
    return { ...findings, run: TargetRun.build(session, target, { given: wanted, choosing }) };
  });
  // `unseen` names sources of further variables, such as a Kubernetes Secret.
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
