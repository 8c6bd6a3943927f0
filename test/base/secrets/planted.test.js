import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { bake, check, generate, PrebakeError } from '../../../dist/index.js';
import { openSettings } from '../../../dist/api/settings/index.js';
import { project, Sandbox } from '../../support/sandbox.js';
import { until } from '../../support/until.js';
import { sealed, SOPS_SECTION } from '../../stages/startup/support.js';
import { runAll } from '../../support/batch.js';
import { isOnlyToldOf, plant, PLANTED, plantings } from './plant.js';
import { sweep } from '../../support/sweep.js';

// For a wider search: PLANTED_SEED=2 PLANTED_RUNS=200 node --test test/base/secrets/planted.test.js
const seed = Number(process.env.PLANTED_SEED ?? 1);
const runs = Number(process.env.PLANTED_RUNS ?? sweep(2, 8));

function planted(planting, secret) {
  const made = plant(planting, secret);
  const box = new Sandbox(made.files);
  return { ...made, planting, box, env: box.options({ env: project.env }).env };
}

/** The lines of a text that hold the secret, each with what produced it. */
function leaksIn(text, what, planting) {
  const line = text.split('\n').find((each) => PLANTED.test(each));
  return line === undefined
    ? []
    : [`${what}: ${line.slice(0, 300)}\n    ${JSON.stringify(planting)}`];
}

/** Generates and commits the project as it was before the value became a secret. */
async function withHistory(planting) {
  const { box, env } = planted(planting, false);
  await generate({ cwd: box.dir, env }).catch((error) =>
    assert.ok(error instanceof PrebakeError, error),
  );
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of ['init -q', 'add -A -- . :!node_modules', 'commit -q -m before']) {
    execFileSync('git', [...identity, ...args.split(' ')], { cwd: box.dir, env, stdio: 'pipe' });
  }
  const made = plant(planting);
  return { ...made, planting, box: box.write(made.files), env };
}

/** `runs` projects. Half of them bake and half have a mistake, so that a small sample has both. */
async function pickProjects(sample) {
  const [sound, faulty] = [[], []];
  for (const planting of sample) {
    const { box, env, args } = planted(planting);
    const [{ status, text }] = runAll([{ cwd: box.dir, env, args: ['bake', '--reveal', ...args] }]);
    const group = status === 0 && PLANTED.test(text) ? sound : faulty;
    if (group.length < runs / 2) {
      group.push(await withHistory(planting));
    }
    if (sound.length + faulty.length >= runs) {
      break;
    }
  }
  return [...sound, ...faulty];
}

const commandsFor = ({ path, written, args, files }) => [
  ...[
    'check',
    'check --json',
    'diff --since HEAD',
    'diff --since HEAD --markdown',
    'diff --since HEAD --json',
  ],
  ...[
    'gen --log-level debug --stacks',
    'gen --json',
    'diff env=dev --to env=prod',
    'diff env=prod --to env=dev --json',
  ],
  ...[
    `explain ${path}`,
    `explain ${path.split('.')[0]} --json`,
    'explain use',
    'lint --json',
    'report -o -',
  ],
  ...[
    'shop --why',
    'shop --json',
    'inputs --json',
    'secrets list',
    'secrets show',
    'versions none',
    'verify',
    'verify --json env=dev',
    'gen --build env=dev',
  ],
  ...['--keep-going --stacks', '--format yaml', '--format env', '--origins', '--only use'].map(
    (flags) => [...`bake ${flags}`.split(' '), ...args],
  ),
  ['bake', '--reveal', ...args],
  ['run', '--', process.execPath, '-e', ''],
  ...Object.keys(files)
    .filter((name) => name.endsWith('.env'))
    .map((file) => ['verify', '--from-file', file]),
  ...['recipe.yml', ...Object.keys(files).filter((name) => name.startsWith('held.'))].flatMap(
    (file) => [
      ['set', written.replace(/\w+$/, 'port'), 'eighty', '--file', file],
      ['set', written, 'Zq7xkNew', '--file', file, '--json'],
    ],
  ),
];

