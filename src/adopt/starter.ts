import { type Plan, PROJECT_FILE, projectFile, RECIPE } from './plan.js';

/** The files of a package that has no configuration yet. */
export function starter(notes: readonly string[]): Plan {
  const files = {
    [PROJECT_FILE]: projectFile(['dev', 'prod'], 'APP_ENV'),
    [RECIPE]: `# Entries apply in order, and later ingredients win.
- ingredients: base.yml
- env: dev
  ingredients: dev.yml
- env: prod
  ingredients: prod.yml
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
  };
  return { files, notes, secrets: [] };
}
