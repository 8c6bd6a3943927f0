// The ways in which a bundler's mode or .env files ask for one variant while its build takes another.
import { basename } from 'node:path';
import { asAdvice, type Problem, warning } from '../../base/diagnostics/problem.js';
import { peekAt } from '../../base/host/files/files.js';
import type { Parameter } from '../../stages/project/project.js';
import { suggestValue } from '../../stages/project/variants.js';
import type { TargetRun } from '../target-run.js';

/** The .env files that a bundler reads for a build. */
export interface EnvFiles {
  /** The strongest first. They need not exist. */
  readonly paths: readonly string[];
  /** The variables that it has put into the environment from them. Vite puts none there. */
  readonly loaded: readonly string[];
}

/** A bundler has these when the user names no mode. */
const USUAL_MODES = ['production', 'development', 'test'];

/** The dev server reads these too. */
const FOR_EVERY_MODE = ['.env', '.env.local'];

/** The strongest file that sets one of the parameter's variables. */
function settingIn(
  paths: readonly string[],
  { from }: Parameter,
): { path: string; variable: string; value: string } | undefined {
  const line = /^\s*(?:export\s+)?([\w.-]+)[^\S\r\n]*=[^\S\r\n]*["'`]?([^\s"'`#]*)/gm;
  for (const path of paths) {
    const [, variable, value = ''] =
      [...peekAt(path).matchAll(line)].reverse().find(([, name = '']) => from.includes(name)) ?? [];
    if (variable !== undefined) {
      return { path, variable, value };
    }
  }
  return undefined;
}

function envFileProblem(
  { session, choice }: TargetRun,
  parameter: Parameter,
  { paths, loaded }: EnvFiles,
): Problem | undefined {
  const { name, values, production, at } = parameter;
  const setting = settingIn(paths, parameter);
  // Only a declared value is repeated: the file may hold secrets.
  if (!setting || !values.includes(setting.value)) {
    return undefined;
  }
  const { path, variable, value } = setting;
  const sets = `${session.host.nameOf(path)} sets ${variable}=${value}`;
  const origin = choice.origins.get(name);
  const isForDevelopment =
    FOR_EVERY_MODE.includes(basename(path)) && value === (parameter.default ?? values[0]);
  if (origin === 'variable' && loaded.includes(choice.variables.get(name) ?? '')) {
    if (!isForDevelopment || (production ?? value) === value) {
      return undefined;
    }
    const message = `${sets} for builds too, so this one would ship ${name}=${value} and not ${production}`;
    const hint = `move that line to .env.development, or set ${variable} for the build command`;
    return warning('default-variant', message, at, hint);
  }
  const isOverruled = origin === 'given' || origin === 'variable';
  if (isOverruled || isForDevelopment || choice.params[name] === value) {
    return undefined;
  }
  const message = `${sets}, but the bundler keeps that file from its plugins, so this build would ship ${name}=${choice.params[name]}`;
  const hint = `build with \`--mode ${value}\`, or set ${variable} for the build command`;
  return warning('default-variant', message, at, hint);
}

/** `vite build --mode staging`, where that is no value, or a variable says otherwise. */
function modeProblem(
  { target, choice }: TargetRun,
  parameter: Parameter,
  mode: string,
): Problem | undefined {
  const { name, values, at } = parameter;
  const taken = `${name}=${choice.params[name]}`;
  const variable = choice.variables.get(name);
  if (variable !== undefined && values.includes(mode) && choice.params[name] !== mode) {
    const message = `the mode is \`${mode}\`, but ${variable} comes first, and gives ${taken}`;
    return asAdvice(warning('default-variant', message, at, `unset ${variable}`));
  }
  const isSomeValue = target.params.some((each) => each.values.includes(mode));
  if (choice.origins.get(name) === 'production' && !isSomeValue) {
    const message = `the mode \`${mode}\` is no value of \`${name}\`, so this build takes ${taken}`;
    return asAdvice(warning('default-variant', message, at, suggestValue(mode, values)));
  }
  return undefined;
}

/** For a plugin's build of a target that has an active variant. */
export function warnOfBundlerChoice(run: TargetRun, envFiles: EnvFiles | undefined): void {
  const { mode = 'production' } = run.settings.choosing ?? {};
  for (const parameter of run.target.params) {
    const problem =
      (envFiles && envFileProblem(run, parameter, envFiles)) ??
      (USUAL_MODES.includes(mode) ? undefined : modeProblem(run, parameter, mode));
    if (problem) {
      run.session.log.report(problem);
    }
  }
}
