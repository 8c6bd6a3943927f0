// How the generated `current` module chooses its variant from environment variables when the
// program starts. An unset parameter takes its first value (a "guess"), which production refuses.
import {
  type Choices,
  findForced,
  findProductionGuesses,
  type Match,
  matchVariant,
  type Parameter,
  type Read,
  readParameterVariable,
} from './choice.js';
import type { Params } from './matrix.js';

declare const process: { readonly env: { readonly NODE_ENV?: string } };
declare const console: { warn(text: string): void };

type Env = { readonly [name: string]: string | undefined };
type Check = (choices: Choices, wanted: ReadonlyMap<string, string>, match: Match) => void;

/** A bundler replaces this exact expression with "production", even if the variable is unset. */
function readBundledMode(): string | undefined {
  try {
    return process.env.NODE_ENV;
  } catch {
    return undefined;
  }
}

function refuse(problems: readonly string[]): never {
  throw new Error(['The configuration cannot be chosen:', ...problems].join('\n  '));
}

function describeUnset({ from, values }: Parameter, reason: string): string {
  return `${from.join(' or ')} is not set, and ${reason}. Set it to one of: ${values.join(', ')}`;
}

/** Refuses a variant that is production only because `exclude` left nothing before it. */
export const refuseForced: Check = (choices, wanted, { params }) => {
  const forced = findForced(choices, wanted, params);
  if (forced.length > 0) {
    refuse(forced.map((each) => describeUnset(each, '`exclude` would make it production')));
  }
};

/** Warns once of each parameter that falls back on its first value in a production variant. */
export function warnOfGuesses(productionWhen: Params): Check {
  const printed = new Set<string>();
  return (_choices, _wanted, match) => {
    for (const parameter of findProductionGuesses(productionWhen, match)) {
      const text = describeUnset(parameter, `production takes ${match.params[parameter.name]}`);
      if (!printed.has(text)) {
        printed.add(text);
        console.warn(text);
      }
    }
  };
}

/** The variant that the environment variables name. Those in `given` win over the process's own. */
export function chooseCurrent(choices: Choices & { checks?: Check[] }, given?: Env): Params {
  const globals = globalThis as { __PREBAKE_ENV__?: Env; process?: { env?: Env } };
  const ambient = globals.__PREBAKE_ENV__ ?? globals.process?.env;
  const read: Read = (name) => given?.[name] || ambient?.[name];
  const asked = choices.parameters.flatMap((parameter) => {
    const { variable = parameter.from[0] ?? parameter.name, value = parameter.default } =
      readParameterVariable(parameter, read) ?? {};
    return value === undefined ? [] : [{ ...parameter, variable, value }];
  });
  const unknown = asked
    .filter(({ value, values }) => !values.includes(value))
    .map(
      (each) =>
        `${each.variable} is ${JSON.stringify(each.value)}, but must be one of: ${each.values.join(', ')}`,
    );
  const settings = asked.map(({ variable, value }) => `${variable}=${value}`).join(' with ');
  const wanted = new Map(asked.map(({ name, value }) => [name, value]));
  const match =
    matchVariant(choices, wanted) ??
    refuse(unknown.length > 0 ? unknown : [`${settings} is excluded`]);
  if (
    match.guessed.length > 0 &&
    (!ambient || (read('NODE_ENV') || readBundledMode()) === 'production')
  ) {
    const reason = ambient ? 'NODE_ENV is production' : 'this program has no environment variables';
    refuse(match.guessed.map((parameter) => describeUnset(parameter, reason)));
  }
  choices.checks?.forEach((check) => check(choices, wanted, match));
  return Object.freeze(match.params);
}
