// The generated modules hold a copy of this file, so it needs no more than ES2020 and the files that are copied with it.
import {
  type Choices,
  findForced,
  findProductionGuesses,
  matchVariant,
  type Parameter,
  readParameterVariable,
} from './choice.js';
import type { Params } from './matrix.js';

declare const process: { readonly env: { readonly NODE_ENV?: string } };
declare const console: { warn(text: string): void };

type Variables = { readonly [name: string]: string | undefined };

/** The process's environment variables. A page has none, unless a start-up script has put them there. */
function processVariables(): Variables | undefined {
  const globals = globalThis as { __PREBAKE_ENV__?: Variables; process?: { env?: Variables } };
  return globals.__PREBAKE_ENV__ ?? globals.process?.env;
}

/** A bundler that builds for production replaces this very expression, and may leave the variable unset. */
function bundledMode(): string | undefined {
  try {
    return process.env.NODE_ENV;
  } catch {
    return undefined;
  }
}

/** Why an unset variable may not fall back on the first value, if it may not. */
function whyRequired(given: Variables | undefined): string | undefined {
  if (!processVariables()) {
    return 'this program has no environment variables';
  }
  const mode = given?.['NODE_ENV'] || processVariables()?.['NODE_ENV'] || bundledMode();
  return mode === 'production' ? 'NODE_ENV is production' : undefined;
}

function refuse(problems: readonly string[]): never {
  throw new Error(['The configuration cannot be chosen:', ...problems].join('\n  '));
}

function describeUnset({ from, values }: Parameter, reason: string): string {
  return `${from.join(' or ')} is not set, and ${reason}. Set it to one of: ${values.join(', ')}`;
}

function refuseUnset(parameters: readonly Parameter[], reason: string | undefined): void {
  if (reason && parameters.length > 0) {
    refuse(parameters.map((parameter) => describeUnset(parameter, reason)));
  }
}

/** Several modules choose the variant, and each warning is printed once. */
const printedGuesses = new Set<string>();

function warnOfGuesses(parameters: readonly Parameter[], params: Params): void {
  for (const parameter of parameters) {
    const text = describeUnset(parameter, `production takes ${params[parameter.name]}`);
    if (!printedGuesses.has(text)) {
      printedGuesses.add(text);
      console.warn(text);
    }
  }
}

/** The variant that the environment variables name. Those in `given` win over the process's own. */
export function chooseCurrent(choices: Choices, given?: Variables): Params {
  const read = (name: string): string | undefined => given?.[name] || processVariables()?.[name];
  const wanted = new Map<string, string>();
  const settings: string[] = [];
  const problems: string[] = [];
  for (const parameter of choices.parameters) {
    const { name, values, from } = parameter;
    const { variable = from[0] ?? name, value = parameter.default } =
      readParameterVariable(parameter, read) ?? {};
    if (value === undefined) {
      continue;
    }
    if (!values.includes(value)) {
      const known = values.join(', ');
      problems.push(`${variable} is ${JSON.stringify(value)}, but must be one of: ${known}`);
    }
    wanted.set(name, value);
    settings.push(`${variable}=${value}`);
  }
  const match =
    matchVariant(choices, wanted) ??
    refuse(problems.length > 0 ? problems : [`${settings.join(' with ')} is excluded`]);
  refuseUnset(match.guessed, whyRequired(given));
  if (choices.exclude) {
    refuseUnset(findForced(choices, wanted, match.params), '`exclude` would make it production');
  }
  if (choices.productionWhen) {
    warnOfGuesses(findProductionGuesses(choices.productionWhen, match), match.params);
  }
  return Object.freeze(match.params);
}

/** A key's value. What every object inherits, such as `constructor`, is no key. */
export function valueOfKey(holder: unknown, key: string): unknown {
  const isObject = typeof holder === 'object' && holder !== null;
  return isObject && Object.prototype.hasOwnProperty.call(holder, key)
    ? (holder as { [key: string]: unknown })[key]
    : undefined;
}

/** The value at a path such as `db.hosts.0`. A key may itself hold dots. */
function valueAt(holder: unknown, path: string): unknown {
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const section = valueOfKey(holder, path.slice(0, dot));
    const value = section === undefined ? undefined : valueAt(section, path.slice(dot + 1));
    if (value !== undefined) {
      return value;
    }
  }
  return valueOfKey(holder, path);
}

/** A configuration's top-level keys with `get` and `has`, as node-config has them. */
export function accessorsOf(config: object): {
  get: (path: string) => unknown;
  has: (path: string) => boolean;
} {
  const has = (path: string): boolean =>
    typeof path === 'string' && valueAt(config, path) !== undefined;
  const get = (path: string): unknown => {
    if (!has(path)) {
      throw new Error(`The configuration has no key ${JSON.stringify(path)}`);
    }
    return valueAt(config, path);
  };
  return Object.freeze({ ...config, get, has });
}
