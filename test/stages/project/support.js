import { project } from '../../support/sandbox.js';

export const env = { values: ['dev', 'staging', 'prod'], from: 'APP_ENV', production: 'prod' };

/**
 * A project in edition 2 whose `db.host` names the environment. `more` are ingredients after the
 * environment's.
 */
export function shop({ files, more = [], target, settings } = {}) {
  return project({
    files: {
      'base.yml': "db: { host: dev-db, pool: 2, url: 'pg://{db.host}' }\n",
      'dev.yml': '',
      'staging.yml': 'db: { host: staging-db }\n',
      'prod.yml': 'db: { host: prod-db }\n',
      ...files,
    },
    ingredients: ['base.yml', '{env}.yml', ...more],
    target: { params: { env }, ...target },
    settings: { edition: 2, ...settings },
  });
}

/** The word before `-db` in a generated file. */
export function held(box, name = 'generated/config/index.ts') {
  return /(\w+)-db/.exec(box.read(name))[1];
}

export const codesOf = (diagnostics) => diagnostics.map(({ code }) => code);
