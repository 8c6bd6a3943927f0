// Chooses the active variant of a target, and describes that choice to the user. A variant is one
// combination of parameter values, such as `env=prod region=eu`; the active one is the one that is
// written into the generated code. A target is one configuration to generate, and its `exclude`
// setting rules some combinations out.

import { error, fail, type Problem } from '../../base/diagnostics/problem.js';
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import type { Host } from '../../base/host/host.js';
import { getParam, type Params, showParams, toChoices } from '../../base/tree/params.js';
import { findForced, matchVariant, readParameterVariable } from '../../runtime/choice.js';
import { holds } from '../../runtime/matrix.js';
import { hasActiveVariant, type TargetParameter, type Target } from './project.js';
import { suggestValue } from './variants.js';

/**
 * Where a parameter's value came from, strongest first. `sole` and `first` mean that nothing chose:
 * with `sole`, no other value was possible.
 */
export type ChoiceOrigin =
  'given' | 'variable' | 'mode' | 'production' | 'default' | 'sole' | 'first';

/** What else may choose a parameter's value, when neither an argument nor a variable does. */
export interface Choosing {
  /** Variables that choose nothing here, such as a `NODE_ENV` that a bundler has set itself. */
  readonly ignoredVariables?: readonly string[] | undefined;
  /** A bundler's mode. It chooses for each parameter that has it among its values. */
  readonly mode?: string | undefined;
  /** In a build for release, a parameter that nothing else chooses takes its production value. */
  readonly isRelease?: boolean | undefined;
  /** Set where the parameters are given to a bundler's plugin, not on a command line. */
  readonly isPlugin?: boolean | undefined;
}

interface VariantRequest extends Choosing {
  readonly given: Params;
}

export interface VariantChoice {
  /** The chosen variant: the same object as in the list of variants, not a copy. */
  readonly params: Params;
  /** Where each parameter's value came from, by the parameter's name. */
  readonly origins: ReadonlyMap<string, ChoiceOrigin>;
  /** The variable that chose, by the name of each parameter whose origin is `variable`. */
  readonly variables: ReadonlyMap<string, string>;
  /** The parameters that nothing chose, and that `exclude` moved onto their production value. */
  readonly forced: readonly string[];
}

interface RequestedValue {
  readonly value: string;
  readonly origin: ChoiceOrigin;
  readonly variable?: string;
}

export function listHeededVariables(
  { from }: TargetParameter,
  { ignoredVariables = [] }: Choosing,
): string[] {
  return from.filter((variable) => !ignoredVariables.includes(variable));
}

function findRequestedValue(
  parameter: TargetParameter,
  request: VariantRequest,
  host: Host,
): RequestedValue | undefined {
  const { name, values, production } = parameter;
  const given = getParam(request.given, name);
  if (given !== undefined) {
    return { value: given, origin: 'given' };
  }
  const heeded = { ...parameter, from: listHeededVariables(parameter, request) };
  // Takes the first variable of `from` that is set. An unknown value becomes the parameter's
  // `otherwise`, if it has one.
  const named = readParameterVariable(heeded, (variable) => host.variable(variable));
  if (named) {
    return { ...named, origin: 'variable' };
  }
  if (request.mode !== undefined && values.includes(request.mode)) {
    return { value: request.mode, origin: 'mode' };
  }
  if (request.isRelease && production !== undefined) {
    return { value: production, origin: 'production' };
  }
  if (parameter.default !== undefined) {
    return { value: parameter.default, origin: 'default' };
  }
  return undefined;
}

function checkValue(
  { name, values, at }: TargetParameter,
  { value, variable }: RequestedValue,
): void {
  if (values.includes(value)) {
    return;
  }
  const giver = variable === undefined ? '' : `, which the environment variable ${variable} gives`;
  const message = `\`${name}\` has no value \`${value}\`${giver}`;
  fail('bad-parameter', message, at, suggestValue(value, values));
}

