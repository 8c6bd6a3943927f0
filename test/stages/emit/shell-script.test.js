import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { generate } from 'prebake';
import { git } from '../../support/git.js';
import { notOnWindows } from '../../support/platform.js';
import { generated } from '../startup/support.js';

const target = { emit: ['js', 'sh'] };
const posix = notOnWindows('has no sh');
const NAMES = Array.from({ length: 40 }, (_, i) => `V${i}`);
// Another shell: TEST_SHELL=/bin/bash node --test test/stages/emit/shell-script.test.js
const shell = process.env.TEST_SHELL ?? '/bin/sh';

test('any text stays text, with no program but the shell', posix, async () => {
  const lines = [...NAMES, 'UNSET'].map((name) => `${name}: !Runtime {default: d}`);
  const { box } = await generated({ files: { 'a.yml': lines.join('\n') }, target });
  const awkward = fc.constantFrom(
    ...'\\"\'`$%<>*?[]!&;#- \n\r\t\u2028\u0001é😀',
    '$(id)',
    '%s',
    '\\n',
    '</script>',
  );
  const text = fc.oneof(
    fc.string({ unit: awkward }),
    fc.string({ unit: 'grapheme' }).map((each) => each.replaceAll('\0', '')),
  );
  for (const texts of fc.sample(fc.tuple(...NAMES.map(() => text)), { seed: 1, numRuns: 5 })) {
    const variables = Object.fromEntries(NAMES.map((name, i) => [name, texts[i]]));
    const env = { ...variables, OTHER: 'not asked for', PATH: box.dir };
    const script = execFileSync(shell, [box.path('generated/config/write-env.sh')], {
      env,
    }).toString();
    assert.deepEqual({ ...runInNewContext(`${script}__PREBAKE_ENV__`) }, variables);
    assert.doesNotMatch(script, /</);
  }
});

const site = {
  ingredients: ['a.yml', { file: '{env}.yml', optional: true }],
  files: { 'a.yml': 'api: !Runtime API\n', 'dev.yml': 'api: http://localhost\n' },
  target: {
    emit: ['js', 'current', 'sh'],
    params: {
      env: { values: ['dev', 'prod'], from: 'APP_ENV', production: 'prod' },
      region: { values: ['eu', "it's"], from: ['SITE', 'REGION'] },
      tier: { values: ['free', 'paid'], from: 'TIER', default: 'free', otherwise: 'paid' },
    },
    exclude: [{ env: 'dev', region: "it's" }],
  },
};

test('the script names what is missing or unknown, fails, and writes nothing', posix, async () => {
  const { box } = await generated(site);
  const script = box.path('generated/config/write-env.sh');
  for (const [env, ...problems] of [
    [{ APP_ENV: 'dev', TIER: 'other' }],
    [{ APP_ENV: 'prod', REGION: "it's", API: 'x' }],
    [{ APP_ENV: 'prod' }, 'SITE or REGION is not set', 'API is not set'],
    [{ REGION: "it's" }, 'APP_ENV is not set'],
    [{ APP_ENV: 'prdo', SITE: 'eu' }, 'APP_ENV must be one of: dev, prod'],
    [{ APP_ENV: 'dev', SITE: "it's" }, 'excluded'],
  ]) {
    box.write({ 'env.js': 'earlier' });
    const { status, stderr } = spawnSync('/bin/sh', [script, box.path('env.js')], { env });
    const lines = stderr.toString().split('\n').filter(Boolean);
    assert.deepEqual([status, lines.length], [Math.min(problems.length, 1), problems.length]);
    problems.forEach((problem, i) => assert.ok(lines[i].includes(problem), lines[i]));
    assert.equal(box.read('env.js') === 'earlier', problems.length > 0);
  }
});

test('git keeps the line ends of the script, and gen mends CRLF', async () => {
  const { box } = await generated(site);
  const name = 'generated/config/write-env.sh';
  const text = box.read(name);
  git(box, 'init', '-q');
  git(box, 'add', 'generated');
  git(box, '-c', 'core.autocrlf=true', 'checkout-index', '-a', '--prefix=windows/');
  assert.match(box.read('windows/generated/config/load.js'), /\r\n/);
  assert.equal(box.read(`windows/${name}`), text);
  box.write({ [name]: text.replaceAll('\n', '\r\n') });
  assert.match(box.run('check', 1).text, /CRLF/);
  box.run('gen');
  assert.equal(box.read(name), text);
});

test("a user's own .gitattributes in the output folder stays", async () => {
  const own = { 'generated/config/.gitattributes': '* -diff\n' };
  const { box, said } = await generated({ ...site, files: { ...site.files, ...own } });
  assert.equal(box.read('generated/config/.gitattributes'), '* -diff\n');
  assert.match(said, /write-env.sh text eol=lf/);
});

test('a target with a secret refuses the script', async () => {
  const secretInside = 'db: {type: object, env: DB, pin: {type: string, secret: true}}';
  for (const setup of [
    { files: { 'a.yml': 'pin: !Mask x' }, target },
    { files: { 'a.yml': "pin: !Mask x\nurl: 'a://{pin}'" }, target: { ...target, pick: ['url'] } },
    { files: { 'schema.yml': secretInside }, target: { ...target, schema: 'schema.yml' } },
  ]) {
    const { failed, said } = await generated(setup);
    assert.ok(failed && said.includes('to every visitor'), said);
  }
});

test('a secret that is picked away is no obstacle, and the script goes when it is not asked for', async () => {
  const files = { 'a.yml': 'pin: !Mask x\nurl: !Runtime URL' };
  const { box } = await generated({ files, target: { ...target, pick: ['url'] } });
  assert.doesNotMatch(box.read('generated/config/write-env.sh'), /PIN/);
  await generate({
    cwd: box.write({ 'prebake.yaml': { targets: { config: { recipe: 'recipe.yml' } } } }).dir,
  });
  assert.ok(!box.has('generated/config/write-env.sh'));
});
