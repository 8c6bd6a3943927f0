import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkExamples, codeBlocks } from '../support/examples.js';
import { mentions } from '../support/sandbox.js';

const PAGE = 'docs/reference/output.md';

const files = {
  'prebake.yaml': `
params:
  env: { values: [dev, prod], from: APP_ENV }
  region: { values: [eu, us], from: REGION }
targets:
  config:
    recipe: recipe.yml
    variants: compact
    emit: [ts, dts, js, current, { template: site.hbs, to: 'nginx/{env}.conf' }]`,
  'recipe.yml': `
- ingredients: base.yml
- env: prod
  ingredients: { values: { db.poolSize: 20 } }`,
  'base.yml': `
api: { url: 'https://{param:env}.example' }
db:
  host: localhost
  poolSize: 5
  replicas: [a]
  port: !Runtime { env: DB_PORT, type: int, default: 5432 }
  password: !Runtime { env: DB_PASSWORD, secret: true }`,
};

const options = { files, env: { DB_PASSWORD: 'example' }, prepare: (box) => box.run('gen') };

test("the output page's examples run, and its excerpts are what gen writes", () => {
  const box = checkExamples(PAGE, options);
  const unindented = (text) => text.replace(/^ +/gm, '');
  const table = codeBlocks(PAGE).find(({ isFragment }) => isFragment).code;
  mentions(unindented(box.read('generated/config/all.ts')), unindented(table));
  assert.equal(box.read('nginx/prod.conf'), 'proxy_pass https://prod.example; # prod\n');
});

test("the start-up page's example runs, and its error is the one that load throws", () => {
  const box = checkExamples('docs/reference/start-up-keys.md', {
    ...options,
    files: { ...files, 'site.hbs': '' },
  });
  const failingLoad = `import('./generated/config/load.js')
    .then(({ load }) => load({ DB_PORT: 'x' }))
    .catch((error) => console.log(String(error)))`;
  assert.equal(box.node(['-e', failingLoad]).stdout, box.read('load-error.txt'));
});
