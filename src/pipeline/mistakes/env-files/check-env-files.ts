// Mistakes in a set of `.env` files that are each valid. All are advice, unless `warnings` says
// otherwise.
import { asAdvice, type Problem, warning } from '../../../base/diagnostics/problem.js';
import { keyPlace } from '../../../base/tree/build.js';
import { choosesAtStartup, type Parameter } from '../../../stages/project/project.js';
import type { TargetRun } from '../../target-run.js';
import { type EnvFile, listEnvFiles } from './env-files.js';
import { findMisspeltNames } from './misspelt-names.js';
import { findPassedOverNames } from './passed-over-names.js';
import { findUnnamedVariables } from './unnamed-variables.js';
import { findUnreadEnvFiles } from './unread-env-files.js';

/**
 * Under dotenv, `NODE_ENV=production` in `.env` puts a server into production. Here a variant is
 * chosen before its files count, so the server would get development's values under that name.
 */
function findLateChoice(
  { name, from, values, default: chosen = values[0] }: Parameter,
  files: readonly EnvFile[],
): Problem[] {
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
    return warning('default-variant', message, keyPlace(line), hint);
  });
}

/**
 * In a mode that is no environment, Vite reads only the shared files, and we read another
 * environment's. `bundler-choice.ts` tells of a build in any such mode but `test`.
 */
function findForeignMode(files: readonly EnvFile[], run: TargetRun): Problem[] {
  const { target, choice, settings } = run;
  const { mode, isRelease } = settings.choosing ?? {};
  const isVite = files.some(({ ingredient }) => ingredient.fields.text('as') === 'vite');
  const isValue = target.params.some(({ values }) => mode === undefined || values.includes(mode));
  if (!isVite || isValue || mode === 'production' || (isRelease && mode !== 'test')) {
    return [];
  }
  // Values such as `dev` and `prod` were never meant to be Vite's modes.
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
  const startupParams = choosesAtStartup(target) ? target.params : [];
  const problems = [
    ...findMisspeltNames(files, run),
    ...findUnreadEnvFiles(files, run),
    ...startupParams.flatMap((parameter) => findLateChoice(parameter, files)),
    ...findForeignMode(files, run),
    ...(settings.only?.length ? findUnnamedVariables(files, run) : []),
    ...(settings.only?.includes('build') ? findPassedOverNames(run) : []),
  ];
  problems.map(asAdvice).forEach(session.log.report);
}
