import { error, fail, type Problem } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { toChoices } from '../../base/tree/choices.js';
import { paramOf, type Params, showParams } from '../../base/tree/params.js';
import { findForced, matchVariant, readParameterVariable } from '../../runtime/choice.js';
import { holds } from '../../runtime/matrix.js';
import type { Parameter, Target } from './project.js';
import { suggestValue } from './variants.js';

/**
 * Where a parameter's value came from, strongest first. `sole` and `first` mean that nothing chose: with `sole`, no
 * other value was possible.
 */
export type Origin = 'given' | 'variable' | 'mode' | 'production' | 'default' | 'sole' | 'first';

/** What may choose a value, beside the given parameters and their variables. */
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

interface Request extends Choosing {
  readonly given: Params;
}

export interface Choice {
  /** The very object that is in the list of variants. */
  readonly params: Params;
  /** By the name of each declared parameter. */
  readonly origins: ReadonlyMap<string, Origin>;
  /** The variable that chose, by the name of each parameter whose origin is `variable`. */
  readonly variables: ReadonlyMap<string, string>;
  /** The parameters that nothing chose, and that `exclude` moved onto their production value. */
  readonly forced: readonly string[];
}

interface RequestedValue {
  readonly value: string;
  readonly origin: Origin;
  readonly variable?: string;
}

export function heededVariables(
  { from }: Parameter,
  { ignoredVariables = [] }: Choosing,
): string[] {
  return from.filter((variable) => !ignoredVariables.includes(variable));
}

function findRequestedValue(
  parameter: Parameter,
  request: Request,
  host: Host,
): RequestedValue | undefined {
  const { name, values, production } = parameter;
  const given = paramOf(request.given, name);
  if (given !== undefined) {
    return { value: given, origin: 'given' };
  }
  const heeded = { ...parameter, from: heededVariables(parameter, request) };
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

function checkValue({ name, values, at }: Parameter, { value, variable }: RequestedValue): void {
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
  request: Request,
  host: Host,
): Choice {
  const origins = new Map<string, Origin>();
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

/** Fails if the variant is production only because `exclude` left nothing before it. */
export function refuseForcedProduction(target: Target, { params, forced }: Choice): void {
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

/** An error for each parameter that took the first of several values because nothing chose one. */
export function fallbacksOf(target: Target, choice: Choice, choosing: Choosing = {}): Problem[] {
  const fallen = target.params.filter(({ name }) => choice.origins.get(name) === 'first');
  return fallen.map((parameter) => {
    const { name, production, at } = parameter;
    const [from] = heededVariables(parameter, choosing);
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
