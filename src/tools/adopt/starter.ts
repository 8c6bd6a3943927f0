// What `prebake init` writes if there is nothing to adopt: a recipe, which lists the files to merge
// ("ingredients") for each value of `env`, and those files.
import { printInlineYaml, type Setup, RECIPE } from './setup.js';

/**
 * Example files for a package with no configuration yet. Each of its bundler's `modes` gets one.
 */
export function createStarter(
  notes: readonly string[],
  exists: (name: string) => boolean,
  modes: readonly string[],
): Setup {
  const others = modes.filter(
    (mode) => !/^(dev|development|prod|production|base|local|recipe)$/.test(mode),
  );
  const entries = others.map(
    (mode) => `- env: ${printInlineYaml(mode)}\n  ingredients: ${mode}.yml\n`,
  );
  const files = {
    [RECIPE]: `# Entries apply in order, and later ingredients win.
- ingredients: base.yml
- env: dev
  ingredients: dev.yml
- env: prod
  ingredients: prod.yml
${entries.join('')}# Your own overrides, for the dev server and \`prebake run\`. Git ignores the file, and no build reads it.
- ingredients: { file: local.yml, optional: true, only: local }
`,
    'recipes/base.yml': `# The least level that is logged.
logLevel: info
server:
  host: localhost
  port: 3000
  # Where the server is reached. References see the values that win.
  url: http://{server.host}:{server.port}
`,
    'recipes/dev.yml': 'logLevel: debug\n',
    'recipes/prod.yml': `server:
  host: app.example.com
  port: 8080
`,
    ...Object.fromEntries(
      others.map((mode) => [`recipes/${mode}.yml`, `# What differs in ${mode}.\n`]),
    ),
  };
  const kept = Object.keys(files).filter(exists);
  return {
    project: {
      params: {
        // `APP_ENV` chooses the value, and a release build takes `production`.
        env: { values: ['dev', 'prod', ...others], from: ['APP_ENV'], production: 'prod' },
      },
      // `newKeys: 'error'` refuses a key that base.yml lacks, and the user's own files may have
      // some.
      settings: kept.length > 0 ? {} : { newKeys: 'error' },
    },
    files: Object.fromEntries(Object.entries(files).filter(([name]) => !exists(name))),
    // Added to .gitignore.
    localFile: 'recipes/local.yml',
    notes: [
      ...notes,
      ...kept.map((name) => `${name} is already here, and the recipe reads it as it is.`),
    ],
  };
}
