import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runAll } from '../../support/batch.js';
import { mentions, project, root } from '../../support/sandbox.js';
import { LAYERED, PLANT } from '../../stages/startup/support.js';

const service = (emit) =>
  project({
    ...LAYERED,
    target: {
      params: { env: { values: ['dev', 'prod'], from: 'APP_ENV', production: 'prod' } },
      emit,
    },
    files: {
      'base.yml': 'port: !Runtime {env: PORT, default: 80}',
      'prod.yml': 'pin: !Runtime {env: DB__PIN, secret: true}',
      'live.env': `export DB__PIN="${PLANT}\${x}"\n`,
      'dev.env': 'APP_ENV=dev\n',
      'broken.env': `PORT ${PLANT}\nAPP_ENV=${PLANT}\n`,
    },
  });

/** Each row has the words after `verify`, the variables, the exit status and what is printed. */
function verifies(box, rows) {
  const jobs = rows.map(([words, env]) => ({
    cwd: box.dir,
    env,
    args: `verify ${words}`.trim().split(' '),
  }));
  runAll(jobs).forEach(({ status, text }, i) => {
    const [, , expected, ...parts] = rows[i];
    assert.equal(status, expected, text);
    mentions(text, ...parts);
    assert.ok(!text.includes(PLANT), text);
  });
  assert.ok(!box.has('generated'));
}

test('verify lists every missing or bad variable of the variant that would ship', () => {
  verifies(service(), [
    [
      '',
      { PORT: PLANT },
      1,
      'config (env=prod): 2 problems',
      'PORT (port) must be a number',
      'DB__PIN (pin) is not set',
    ],
    ['env=dev', {}, 0, 'config (env=dev)'],
    ['--json', {}, 1, '"ok": false', '"DB__PIN (pin) is not set"'],
    ['--from-file live.env', { PORT: 'only here' }, 0],
    ['--from-file dev.env', {}, 0, 'env=dev'],
    ['--from-file dev.env env=prod', { DB__PIN: 'only here' }, 1, 'DB__PIN'],
    [
      '--from-file broken.env',
      {},
      1,
      'broken.env:1',
      'APP_ENV (the parameter env) must be one of: dev, prod',
    ],
    ['--from-file none.env', {}, 2, 'none.env does not exist'],
  ]);
});

test('with current, the variable of a parameter is needed in production', () => {
  verifies(service(['ts', 'dts', 'current']), [
    ['', {}, 0, 'env=dev'],
    ['', { NODE_ENV: 'production' }, 1, 'APP_ENV (the parameter env) is not set', 'DB__PIN'],
  ]);
});

const stage = { values: ['dev', 'prod'], from: 'APP_ENV', production: 'prod' };
const server = (files, target) =>
  project({
    settings: { edition: 2 },
    ingredients: ['base.yml'],
    target: { params: { env: stage }, emit: ['js', 'current'], ...target },
    files: {
      'base.yml': `db:
  pin: !Runtime {env: PIN, secret: true}
  port: !Runtime {type: int, default: 5432}
  url: 'pg://{db.pin}@db:{db.port}'
port: !Runtime {env: PORT, default: 80}`,
      ...files,
    },
  });

test('with current, the variables must choose the variant that is meant', () => {
  const params = { env: stage, region: { values: ['eu', 'us'], from: 'REGION' } };
  const box = server({}, { params, exclude: [{ env: 'dev', region: 'us' }] });
  const PIN = PLANT;
  verifies(box, [
    ['', { PIN, APP_ENV: 'prod', REGION: 'us' }, 0, 'in order'],
    ['', { PIN }, 0, 'env=dev region=eu', 'in order'],
    [
      'env=prod region=eu',
      { APP_ENV: 'dev' },
      1,
      'chooses env=dev, but env=prod',
      'PIN',
      'REGION=eu',
    ],
    ['', { PIN, APP_ENV: 'prod' }, 1, 'REGION (the parameter region) is not set'],
    ['', { PIN, REGION: 'us' }, 1, 'APP_ENV (the parameter env) is not set, and `exclude`'],
    ['', { PIN, APP_ENV: 'dev', REGION: 'us' }, 1, 'excluded for env=dev'],
    ['env=prod', { PIN, REGION: 'us' }, 0, 'must also set APP_ENV=prod'],
  ]);
});