test('no command prints a planted secret, or writes it to a file', async () => {
  const sample = fc.sample(
    plantings.filter((each) => !isOnlyToldOf(each)),
    { seed, numRuns: Math.max(runs, 30) },
  );
  const projects = await pickProjects(sample);
  const results = runAll(
    projects.flatMap(({ box, env, planting, ...made }) =>
      commandsFor(made).map((words) => ({
        planting,
        cwd: box.dir,
        env: { ...env, GITHUB_ACTIONS: 'true' },
        args: Array.isArray(words) ? words : words.split(' '),
      })),
    ),
  );
  const revealed = results.filter(({ args, status }) => args.includes('--reveal') && status === 0);
  const built = projects.filter(({ box }) =>
    results.some((r) => r.cwd === box.dir && r.args[0] === 'gen' && !r.status),
  );
  const leaks = [
    ...results.flatMap((r) =>
      revealed.includes(r) ? [] : leaksIn(r.text, r.args.join(' '), r.planting),
    ),
    ...built.flatMap(({ box, planting }) =>
      leaksIn(Object.values(box.snapshot()).join('\n'), 'a file', planting),
    ),
  ];
  const crashes = results.filter(({ text }) => text.includes('failed unexpectedly'));
  assert.ok(leaks.length === 0, leaks.join('\n'));
  assert.deepEqual(crashes, []);
  assert.ok(
    revealed.some(({ text }) => PLANTED.test(text)),
    '--reveal gives the secret',
  );
  assert.ok(
    built.length > 0 && built.length < projects.length,
    'some projects build, and some fail',
  );
});

test('the library returns a planted secret, but no error, warning, file or logged Settings holds it', async () => {
  const leaks = [];
  let returned = 0;
  const variables = process.env;
  for (const planting of fc.sample(plantings, { seed: seed + 1000, numRuns: runs * 10 })) {
    const { box, env, target, files } = planted(planting);
    const { schema, base, keyCase, eager, precedence, unknownKeys } = target;
    const options = { home: box.dir, schema, base, keyCase, eager, precedence, unknownKeys };
    process.env = env;
    const held = Object.keys(files).filter(
      (name) => /^held\./.test(name) && planting.carrier === 'file',
    );
    const calls = {
      generate: async () => [await generate({ cwd: box.dir, env }), box.snapshot()],
      check: () => check({ cwd: box.dir, env }),
      bake: async () =>
        void (returned += PLANTED.test(
          JSON.stringify(await bake('recipe.yml', { env: 'dev' }, options)),
        )),
      settings: async () => {
        const settings = openSettings(['first.yml', 'prod.yml', ...held], {
          ...options,
          shared: false,
        });
        await settings.preload();
        return [settings, JSON.stringify(settings), String(settings)];
      },
    };
    if (isOnlyToldOf(planting)) {
      const { warnings, diagnostics } = await generate({ cwd: box.dir, env }).catch(
        (error) => error,
      );
      const isTold = diagnostics ?? warnings.some(({ code }) => code === 'written-secret');
      leaks.push(
        ...(isTold
          ? []
          : leaksIn(Object.values(box.snapshot()).join('\n'), 'in silence', planting)),
      );
      continue;
    }
    // The library's `bake` sees one variant, so it cannot know what another one declares.
    if (planting.declared.startsWith('other')) {
      delete calls.bake;
    }
    if (planting.declared === 'otherInclude') {
      delete calls.settings;
    }
    for (const [name, call] of Object.entries(calls)) {
      const outcome = await call().catch((error) =>
        error instanceof PrebakeError ? error : assert.fail(error),
      );
      leaks.push(
        ...leaksIn(inspect(outcome, { depth: null, maxStringLength: null }), name, planting),
      );
    }
  }
  process.env = variables;
  assert.ok(leaks.length === 0, leaks.join('\n'));
  assert.ok(returned >= runs, `the library gave the secret only ${returned} times`);
});

