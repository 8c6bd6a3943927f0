// Tries a deployment's variables with the very code that the generated `load` runs.
import type { Variables } from '../../base/host/host.js';
import type { Params } from '../../base/tree/params.js';
import { toValue } from '../../base/tree/value.js';
import { buildModels } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { readParameterVariable } from '../../runtime/choice.js';
import { tryVariables } from '../../runtime/load.js';
import { planOf } from '../../stages/emit/load/plan.js';
import type { Model } from '../../stages/emit/model.js';
import { emits } from '../../stages/emit/modules/facts.js';
import type { Parameter, Target } from '../../stages/project/project.js';

export interface Verdict {
  readonly target: string;
  readonly params: Params;
  /** One sentence for each missing or bad variable. None repeats a value. */
  readonly problems: readonly string[];
}

export interface Deployment {
  readonly variables: Variables;
  /** The parameters of the command line. They win over the variables. */
  readonly given: Params;
}

/** What is wrong with the variable of a parameter. Only `current` cannot start without one. */
function problemOf(
  parameter: Parameter,
  target: Target,
  { variables, given }: Deployment,
): string | undefined {
  const { name, from, values } = parameter;
  const isRead = emits(target, 'current');
  const named = readParameterVariable(parameter, (variable) => variables[variable]);
  if (named) {
    const isBad = !values.includes(named.value) && (isRead || !(name in given));
    return isBad
      ? `${named.variable} (the parameter ${name}) must be one of: ${values.join(', ')}`
      : undefined;
  }
  const isNeeded =
    isRead &&
    variables.NODE_ENV === 'production' &&
    values.length > 1 &&
    parameter.default === undefined;
  return isNeeded ? `${from.join(' or ')} (the parameter ${name}) is not set` : undefined;
}

/** The run of the variant that the deployment chooses. Where nothing does, a build for release decides. */
function runFor(session: Session, target: Target, { variables, given }: Deployment): TargetRun {
  const named = target.params.flatMap((parameter) => {
    const { value = '' } = readParameterVariable(parameter, (name) => variables[name]) ?? {};
    return parameter.values.includes(value) ? [[parameter.name, value] as const] : [];
  });
  const choosing = {
    isRelease: !emits(target, 'current') || variables.NODE_ENV === 'production',
    ignoredVariables: target.params.flatMap(({ from }) => from),
  };
  return TargetRun.build(session, target, {
    given: { ...Object.fromEntries(named), ...given },
    choosing,
  });
}

function verdictOf(model: Model, deployment: Deployment): Verdict {
  const { target, active } = model;
  const plan = planOf(model, active);
  const config = toValue(active.tree, 'data') as object;
  const problems = [
    ...target.params.flatMap((parameter) => problemOf(parameter, target, deployment) ?? []),
    ...tryVariables(config, plan, deployment.variables).problems,
  ];
  return { target: target.name, params: active.params, problems };
}

/** Makes the step that tries each target. As `gen`, it reads no secret source, and it may have to wait. */
export function verifier(
  session: Session,
  targets: readonly Target[],
  deployment: Deployment,
): () => Verdict[] {
  const runs = targets.map((target) => runFor(session, target, deployment));
  return () => buildModels(runs).map((model) => verdictOf(model, deployment));
}