test('verify refuses ciphertext, and names near misses and loopback fallbacks', () => {
  const sealed = `ENC[AES256_GCM,data:${PLANT},iv:aXY=,tag:dGFn,type:str]`;
  const prod = { APP_ENV: 'prod', PIN: 'x' };
  verifies(server(), [
    ['', { ...prod, PORT: sealed }, 1, '1 problem', 'PORT holds ciphertext'],
    ['', { ...prod, OTHER: sealed, DB_HOST: 'a', HOME: 'b' }, 0, 'in order'],
    ['', { ...prod, DB_PORT: PLANT, PROT: '1' }, 0, 'DB_PORT is set', 'DB__PORT', 'mean PORT'],
  ]);
  verifies(server({ 'base.yml': 'db: !Runtime {env: DB, default: "pg://localhost/a"}' }), [
    ['', prod, 0, 'DB (db) is not set, so production falls back on the local machine'],
    ['', { ...prod, DB: 'pg://localhost/b' }, 0, 'in order'],
    ['', {}, 0, 'in order'],
  ]);
});

const settings = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'settings' } };
const workload = (name, ...containers) => ({
  apiVersion: 'apps/v1',
  kind: 'Deployment',
  metadata: { name },
  spec: { template: { spec: { containers, initContainers: [{ name: 'migrate' }] } } },
});
const documents = (...objects) => objects.map((each) => `---\n${JSON.stringify(each)}\n`).join('');

test('verify reads Kubernetes manifests', () => {
  const envFrom = [{ configMapRef: { name: 'settings' } }];
  const app = (...env) => workload('web', { name: 'app', envFrom, env });
  const fromKey = (name, key, optional) => ({
    name,
    valueFrom: { configMapKeyRef: { name: 'settings', key, optional } },
  });
  const pin = { name: 'PIN', valueFrom: { secretKeyRef: { name: 'db', key: 'pin' } } };
  const box = server({
    'map.yaml': documents({ ...settings, data: { APP_ENV: 'prod', PORT: PLANT, N: '81' } }),
    'good.yaml': documents(app(pin, { name: 'PORT', value: '$(N)' })),
    'open.json': { apiVersion: 'v1', items: [app(pin, { name: 'PORT', value: '${PORT}' })] },
    'bad.yaml': documents(app(fromKey('DB__PORT', 'none'), fromKey('PIN', 'none', true))),
    'two.yaml': documents(app(pin), workload('worker', { name: 'app' })),
    'broken.yaml': `apiVersion: v1\ndata:\n  A: ${PLANT}\n  B: "${PLANT}\n`,
  });
  const withMap = (words) => `--from-file map.yaml --from-file ${words}`;
  verifies(box, [
    [withMap('good.yaml'), {}, 0, 'env=prod', 'in order'],
    [withMap('open.json'), {}, 0, 'in order'],
    [
      withMap('bad.yaml'),
      {},
      1,
      '3 problems',
      'lacks',
      'PIN (db.pin) is not set',
      'PORT (port) must',
    ],
    ['--from-file good.yaml', {}, 0, 'env=prod', 'the ConfigMap `settings` of `envFrom`'],
    [withMap('two.yaml'), {}, 2, '--container', '`web/app` or `worker/app`'],
    [withMap('two.yaml --container worker/app'), {}, 1, 'env=dev', 'PIN'],
    [withMap('good.yaml --container migrate'), {}, 1, 'PIN'],
    ['--from-file map.yaml', {}, 2, 'no container'],
    ['--from-file broken.yaml', {}, 2, 'broken.yaml:4'],
  ]);
});

