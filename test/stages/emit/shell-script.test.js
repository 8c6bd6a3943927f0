import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { generate } from 'prebake';
import { notOnWindows } from '../../support/platform.js';
import { generated } from '../startup/support.js';

const target = { emit: ['js', 'sh'] };
const NAMES = Array.from({ length: 40 }, (_, i) => `V${i}`);
// Another shell: TEST_SHELL=/bin/bash node --test test/stages/emit/shell-script.test.js
const shell = process.env.TEST_SHELL ?? '/bin/sh';

test('any text stays text, with no program but the shell', notOnWindows('has no sh'), async () => {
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