test('a watch takes a value out once it becomes a secret, and never prints it', async (t) => {
  const box = project({
    files: {
      'dev.yml': 'a: Zq7xkA\nb: {pin: Zq7xkB}\nc: Zq7xkC',
      'prod.yml': 'x: 1',
      'part.yml': 'pin: !Mask x',
    },
    ingredients: ['{env}.yml', { sops: '{env}.enc.yml', optional: true }],
    target: { params: { env: ['dev', 'prod'] } },
  });
  const child = box.start('gen --watch');
  t.after(() => child.kill('SIGKILL'));
  let said = '';
  [child.stdout, child.stderr].forEach((stream) => stream.on('data', (text) => (said += text)));
  await until(() => said.includes('Watching'));
  const written = () => box.read('generated/config/index.ts');
  for (const [value, files] of [
    ['Zq7xkB', { 'prod.yml': 'b: !ParseFile part.yml' }],
    ['Zq7xkC', { 'prod.enc.yml': `c: ${sealed()}\n${SOPS_SECTION}` }],
    ['Zq7xkA', { 'prod.enc.yml': `c: ${sealed()}\na: ${sealed()}\n${SOPS_SECTION}` }],
  ]) {
    assert.ok(written().includes(value));
    box.write(files);
    await until(
      () => !written().includes(value),
      () => said,
    );
  }
  assert.doesNotMatch(said, PLANTED);
});

test('verify and run show no secret of a deployment or of a local file', () => {
  const secret = 'Zq7xkValue';
  const env = [
    { name: 'PORT', value: secret },
    { name: 'APP_ENV', value: secret },
    { name: 'DB_PINN', value: secret },
    { name: 'DB_PIN', value: sealed() },
  ];
  const manifests = {
    'pod.yaml': { apiVersion: 'v1', spec: { containers: [{ name: 'app', env }] } },
    'nested.yaml': {
      apiVersion: 'v1',
      spec: { containers: [{ env: [{ name: 'A', value: [secret] }] }] },
    },
    'unnamed.yaml': `apiVersion: v1\nspec: {containers: [{env: [{value: ${secret}}]}]}`,
    'compose.yaml': `services: {web: {environment: [PORT=${secret}, {DB_PIN: ${secret}}]}}`,
    'scalar.yaml': `apiVersion: v1\nspec: {containers: [{env: [${secret}], envFrom: ${secret}}]}`,
    'broken.yaml': `services:\n  web:\n    environment:\n      A: ${secret}\n     B: ${secret}: x`,
    'twice.yaml': `services:\n  web:\n    environment:\n      A: ${secret}\n      A: ${secret}`,
  };
  const box = project({
    target: {
      emit: ['js', 'current'],
      params: { env: { values: ['dev', 'prod'], from: 'APP_ENV' } },
    },
    ingredients: ['a.yml', { dotenv: '.env', only: 'local' }],
    files: {
      ...manifests,
      'a.yml': `db: {pin: !Runtime {env: DB_PIN, secret: true, default: ${secret}}}\nport: !Runtime {env: PORT, default: 80}`,
      '.env': `DB_PIN=${secret}\nPORT=81\n`,
    },
  });
  const standIns = `const { dirname } = require('node:path'), fs = require('node:fs');
    const folder = dirname(JSON.parse(process.env.NODE_OPTIONS.slice('--require '.length)));
    for (const name of fs.readdirSync(folder, { recursive: true })) if (name.includes('.')) console.log(fs.readFileSync(folder + '/' + name, 'utf8'));`;
  const said = [
    box.run('gen'),
    box.run('bake'),
    box.run('explain db.pin'),
    box.run(['run', '--', process.execPath, '--input-type=commonjs', '-e', standIns]),
    ...Object.keys(manifests).map((name) => box.attempt(`verify --from-file ${name}`)),
    box.write({ '.env': `DB_PIN=${secret}\nPORT=eighty\n` }).run('bake', 2),
  ];
  assert.match(said[3].text, /DB_PIN/);
  assert.doesNotMatch(said.map(({ text }) => text).join('\n'), PLANTED);
  assert.doesNotMatch(Object.values(box.snapshot()).join('\n'), PLANTED);
});