test('verify reads Compose files', () => {
  const box = server({
    'deploy/live.env': `APP_ENV=prod\nPORT='\${PORT}'\nDB__PORT=\${DB_PORT}\n`,
    'deploy/compose.yaml': `x-shared: &shared { PIN: }
services:
  web:
    ports: [80:80]
    env_file: [live.env, { path: none.env, required: false }]
    environment: { <<: *shared, PORT: 8080 }
  worker: { extends: web, environment: ['PORT=$$${PLANT}'] }
  bare: { env_file: live.env }
  remote: { env_file: /etc/none/shop.env }
`,
    'deploy/more.yaml': 'services:\n  web:\n    environment: !override [PORT]\n',
  });
  const service = (name) => `--from-file deploy/compose.yaml --container ${name}`;
  verifies(box, [
    [service('web'), {}, 0, 'env=prod', 'in order'],
    [service('worker'), {}, 1, '1 problem', 'PORT (port) must be a number'],
    [service('bare'), {}, 1, '2 problems', 'PIN', 'PORT'],
    [service('remote'), {}, 0, 'shop.env` of `env_file` is not among the files'],
    [`${service('web')} --from-file deploy/more.yaml`, {}, 1, '1 problem', 'PIN'],
    [service('wbe'), {}, 2, 'no container named `wbe`', '`web`'],
  ]);
});

test("verify tries overrides, and a secret's file where it can see one", () => {
  const compose = (environment) => ({
    services: { web: { environment: { APP_ENV: 'prod', ...environment } } },
  });
  const box = server(
    {
      'mounted.json': compose({ PIN_FILE: '/run/secrets/none', CHANGES: '${CHANGES}' }),
      'pin.txt': PLANT,
    },
    { overrides: 'CHANGES' },
  );
  verifies(box, [
    ['', { PIN_FILE: 'pin.txt', CHANGES: '{"port":81}' }, 0, 'note: CHANGES overrides port'],
    ['', { PIN_FILE: 'none.txt' }, 1, 'PIN_FILE names a file that cannot be read'],
    ['--from-file mounted.json', {}, 0, '1 note', 'CHANGES cannot be seen'],
  ]);
});

// Zod 3 does not describe its defaults, so its loopback host is not seen.
for (const [library, said] of [
  ['zod', 'CACHE is not set, so production falls back'],
  ['zod/v3', 'in order'],
]) {
  test(`${library}: a validator that runs at start-up does not judge a value from elsewhere`, () => {
    const environment = {
      APP_ENV: 'prod',
      PORT: '${PORT}',
      POOL: '${POOL}',
      HOSTS: '${HOSTS}',
      KEY: '${KEY}',
    };
    const box = project({
      settings: { edition: 2 },
      ingredients: [{ dotenv: '.env.example', namesOnly: true }],
      target: {
        params: { env: stage },
        emit: ['js', 'current'],
        schema: './env.js#schema',
        validateAtStartup: true,
      },
      files: {
        '.env.example': 'PORT=\n',
        'env.js': `import { z } from '${library}';
          export const schema = z.object({
            PORT: z.coerce.number(),
            POOL: z.coerce.number(),
            HOSTS: z.preprocess((text) => text?.split(','), z.array(z.string())),
            NAME: z.string().min(3),
            KEY: z.string().optional(),
            CACHE: z.string().default('localhost:6379'),
          }).refine(({ KEY }) => KEY !== undefined);`,
        'good.json': { services: { web: { environment: { ...environment, NAME: 'shop' } } } },
        'bad.json': { services: { web: { environment: { ...environment, NAME: 'a' } } } },
      },
    });
    fs.symlinkSync(join(root, 'node_modules/zod'), box.path('node_modules/zod'), 'junction');
    verifies(box, [
      ['--from-file good.json', {}, 0, said],
      ['--from-file bad.json', {}, 1, '1 problem', 'NAME'],
    ]);
  });
}
