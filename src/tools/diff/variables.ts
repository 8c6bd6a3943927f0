// How a change affects what a deployment must set. It names variables, and never holds a value.
import type { DeploymentVariable } from '../../stages/emit/load/deployment-variables.js';

export interface VariableChange {
  readonly variable: string;
  /** `required` and `optional` are for a variable that was the other before. */
  readonly change: 'added' | 'removed' | 'renamed' | 'required' | 'optional';
  /** Of a renamed variable, the name that is no longer read. */
  readonly from?: string;
  /** The key that it gives, or the parameter that it chooses. */
  readonly subject: string;
  readonly required: boolean;
  readonly secret: boolean;
}

/** Each variable by its name. Of several keys that share one, a required key stands for all. */
function indexByName(variables: readonly DeploymentVariable[]): Map<string, DeploymentVariable> {
  const byName = new Map<string, DeploymentVariable>();
  for (const variable of variables) {
    for (const name of variable.names) {
      const known = byName.get(name);
      if (!known || (variable.required && !known.required)) {
        byName.set(name, variable);
      }
    }
  }
  return byName;
}

function describeChange(
  variable: string,
  change: VariableChange['change'],
  { subject, required, secret }: DeploymentVariable,
): VariableChange {
  return { variable, change, subject, required, secret };
}

/** The variables that differ between two variants. A key that only moved is no change. */
export function compareVariables(
  before: readonly DeploymentVariable[],
  after: readonly DeploymentVariable[],
): VariableChange[] {
  const [old, now] = [indexByName(before), indexByName(after)];
  const changes: VariableChange[] = [];
  const renamed = new Set<string>();
  for (const [name, variable] of now) {
    const earlier = before.find(
      ({ kind, subject }) => kind === variable.kind && subject === variable.subject,
    );
    const dropped = earlier?.names.find((each) => !variable.names.includes(each));
    const wasRequired = old.get(name)?.required;
    if (dropped !== undefined && !earlier?.names.includes(name)) {
      renamed.add(dropped);
      changes.push({ ...describeChange(name, 'renamed', variable), from: dropped });
    } else if (wasRequired === undefined) {
      // A further name for a key that was already required asks nothing of a deployment.
      const required = variable.required && !earlier?.required;
      changes.push(describeChange(name, 'added', { ...variable, required }));
    } else if (wasRequired !== variable.required) {
      changes.push(describeChange(name, variable.required ? 'required' : 'optional', variable));
    }
  }
  const removed = [...old].filter(([name]) => !now.has(name) && !renamed.has(name));
  return [...changes, ...removed.map(([name, each]) => describeChange(name, 'removed', each))];
}
