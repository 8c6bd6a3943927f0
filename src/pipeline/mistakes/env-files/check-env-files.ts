import { asAdvice, type Problem, warning } from '../../../base/diagnostics/problem.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import { choosesAtStartup, type TargetParameter } from '../../../stages/project/project.js';
import type { TargetRun } from '../../target-run.js';
import { type SelectedEnvFile, listEnvFiles } from './env-files.js';
import { findMisspeltNames } from './misspelt-names.js';
import { findPassedOverNames, findUnnamedVariables } from './public-names.js';
import { findUnreadEnvFiles } from './unread-env-files.js';

// Runs the checks for mistakes across a target's `.env` files, each of which is valid by itself.
// All findings are advice, which does not fail a build unless the project's `warnings` say so.
//
// A variant is one value for each parameter, such as `env=prod`, and decides which files are read.
// A parameter's `from` lists the variables that may choose its value.

/**
 * Reports a line such as `NODE_ENV=production` in `.env`. Under dotenv it puts a server into
 * production. Here the variant is chosen before its files are read, so the server would get
 * development's values.
 */
function findLateChoice(
  { name, from, values, default: chosen = values[0] }: TargetParameter,
  files: readonly SelectedEnvFile[],
): Problem[] {
  // The files that are read when nothing chooses, and the parameter takes its default.
  const unchosen = files.filter(({ variants }) => variants.some((each) => each[name] === chosen));
  return from.flatMap((variable) => {
    const line = unchosen
      .map(({ lines }) => lines.get(variable))
      .findLast((node) => node?.kind === 'scalar');
    const value = line?.kind === 'scalar' ? String(line.value) : '';
    if (!line || value === chosen || !values.includes(value)) {
      return [];
    }
    const message = `${variable}=${value} in ${line.source.name} chooses nothing, so a program that is started without the variable gets ${name}=${chosen}`;
    const hint = `set ${variable} where the program starts, or give \`${name}\` \`default: ${value}\``;
    return warning('default-variant', message, getKeyPlace(line), hint);
  });
}

/**
 * Reports a Vite mode that is no parameter's value. Vite would read only the shared `.env` files,
 * while we read another environment's too. A release build (`isRelease`) has its own check in
 * bundler-choice.ts, except in the mode `test`.
 */
function findForeignMode(files: readonly SelectedEnvFile[], run: TargetRun): Problem[] {
  const { target, choice, settings } = run;
  const { mode, isRelease } = settings.choosing ?? {};
  const isVite = files.some(({ ingredient }) => ingredient.fields.text('as') === 'vite');
  const isValue = target.params.some(({ values }) => mode === undefined || values.includes(mode));
  if (!isVite || isValue || mode === 'production' || (isRelease && mode !== 'test')) {
    return [];
  }
  // Values such as `dev` and `prod` were never meant to be Vite's modes. And the mode does not
  // matter if the caller (`given`) or a variable chose the value.
  return target.params
    .filter(({ values }) => values.includes('development'))
    .filter(({ name }) => !['given', 'variable'].includes(choice.origins.get(name) ?? ''))
    .map(({ name, at }) => {
      const message = `the mode \`${mode}\` is no value of \`${name}\`, so this run reads the files of ${name}=${choice.params[name]}`;
      return warning('default-variant', message, at, `add \`${mode}\` to its values`);
    });
}

export function checkEnvFiles(run: TargetRun): void {
  const { target, session, settings } = run;
  const files = listEnvFiles(run);
  // Such a target's variant is chosen when the program starts, and not in the build.
  const startupParams = choosesAtStartup(target) ? target.params : [];
  const problems = [
    ...findMisspeltNames(files, run),
    ...findUnreadEnvFiles(files, run),
    ...startupParams.flatMap((parameter) => findLateChoice(parameter, files)),
    ...findForeignMode(files, run),
    // `only` asks for uncommitted values: `build` in a bundler's build, `local` under a dev server.
    ...(settings.only?.length ? findUnnamedVariables(files, run) : []),
    ...(settings.only?.includes('build') ? findPassedOverNames(run) : []),
  ];
  problems.map(asAdvice).forEach(session.log.report);
}