/** The active variant: the first that has every value that was asked for. */
export function chooseVariant(
  target: Target,
  variants: readonly Params[],
  request: VariantRequest,
  host: Host,
): VariantChoice {
  const origins = new Map<string, ChoiceOrigin>();
  const variables = new Map<string, string>();
  const wanted = new Map<string, string>();
  for (const parameter of target.params) {
    const requested = findRequestedValue(parameter, request, host);
    origins.set(parameter.name, requested?.origin ?? 'sole');
    if (requested) {
      checkValue(parameter, requested);
      wanted.set(parameter.name, requested.value);
    }
    if (requested?.variable !== undefined) {
      variables.set(parameter.name, requested.variable);
    }
  }
  const choices = toChoices(target);
  // `match.guessed` lists the parameters for which more than one value was still possible.
  const match = matchVariant(choices, wanted);
  const params = match && variants.find((each) => holds(match.params, each));
  if (!params) {
    const message = `${showParams(Object.fromEntries(wanted))} is excluded from \`${target.name}\``;
    fail('bad-parameter', message, target.at, 'choose other values, or change `exclude`');
  }
  for (const { name } of match.guessed) {
    origins.set(name, 'first');
  }
  const forced = findForced(choices, wanted, params).map(({ name }) => name);
  return { params, origins, variables, forced };
}

/**
 * Fails if the variant is production only because `exclude` left nothing before it. For example,
 * with `env: [dev, prod]` and `dev` excluded for `region=eu`, asking only for `region=eu` would
 * ship `prod`.
 */
export function refuseForcedProduction(target: Target, { params, forced }: VariantChoice): void {
  const parameter = target.params.find(({ name }) => forced.includes(name));
  if (parameter) {
    const { name, from, at } = parameter;
    const message = `nothing chooses \`${name}\`, and \`exclude\` would make it production: ${showParams(params)}`;
    const setting = from[0] === undefined ? '' : `, or set ${from[0]}`;
    fail(
      'default-variant',
      message,
      at,
      `pass \`${name}=${params[name]}\` if that is meant${setting}`,
    );
  }
}

/**
 * Returns an error for each parameter that took the first of several values because nothing chose
 * one.
 */
export function listUnchosenParameters(
  target: Target,
  choice: VariantChoice,
  choosing: Choosing = {},
): Problem[] {
  const fallen = target.params.filter(({ name }) => choice.origins.get(name) === 'first');
  return fallen.map((parameter) => {
    const { name, production, at } = parameter;
    const [from] = listHeededVariables(parameter, choosing);
    const remedies = [
      choosing.isPlugin ? `give the plugin \`params: { ${name}: … }\`` : `pass \`${name}=…\``,
    ];
    if (from !== undefined) {
      remedies.push(`set ${from}`);
    }
    if (choosing.isPlugin && !target.edition.bundlerChooses) {
      remedies.push('use `edition: 2`, where a build takes the `production` value');
    } else if (production !== undefined) {
      remedies.push(`run \`prebake gen --build\`, which takes \`${production}\``);
    } else if (choosing.isRelease) {
      remedies.push('give the parameter a `production` value');
    }
    const message = `nothing chooses \`${name}\` for production, and its first value is \`${choice.params[name]}\``;
    return error('default-variant', message, at, remedies.join(', or '));
  });
}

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
  readonly origin?: ChoiceOrigin;
  readonly variables: readonly string[];
}

export function describeChoice(
  target: Target,
  { params, origins, variables }: VariantChoice,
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

const ORIGINS: Record<ChoiceOrigin, string> = {
  given: 'from the command line',
  variable: 'from',
  mode: "the bundler's mode",
  production: 'its production value',
  default: 'its default',
  sole: 'its only value',
  first: 'its first value',
};

function describeReport({ active, params }: VariantReport, origins: typeof ORIGINS): string {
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

/**
 * Formats the reports as lines like `config: env=prod (from APP_ENV)`. Targets with the same choice
 * share a line.
 */
export function formatChoiceLines(
  reports: readonly VariantReport[],
  given = ORIGINS.given,
): string[] {
  const targetsByText = new Map<string, string[]>();
  for (const report of reports) {
    const text = describeReport(report, { ...ORIGINS, given });
    targetsByText.set(text, [...(targetsByText.get(text) ?? []), report.target]);
  }
  targetsByText.delete('');
  return Array.from(targetsByText, ([text, targets]) => {
    const names = targets.length > 5 ? `${targets.length} targets` : targets.join(', ');
    return toPrintable(`${names}: ${text}`);
  });
}
