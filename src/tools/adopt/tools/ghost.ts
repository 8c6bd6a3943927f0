// Recognises Ghost's configuration files, for `prebake init` to adopt: the new project reads them
// where they are. Later `files` win, one with `env` applies to that environment alone, and a
// `local` one is a developer's own.
import type { Recognise } from '../layout.js';

/**
 * Ghost's use of nconf: `defaults.json`, the environment's file in `env/`, the user's own, then
 * `overrides.json`.
 */
export const recogniseGhost: Recognise = (folder) => {
  const { prefix, files: names } = folder;
  const own = [...folder.folders(/^env$/), folder].flatMap((each) =>
    each.files.flatMap((name) => {
      const env = /^config\.(.+)\.json$/.exec(name)?.[1];
      if (env === undefined || /^(example|sample|schema)$/.test(env)) {
        return [];
      }
      return env === 'local'
        ? { path: each.prefix + name, local: true }
        : { path: each.prefix + name, env };
    }),
  );
  if (!names.includes('defaults.json') || own.length === 0) {
    return undefined;
  }
  return {
    title: `the nconf files in ${prefix || './'}`,
    files: [
      { path: `${prefix}defaults.json` },
      ...own.sort((a, b) => Number('local' in a) - Number('local' in b)),
      ...(names.includes('overrides.json') ? [{ path: `${prefix}overrides.json` }] : []),
    ],
    // These need no file, and the first is the default. The variable in `from` chooses one.
    environments: ['development', 'production'],
    from: ['NODE_ENV'],
    // The environment is chosen when the program starts, and not during the build.
    isServer: true,
    options: {},
    notes: ['Variables and arguments, which nconf reads at start-up, are not in the recipe.'],
  };
};
