// Recognises a Helm chart's values files, for `init` to adopt.
//
// The result lists the files for a new project that reads them where they are. Later `files` win,
// one with `env` applies to that environment alone, and a `local` one is a developer's own.
import type { Folder, LayoutFile, Recognise } from '../layout.js';
import { createHelmTool } from '../proof/old-tools.js';

const VALUES = /^values\.ya?ml$/;
const NAMED_VALUES = /^(?:values[-._](.+)|(.+)[-._]values)\.ya?ml$/;

/** The files such as `values-prod.yaml` or, with `anyName`, also `prod.yaml`. */
function listOverrideFiles({ prefix, files }: Folder, { anyName = false } = {}): LayoutFile[] {
  return files.flatMap((name) => {
    const match =
      NAMED_VALUES.exec(name) ??
      (anyName && !VALUES.test(name) ? /^(.+)\.ya?ml$/.exec(name) : null);
    const env = match?.[1] ?? match?.[2];
    if (env === undefined || /^(example|sample|schema)$/.test(env)) {
      return [];
    }
    return { path: prefix + name, env, local: env === 'local' };
  });
}

/** Helm puts one `-f` file over `values.yaml`. A null removes a key. */
export const recogniseHelm: Recognise = (folder, facts) => {
  const base = folder.files.find((name) => VALUES.test(name));
  if (base === undefined) {
    return undefined;
  }
  // Such as `ci/prod.yaml` and `envs/prod/values.yaml`. `folders` gives the sub-folders whose names
  // match. A `prefix` is a folder's path in the package: empty, or ending in `/`.
  const nested = folder.folders(/^(ci|values|envs?|environments)$/).flatMap((inner) => [
    ...listOverrideFiles(inner, { anyName: true }),
    ...inner.folders(/^[^.]/).flatMap(({ prefix, files }) => {
      const env = prefix.slice(inner.prefix.length, -1);
      return files
        .filter((name) => VALUES.test(name))
        .map((name) => ({ path: prefix + name, env, local: env === 'local' }));
    }),
  ]);
  const files: LayoutFile[] = [
    { path: folder.prefix + base },
    ...listOverrideFiles(folder),
    ...nested,
  ];
  const hasSubcharts = folder.folders(/^charts$/).length > 0;
  return {
    title: `the Helm values in ${folder.prefix || './'}`,
    files,
    // `default` is `values.yaml` alone. The variable in `from` chooses the environment.
    environments: ['default'],
    from: ['APP_ENV'],
    options: { nulls: 'unset', yaml: 'helm' },
    notes: [],
    // Helm itself is run to compare values. `losses` tell the user what is left out.
    oldTool: facts.hasProgram('helm') ? createHelmTool(files) : undefined,
    losses: hasSubcharts
      ? [
          `The default values of the sub-charts in ${folder.prefix}charts/ are left out. Add each one's values.yaml to the recipe, with \`at: <name>\`.`,
        ]
      : [],
  };
};
