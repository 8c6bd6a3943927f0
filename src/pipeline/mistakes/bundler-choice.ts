// Warns when a bundler's mode or `.env` files ask for one variant while the build takes another.
// `choice.origins` says where each parameter's value came from: the plugin's options (`given`), a
// `variable`, the `mode`, or a fallback such as the parameter's `production` value.
//
// A variant is one value for each parameter, such as `env=prod`. A parameter's `from` lists the
// variables that may choose its value, and a release build falls back on its `production` value.
// `asAdvice` keeps a warning from failing the build.
import { basename } from 'node:path';
import {
  asAdvice,
  tryStep,
  ignore,
  type Problem,
  warning,
} from '../../base/diagnostics/problem.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { peekFileText, tryStat } from '../../base/host/files/files.js';
import type { Params } from '../../base/tree/params.js';
import { listHeededVariables } from '../../stages/project/choose-variant.js';
import type { TargetParameter } from '../../stages/project/project.js';
import { suggestValue } from '../../stages/project/variants.js';
import type { TargetRun } from '../target-run.js';

/** The .env files that a bundler reads for a build. */
export interface EnvFiles {
  /** Highest precedence first. They need not exist. */
  readonly paths: readonly string[];
  /** The variables that the bundler copied from them into the environment. Vite copies none. */
  readonly loaded: readonly string[];
}

/** The modes that bundlers use when the user names none. */
export const USUAL_MODES = ['production', 'development', 'test'];

/** The files that both a build and the dev server read. */
const FOR_EVERY_MODE = ['.env', '.env.local'];

interface VariableLine {
  readonly path: string;
  readonly variable: string;
  readonly value: string;
}

