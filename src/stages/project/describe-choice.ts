import { printable } from '../../base/diagnostics/render.js';
import { showParams } from '../../base/tree/params.js';
import type { Choice, Origin } from './choose-variant.js';
import { hasActiveVariant, type Target } from './project.js';

/** What `gen` says of one target's variant, and prints under `--json`. */
export interface VariantReport {
  readonly target: string;
  /** False if the program chooses when it starts. Then a parameter has only its `variables`. */
  readonly active: boolean;
  readonly params: readonly ParameterReport[];
}

interface ParameterReport {
  readonly name: string;
  readonly value?: string;
  readonly origin?: Origin;
  readonly variables: readonly string[];
}

export function reportOf(
  target: Target,
  { params, origins, variables }: Choice,
  isActive = hasActiveVariant(target),
): VariantReport {
  if (!isActive) {
    const choosers = target.params.map(({ name, from }) => ({ name, variables: from }));
    return { target: target.name, active: false, params: choosers };
  }
  const chosen = Object.entries(params).map(([name, value]) => {
    const variable = variables.get(name);
    const origin = origins.get(name) ?? 'given';
    return { name, value, origin, variables: variable === undefined ? [] : [variable] };
  });
  return { target: target.name, active: true, params: chosen };
}

const ORIGINS: Record<Origin, string> = {
  given: 'from the command line',
  variable: 'from',
  mode: "the bundler's mode",
  production: 'its production value',
  default: 'its default',
  sole: 'its only value',
  first: 'its first value',
};

function describe({ active, params }: VariantReport, origins: typeof ORIGINS): string {
  if (active) {
    const each = params.map(({ name, value = '', origin = 'given', variables }) => {
      const named = variables.map((variable) => (variable === name ? 'the environment' : variable));
      return `${showParams({ [name]: value })} (${[origins[origin], ...named].join(' ')})`;
    });
    return each.join(', ');
  }
  const each = params
    .filter(({ variables }) => variables.length > 0)
    .map(({ name, variables }) => {
      const chooser = variables.join(' or ');
      return `${chooser === name ? 'the environment' : chooser} chooses ${name}`;
    });
  return each.length > 0 ? `${each.join(' and ')} when the program starts` : '';
}

/** `config: env=prod (from APP_ENV)`. Targets with the same choice share a line. */
export function choiceLines(reports: readonly VariantReport[], given = ORIGINS.given): string[] {
  const targetsByText = new Map<string, string[]>();
  for (const report of reports) {
    const text = describe(report, { ...ORIGINS, given });
    targetsByText.set(text, [...(targetsByText.get(text) ?? []), report.target]);
  }
  targetsByText.delete('');
  return Array.from(targetsByText, ([text, targets]) => {
    const names = targets.length > 5 ? `${targets.length} targets` : targets.join(', ');
    return printable(`${names}: ${text}`);
  });
}
