import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { built, current, generate, init, install, printed } from './support.js';

test('under Next.js a public name is read by the build, and any other at start-up', () => {
  const files = {
    'package.json': { dependencies: { next: '16' } },
    '.env':
      'HOST=a\nDB__URL=//$HOST:${PORT:-80}\nNEXT_PUBLIC_API=$HOST/\\$5\nUSER_NAME=u\nNEXT_PUBLIC_MODE=m\n',
    '.env.example': 'NEXT_PUBLIC_KEY=\nNEXT_PUBLIC_API=\n',
    '.env.production': 'HOST=b\nUSERNAME=$USER_NAME\n',
  };
  const { box, text } = init(files, (box) => install(box, '@next/env'));
  mentions(text, '3 environments, 16 values, the same as Next.js');
  const atBuild = { HOST: 'built', NEXT_PUBLIC_KEY: 'k', NEXT_PUBLIC_MODE: '' };
  assert.deepEqual(built(box, atBuild, { PORT: '81', NEXT_PUBLIC_API: 'late' }), {
    NEXT_PUBLIC_KEY: 'k',
    NEXT_PUBLIC_MODE: '',
    HOST: 'b',
    DB__URL: '//b:81',
    NEXT_PUBLIC_API: 'built/$5',
    USER_NAME: 'u',
    USERNAME: '',
  });
  assert.doesNotMatch(box.read('generated/config/index.js'), /DB__URL/);
  // The committed files depend on no variable.
  box.run('gen', 0, { env: atBuild });
  box.run('check');
});

test('a private .env and a sample give their names, and none of their values', () => {
  const { box, text } = init({
    'package.json': { dependencies: { dotenv: '16' } },
    '.gitignore': '# mine\n.env*\n!.env.example\n',
    '.env': 'A=planted${B}\nOWN=planted\n',
    '.env.example': 'A=example\nB=example\n',
  });
  mentions(text, '.env is not committed');
  assert.deepEqual(box.bake(), { A: 'planted${B}', OWN: 'planted' });
  generate(box);
  assert.deepEqual(current(box, { NODE_ENV: 'production', A: '', OWN: 'o' }), { A: '', OWN: 'o' });
  assert.doesNotMatch(text + JSON.stringify([box.snapshot(), box.snapshot('recipes')]), /planted/);
});

test('a line that dotenv skips stays a warning, and encrypted values are named', () => {
  const skipped = init({ '.env': 'A="open\nnot a line\nB=1\n' });
  mentions(skipped.box.read('prebake.yaml'), 'syntax: warn');
  assert.deepEqual(skipped.box.bake(), { A: '"open', B: '1' });
  const { text } = init({ '.env': 'A="encrypted:QUJDREVGR0hJSktMTU5PUA=="\n' }, undefined, 1);
  mentions(text, '`A`: encrypted values are not decrypted');
});

test('the forms of a shell give the same in bake and at start-up', () => {
  const box = project({
    files: {
      'a.env':
        "E=\nA=${E-x}|${E:-x}|${E+y}|${E:+y}|${U:-${V:+$V}}\nM=${M:-quiet}\nQ='$E'\nN=${NEED:?why}\n",
    },
    ingredients: [{ dotenv: 'a.env', as: 'shell' }],
  });
  generate(box);
  const env = { NEED: 'n', V: 'v' };
  const expected = { E: '', A: '|x|y||v', M: 'quiet', Q: '$E', N: 'n' };
  assert.deepEqual([box.bake('', { env }), current(box, env)], [expected, expected]);
  mentions(box.run('bake', 2).stderr, '`N` needs NEED', 'a.env:5');
  mentions(
    box.node(['generated/config/current.js'], { env: { NEED: '' } }).stderr,
    /NEED .* is not set/,
  );
});