/** Finds the line that sets one of the variables `from`, in the first file that has one. */
function findVariableLine(
  paths: readonly string[],
  from: readonly string[],
): VariableLine | undefined {
  const line = /^\s*(?:export\s+)?([\w.-]+)[^\S\r\n]*=[^\S\r\n]*["'`]?([^\s"'`#]*)/gm;
  for (const path of paths) {
    const [, variable, value = ''] =
      [...peekFileText(path).matchAll(line)]
        .reverse()
        .find(([, name = '']) => from.includes(name)) ?? [];
    if (variable !== undefined) {
      return { path, variable, value };
    }
  }
  return undefined;
}

/** Whether a line sets the default value in a file for every mode, as is usual for development. */
function isSharedDefault({ path, value }: VariableLine, parameter: TargetParameter): boolean {
  const isDefault = value === (parameter.default ?? parameter.values[0]);
  return isDefault && FOR_EVERY_MODE.includes(basename(path));
}

/** Warns if a `.env` file chooses development for a release, or names a value that goes unseen. */
function findEnvFileConflict(
  { session, choice, settings }: TargetRun,
  parameter: TargetParameter,
  { paths, loaded }: EnvFiles,
): Problem | undefined {
  const { name, values, production, at } = parameter;
  // The heeded variables are `from`, less any that the bundler sets itself, such as NODE_ENV.
  const setting = findVariableLine(paths, listHeededVariables(parameter, settings.choosing ?? {}));
  // Quote only a declared value of the parameter, since the file may hold secrets.
  if (!setting || !values.includes(setting.value)) {
    return undefined;
  }
  const { path, variable, value } = setting;
  const sets = `${session.host.nameOf(path)} sets ${variable}=${value}`;
  const origin = choice.origins.get(name);
  const isForDevelopment = isSharedDefault(setting, parameter);
  // Say `.env` has `APP_ENV=dev`, and the bundler copied it to the environment: the release is dev.
  if (origin === 'variable' && loaded.includes(choice.variables.get(name) ?? '')) {
    if (!isForDevelopment || (production ?? value) === value) {
      return undefined;
    }
    const message = `${sets} for builds too, so this one would ship ${name}=${value} and not ${production}`;
    const hint = `move that line to .env.development, or set ${variable} for the build command`;
    return warning('default-variant', message, at, hint);
  }
  // Say `.env.production` has `APP_ENV=staging`, and the bundler did not copy it: we never saw it.
  const isOverruled = origin === 'given' || origin === 'variable';
  if (isOverruled || isForDevelopment || choice.params[name] === value) {
    return undefined;
  }
  const message = `${sets}, but the bundler keeps that file from its plugins, so this build would ship ${name}=${choice.params[name]}`;
  const hint = `build with \`--mode ${value}\`, or set ${variable} for the build command`;
  return warning('default-variant', message, at, hint);
}

/** Advises when a variable overrules the mode, as in `APP_ENV=dev vite build --mode staging`. */
function findOverruledMode(
  { choice }: TargetRun,
  parameter: TargetParameter,
  mode: string,
): Problem | undefined {
  const { name, values, at } = parameter;
  const variable = choice.variables.get(name);
  if (variable === undefined || !values.includes(mode) || choice.params[name] === mode) {
    return undefined;
  }
  const message = `the mode is \`${mode}\`, but ${variable} comes first, and gives ${name}=${choice.params[name]}`;
  return asAdvice(warning('default-variant', message, at, `unset ${variable}`));
}

/** Advises when the mode overrules a variable, as in `NODE_ENV=staging vite build`. */
function findIgnoredVariable(
  { session, choice, settings }: TargetRun,
  parameter: TargetParameter,
): Problem | undefined {
  const { name, values, from, at } = parameter;
  const variable = from.find((each) => settings.choosing?.ignoredVariables?.includes(each));
  const value = (variable && session.host.variable(variable)) ?? '';
  if (!values.includes(value) || USUAL_MODES.includes(value) || choice.params[name] === value) {
    return undefined;
  }
  const message = `${variable} is \`${value}\`, but the mode chooses, and gives ${name}=${choice.params[name]}`;
  return asAdvice(warning('default-variant', message, at, `use \`--mode ${value}\``));
}

/** The parameters that a mode would have chosen, had it been one of their values. */
function listOpenParameters({ target, choice }: TargetRun): TargetParameter[] {
  return target.params.filter(
    ({ name }) => !['given', 'variable'].includes(choice.origins.get(name) ?? ''),
  );
}

/** Whether `.env.<mode>` at `path` would go unread, with nothing else choosing the environment. */
function missesEnvFile(run: TargetRun, path: string): boolean {
  const { target, active } = run;
  // It goes unread if no option or variable chose the parameter that names the environment: one
  // with a `production` value or, if none has that, any.
  if (target.params.length > 0) {
    const open = listOpenParameters(run);
    const stages = target.params.filter(({ production }) => production !== undefined);
    return (stages.length > 0 ? stages : target.params).some((each) => open.includes(each));
  }
  // With no parameters, it goes unread if the target's sources list `.env` files, but not this one.
  const ingredients = tryStep(ignore, () => run.ingredients(active, ignore)) ?? [];
  const envFiles = ingredients.filter(({ kind }) => kind === 'dotenv');
  const isRead = envFiles.some(
    ({ value }) => value.kind === 'scalar' && String(value.value).endsWith(basename(path)),
  );
  return envFiles.length > 0 && !isRead;
}

/**
 * Whether a mode looks like a value, as `stagign` and `stage` do for `staging`. An abbreviation of
 * the value that is taken anyway does not count.
 */
function resemblesValue(mode: string, { name, values }: TargetParameter, taken: Params): boolean {
  const stem = mode.length > 3 ? mode.slice(0, -1) : mode;
  const isShortened = (value: string): boolean => stem.length >= 3 && value.startsWith(stem);
  return (
    findNearestName(mode, values) !== undefined ||
    values.some((value) => value !== taken[name] && isShortened(value))
  );
}

/**
 * Reports a mode that is no parameter's value, as in `vite build --mode staging` with only `dev`
 * and `prod`.
 */
function findUnknownMode(run: TargetRun, mode: string, envFiles?: EnvFiles): Problem | undefined {
  const { session, target, choice } = run;
  const open = listOpenParameters(run);
  const misspelt = open.find((parameter) => resemblesValue(mode, parameter, choice.params));
  const fallen = open.find(({ name }) => choice.origins.get(name) === 'production');
  const { name = 'env', values = [], at = target.at } = misspelt ?? fallen ?? open[0] ?? {};
  const isNoValue = `the mode \`${mode}\` is no value of \`${name}\``;
  if (misspelt) {
    return warning('default-variant', isNoValue, at, suggestValue(mode, values));
  }
  const ownFile = envFiles?.paths.find(
    (path) => basename(path).startsWith(`.env.${mode}`) && tryStat(path),
  );
  if (ownFile !== undefined && missesEnvFile(run, ownFile)) {
    const message = `${isNoValue}, so ${session.host.nameOf(ownFile)} would not be read`;
    return warning('default-variant', message, at, `add \`${mode}\` to the values of \`${name}\``);
  }
  if (!fallen) {
    return undefined;
  }
  const message = `${isNoValue}, so this build takes ${name}=${choice.params[name]}`;
  return asAdvice(warning('default-variant', message, at, suggestValue(mode, values)));
}

/**
 * Runs the checks of this file. Call it only for a plugin's run of a target that has an active
 * variant.
 */
export function warnOfBundlerChoice(run: TargetRun, envFiles: EnvFiles | undefined): void {
  const { project, log } = run.session;
  const { mode = 'production', isRelease } = run.settings.choosing ?? {};
  const isNamed = !USUAL_MODES.includes(mode);
  const problems = run.target.params.map((parameter) => {
    const inFile =
      isRelease && envFiles ? findEnvFileConflict(run, parameter, envFiles) : undefined;
    const overruled = isRelease && isNamed ? findOverruledMode(run, parameter, mode) : undefined;
    return inFile ?? overruled ?? findIgnoredVariable(run, parameter);
  });
  // A mode may be there for another target's parameter.
  const isValue = project.targets.some(({ params }) =>
    params.some(({ values }) => values.includes(mode)),
  );
  const isExplained = problems.some((problem) => problem && !problem.isAdvice);
  if (isNamed && !isValue && !isExplained) {
    problems.push(findUnknownMode(run, mode, envFiles));
  }
  problems.filter((problem) => problem !== undefined).forEach(log.report);
}

/**
 * For a project file without `edition: 2`, where NODE_ENV still chooses if the mode is no value:
 * warns of a mode that is a misspelt value, or that has a `.env` file.
 */
export function warnOfUnheardMode(run: TargetRun, mode: string, envFiles?: EnvFiles): void {
  const { target, choice, session } = run;
  const hasFile = envFiles?.paths.some(
    (path) => basename(path) === `.env.${mode}` && tryStat(path),
  );
  for (const parameter of USUAL_MODES.includes(mode) ? [] : target.params) {
    const { name, values, at } = parameter;
    const isUnheard = choice.variables.get(name) === 'NODE_ENV' && !values.includes(mode);
    if (isUnheard && (hasFile || resemblesValue(mode, parameter, choice.params))) {
      const message = `the mode \`${mode}\` is no value of \`${name}\`, so NODE_ENV gives ${name}=${choice.params[name]}`;
      session.log.report(warning('default-variant', message, at, suggestValue(mode, values)));
    }
  }
}
