import { error, fail, type Problem } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { paramOf, type Params, showParams } from '../../base/tree/params.js';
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
}

interface Wish {
  readonly value: string;
  readonly origin: Origin;
  readonly variable?: string;
}

function heededVariables({ from }: Parameter, { ignoredVariables = [] }: Choosing): string[] {
  return from.filter((variable) => !ignoredVariables.includes(variable));
}

function wishFor(parameter: Parameter, request: Request, host: Host): Wish | undefined {
  const { name, values, production } = parameter;
  const given = paramOf(request.given, name);
  if (given !== undefined) {
    return { value: given, origin: 'given' };
  }
  for (const variable of heededVariables(parameter, request)) {
    const value = host.variable(variable);
    if (value) {
      const meant = values.includes(value) ? value : (parameter.otherwise ?? value);
      return { value: meant, origin: 'variable', variable };
    }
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

function checkWish({ name, values, at }: Parameter, { value, variable }: Wish): void {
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
  const wanted: [name: string, value: string][] = [];
  for (const parameter of target.params) {
    const wish = wishFor(parameter, request, host);
    if (wish) {
      checkWish(parameter, wish);
      wanted.push([parameter.name, wish.value]);
      origins.set(parameter.name, wish.origin);
    }
    if (wish?.variable !== undefined) {
      variables.set(parameter.name, wish.variable);
    }
  }
  const possible = variants.filter((each) => wanted.every(([name, value]) => each[name] === value));
  const [params] = possible;
  if (!params) {
    const message = `${showParams(Object.fromEntries(wanted))} is excluded from \`${target.name}\``;
    fail('bad-parameter', message, target.at, 'choose other values, or change `exclude`');
  }
  for (const { name } of target.params) {
    if (!origins.has(name)) {
      origins.set(name, possible.every((each) => each[name] === params[name]) ? 'sole' : 'first');
    }
  }
  return { params, origins, variables };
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