test('in any project, a fallback on its own name is no cycle, and an underscore tells two names apart', () => {
  const files = {
    'a.yml': 'maxPool: 1',
    '.env': 'A=low\nUSER_NAME=a\nMAX_POOL=2\nB=${HOSTNAME:-none}\nHOST_NAME=h',
    '.env.prod': 'A=${A:-x}!\nDB__PORT=${DB__PORT:-80}\nUSERNAME=b\nMAXPOOL=3',
  };
  assert.deepEqual(project({ files }).bake(), {
    maxPool: 3,
    A: 'low!',
    DB: { PORT: '80' },
    USER_NAME: 'a',
    USERNAME: 'b',
    HOST_NAME: 'h',
    B: 'none',
  });
});

const VITE = { dependencies: { vite: '8' } };
const SERVER = { dependencies: { dotenv: '16' } };

test('a file that is added after init counts, and a local one stays out of the output', () => {
  const { box } = init({ 'package.json': VITE, '.env.production': 'VITE_API=live\n' });
  assert.deepEqual(box.bake(), {});
  box.write({
    '.env': 'VITE_NAME=shop\n',
    '.env.development': 'VITE_API=dev\n',
    '.env.production.local': 'VITE_API=planted\n',
  });
  assert.deepEqual(box.bake(), { VITE_NAME: 'shop', VITE_API: 'dev' });
  assert.equal(box.bake('env=production').VITE_API, 'planted');
  assert.equal(box.run('gen').stderr, '');
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /planted/);
});

test('a name of a local file is kept beside the schema that init writes, which covers only some', () => {
  const { box } = init({ 'package.json': VITE, '.env.example': 'VITE_API=\n' });
  assert.deepEqual(box.write({ '.env.local': 'VITE_OWN=mine\n' }).bake(), { VITE_OWN: 'mine' });
});

test("an environment's file that git would ignore is local, even before it exists", () => {
  const { box } = init({
    'package.json': SERVER,
    '.gitignore': '.env.*\n!.env.production\n',
    '.env': 'A=base\n',
  });
  box.write({ '.env.development': 'A=planted\n', '.env.production': 'A=live\n' });
  assert.equal(box.bake().A, 'planted');
  generate(box);
  assert.deepEqual(current(box, { NODE_ENV: 'production' }), { A: 'live' });
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /planted/);
});

test("Expo's prefix is public, and no public name is advised to be a secret", () => {
  const { box, text } = init({
    'package.json': { dependencies: { expo: '54' }, scripts: { web: 'expo export -p web' } },
    '.env': `EXPO_PUBLIC_TOKEN=pk.q7Zr2Lw9Xc4\nEXPO_PUBLIC_DB=pg://u:q7Zr2Lw9Xc4Vb8@db.shop.net/a\nHOST=inner\n`,
  });
  assert.doesNotMatch(text, /secret: true|!Mask/);
  assert.equal(
    JSON.parse(box.read('package.json')).scripts.web,
    'prebake gen --build && expo export -p web',
  );
  box.run('gen');
  mentions(box.read('generated/config/index.js'), 'EXPO_PUBLIC_TOKEN');
  assert.doesNotMatch(box.read('generated/config/index.js'), /inner/);
});

test('odd lines are read as the installed Vite reads them', () => {
  const text = 'VITE_A="x" y\nVITE_B="a\\rb"\nVITE_C=1\nVITE_D: 2\n';
  const box = project({
    files: { '.env': text },
    ingredients: [{ dotenv: '.env', as: 'vite', inline: 'VITE_' }],
  });
  box.write({ 'node_modules/vite/package.json': { name: 'vite', version: '7.3.0' } });
  assert.deepEqual(box.bake(), { VITE_A: '"x" y', VITE_B: 'a\rb', VITE_C: '1', VITE_D: '2' });
  fs.rmSync(box.path('node_modules/vite'), { recursive: true });
  install(box, 'vite');
  mentions(box.run('bake').stderr, 'Vite does not see `VITE_D`', '.env:4');
  const code = `import { loadEnv } from 'vite'; console.log(JSON.stringify(loadEnv('x', '.')));`;
  for (const each of [
    text,
    '\uFEFFVITE_A=1\nVITE_B=2\n',
    'VITE_A="1" "\nVITE_B=2\n  \nVITE_C=3"\n',
  ]) {
    assert.deepEqual(box.write({ '.env': each }).bake(), printed(box, code));
  }
});
