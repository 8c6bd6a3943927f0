import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { posix } from 'node:path';
import { test } from 'node:test';
import { notOnWindows } from '../../support/platform.js';
import { Sandbox } from '../../support/sandbox.js';
import { app, drift, everything, gen, OUT, refuses, targetsOf } from './support.js';

const MANIFEST = `${OUT}/.prebake.json`;
const devOnly = (more) => targetsOf({ params: { env: ['dev'] }, ...more });
const site = { 'site.hbs': '{{config.host}}\n' };
const template = (to) => ({ template: 'site.hbs', to });

const refused = {
  'a file of the user': [
    {},
    { [`${OUT}/variants/prod.ts`]: 'mine' },
    'not-ours',
    'variants/prod.ts',
  ],
  'a JSON file of the user': [
    { emit: ['json'] },
    { [`${OUT}/index.json`]: '{}' },
    'not-ours',
    'index.json',
  ],
  'a folder with the name of a file': [{}, { [`${OUT}/all.ts/x`]: '' }, 'not-ours', 'all.ts'],
  'a file with the name of a folder': [{}, { generated: 'mine' }, 'unwritable', 'generated'],
  'a manifest of a later version': [
    {},
    { [MANIFEST]: { version: 2 } },
    'not-ours',
    'upgrade prebake',
  ],
  'an output that is an input': [{ emit: [template('base.yml')] }, site, 'output-clash', 'input'],
  'two outputs with one path': [
    { emit: ['ts', template(`${OUT}/index.ts`)] },
    site,
    'output-clash',
    'twice',
  ],
  'paths that differ in case': [
    { emit: [template('a.conf'), template('A.conf')] },
    site,
    'output-clash',
    'a.conf',
  ],
  'a file that is also a folder': [
    { emit: [template('a'), template('a/b')] },
    site,
    'output-clash',
    'folder',
  ],
  'an output on the manifest': [
    { emit: [template(MANIFEST)] },
    site,
    'output-clash',
    '.prebake.json',
  ],
};
for (const [name, [target, files, ...parts]] of Object.entries(refused)) {
  test(`refuses ${name}`, () => refuses(app(target, files), ...parts));
}

test('refuses two targets with one out', () =>
  refuses(
    app()
      .write(targetsOf({}, { web: { recipe: 'recipe.yml', out: OUT, params: { env: ['dev'] } } }))
      .write({ 'recipe.yml': [{ ingredients: 'base.yml' }] }),
    'output-clash',
    '`config`',
    '`web`',
  ));

test('a refusal in the last target leaves the first unwritten', () => {
  const box = app({}, { 'generated/web/index.ts': 'mine' });
  box.write(
    targetsOf(
      { params: { env: ['dev'] } },
      { web: { recipe: 'recipe.yml', params: { env: ['dev'] } } },
    ),
  );
  return refuses(box, 'not-ours', 'generated/web/index.ts');
});

test('a changed manifest deletes nothing of the user, and nothing of another target', async () => {
  const outside = new Sandbox();
  const box = app(
    {},
    { 'mine.txt': 'mine', [`${OUT}/notes.md`]: 'mine', [`${OUT}/variants/own.ts`]: 'mine' },
  );
  await gen(box);
  const marked = box.read(`${OUT}/index.ts`);
  outside.write({ 'marked.ts': marked });
  box.write({ 'generated/web/index.ts': marked });
  fs.symlinkSync(outside.dir, box.path(`${OUT}/link`), 'junction');
  const before = everything(box);
  const files = [
    '../../mine.txt',
    box.path('mine.txt'),
    'notes.md',
    'variants/own.ts',
    'variants',
    '.',
    '..',
    '',
    '../web/index.ts',
    'link/marked.ts',
    outside.path('marked.ts'),
    './index.ts',
    'variants/../all.ts',
    'x'.repeat(300),
  ];
  const hash = createHash('sha256').update('mine').digest('hex');
  box.write({
    [MANIFEST]: {
      version: 1,
      files,
      hashes: Object.fromEntries(files.map((file) => [file, hash])),
    },
  });
  assert.deepEqual((await gen(box)).removed, []);
  assert.deepEqual(everything(box), before);
  assert.ok(outside.has('marked.ts'));
});

for (const damage of [
  '',
  '{',
  'null',
  '[]',
  '{"version":1,"files":[1]}',
  '{"version":1,"files":{}}',
]) {
  test(`the manifest ${damage || 'that is empty'} is rebuilt, and marked leftovers are still found`, async () => {
    const box = app();
    await gen(box);
    box.write({ [MANIFEST]: damage, ...devOnly() });
    assert.deepEqual((await gen(box)).removed, [`${OUT}/variants/prod.ts`]);
    assert.deepEqual(JSON.parse(box.read(MANIFEST)), {
      version: 1,
      files: ['.prettierrc', 'all.ts', 'index.ts', 'types.d.ts', 'variants/dev.ts'],
    });
  });
}

test('gen mends a merge conflict in the manifest and in the JSON that it lists', async () => {
  const box = app({ emit: ['json'] });
  await gen(box);
  const before = everything(box);
  const conflict = (line) =>
    `<<<<<<< HEAD\n${line}\n||||||| base\n${line}\n=======\n${line}\n>>>>>>> other`;
  for (const name of [MANIFEST, `${OUT}/index.json`]) {
    box.write({ [name]: box.read(name).replace(/.*"(host|index\.json)":.*/, conflict) });
  }
  await gen(box);
  assert.deepEqual(everything(box), before);
});

test('a leftover with no mark is removed only while it is as we wrote it', async () => {
  const box = app({ emit: ['json', template('nginx/{env}.conf')] }, site);
  await gen(box);
  box.write({
    'nginx/dev.conf': 'edited',
    'nginx/prod.conf': 'b\r\n',
    ...targetsOf({
      params: { env: ['qa'] },
      variants: false,
      emit: ['ts', template('nginx/{env}.conf')],
    }),
  });
  box.write({ [`${OUT}/index.json`]: '{ "port": 1, "host": "a" }' });
  const removed = [
    'nginx/prod.conf',
    ...['index', 'variants/dev', 'variants/prod'].map((name) => `${OUT}/${name}.json`),
  ];
  assert.deepEqual((await gen(box)).removed, removed);
  assert.deepEqual([box.read('nginx/dev.conf'), box.has(`${OUT}/variants`)], ['edited', false]);
});

test(
  'a file keeps its mode, and a link stays a link',
  notOnWindows('has no modes, and needs a privilege for links'),
  async () => {
    const box = app();
    await gen(box);
    fs.chmodSync(box.path(`${OUT}/variants/dev.ts`), 0o440);
    fs.renameSync(box.path(`${OUT}/index.ts`), box.path('real.ts'));
    fs.symlinkSync('../../real.ts', box.path(`${OUT}/index.ts`));
    await gen(box.write({ 'dev.yml': 'port: 77\n' }));
    assert.equal(fs.statSync(box.path(`${OUT}/variants/dev.ts`)).mode & 0o777, 0o440);
    assert.match(box.read('real.ts'), /77/);
    assert.deepEqual(await drift(box), []);
  },
);

test('line ends and the layout of JSON are not drift, and are not rewritten', async () => {
  const box = app({ emit: ['ts', 'json', 'yaml', 'env', 'schema', 'docs'] });
  await gen(box);
  for (const [name, text] of Object.entries(box.snapshot())) {
    box.write({
      [`generated/${name}`]: name.endsWith('.json')
        ? JSON.stringify(JSON.parse(text))
        : text.replaceAll('\n', '\r\n'),
    });
  }
  const before = everything(box);
  assert.deepEqual([await drift(box), (await gen(box)).written, everything(box)], [[], [], before]);
});

test('drift names each file, with the line and a short diff', async () => {
  const long = (middle) => `long: ${'a'.repeat(5000)}${middle}${'z'.repeat(5000)}\n`;
  const box = app(
    { emit: ['yaml'], params: { env: ['dev', 'prod', 'qa'] } },
    { 'dev.yml': long('OLD') },
  );
  await gen(box);
  fs.rmSync(box.path(`${OUT}/index.yaml`));
  box.write({
    'dev.yml': long('NEW'),
    'prod.yml': 'host: c\n',
    ...targetsOf({ emit: ['yaml'], params: { env: ['dev', 'prod'] } }),
  });
  const before = everything(box);
  const [index, dev, prod, qa, ...rest] = await drift(box);
  assert.deepEqual(
    [index.kind, qa.kind, qa.file, rest],
    ['missing', 'leftover', `${OUT}/variants/qa.yaml`, []],
  );
  assert.deepEqual(prod, {
    target: 'config',
    file: `${OUT}/variants/prod.yaml`,
    kind: 'changed',
    line: 5,
    diff: '- host: b\n+ host: c',
  });
  assert.match(dev.diff, /^- …a{50,99}OLDz{50,99}…\n\+ …a{50,99}NEWz{50,99}…$/);
  assert.deepEqual(everything(box), before);
});

test('a manifest that is missing is drift', async () => {
  const box = app();
  await gen(box);
  fs.rmSync(box.path(MANIFEST));
  assert.deepEqual(
    (await drift(box)).map(({ file, kind }) => [file, kind]),
    [[MANIFEST, 'missing']],
  );
});

test('a diff hides the old value of a key that has become secret', async () => {
  const box = app(
    { emit: ['ts', 'json', 'yaml', 'env'] },
    { 'base.yml': 'port: 1\nfirstPet: hunter2\n' },
  );
  await gen(box);
  const found = await drift(box.write({ 'base.yml': 'port: 1\nfirstPet: !Mask hunter2\n' }));
  assert.match(JSON.stringify(found), /FIRST_PET/);
  assert.doesNotMatch(JSON.stringify(found), /hunter2/);
});

/** Lists files in the manifest, each with the hash of its text unless `hashed` is false. */
function forge(box, names, { hashed = true } = {}) {
  const manifest = {
    version: 1,
    files: [],
    ...(box.has(MANIFEST) && JSON.parse(box.read(MANIFEST))),
  };
  manifest.hashes ??= {};
  for (const path of names) {
    const name = posix.relative(OUT, path);
    manifest.files.push(name);
    if (hashed) {
      const hash = createHash('sha256').update(`${name}\0${box.read(path)}`);
      manifest.hashes[name] = hash.digest('hex').slice(0, 24);
    }
  }
  return box.write({ [MANIFEST]: manifest });
}

const mine = (names) => Object.fromEntries(names.map((name) => [name, 'mine']));
const namedBy = ({ warnings }) =>
  warnings
    .filter(({ code }) => code === 'not-ours')
    .map(({ message }) => message.split(' ')[0])
    .sort();

test('a forged hash deletes only where the target writes, and any other file is named', async () => {
  const names = [
    '.env',
    'Dockerfile',
    'data/users.csv',
    `${OUT}/own.json`,
    'package-lock.json',
    'src/main.js',
  ];
  const emit = ['ts', template('src/{env}.js'), template('{env}.json')];
  const box = app({ emit }, { ...site, ...mine(names) });
  await gen(box);
  forge(box.write(mine([`${OUT}/variants/qa.json`])), [...names, `${OUT}/variants/qa.json`]);
  const result = await gen(box.write(devOnly({ emit })));
  assert.deepEqual(result.removed, [
    'prod.json',
    'src/prod.js',
    `${OUT}/variants/prod.ts`,
    `${OUT}/variants/qa.json`,
  ]);
  assert.deepEqual(namedBy(result), names);
  assert.deepEqual(namedBy(await gen(box)), []);
});

test("with only templates, an old variant's file goes, but no file that a project is made of", async () => {
  const emit = [template('{env}.json')];
  const box = app({ emit }, { ...site, ...mine(['tsconfig.json']) });
  await gen(box);
  const result = await gen(forge(box, ['tsconfig.json']).write(devOnly({ emit })));
  assert.deepEqual([result.removed, namedBy(result)], [['prod.json'], ['tsconfig.json']]);
});

test('the output of a template that is gone is named, and left', async () => {
  const box = app({ emit: ['ts', template('site.conf')] }, site);
  await gen(box);
  const result = await gen(
    box.write(targetsOf({ emit: ['ts'], params: { env: ['dev', 'prod'] } })),
  );
  assert.deepEqual(
    [result.removed, namedBy(result), box.has('site.conf')],
    [[], ['site.conf'], true],
  );
});

test('a forged entry overwrites no file of the user', async () => {
  const isHashed = {
    [`${OUT}/index.ts`]: false,
    [`${OUT}/all.ts`]: true,
    [`${OUT}/index.json`]: false,
    'site.conf': false,
  };
  for (const [name, hashed] of Object.entries(isHashed)) {
    const box = app({ emit: ['ts', 'json', template('site.conf')] }, { ...site, ...mine([name]) });
    await refuses(forge(box, [name], { hashed }), 'not-ours', name);
  }
});

test('a generated file that was edited, emptied or given a header is rewritten', async () => {
  const box = app({ emit: ['ts', 'json'] });
  await gen(box);
  const before = everything(box);
  box.write({
    [`${OUT}/index.json`]: '{}',
    [`${OUT}/all.ts`]: '',
    [`${OUT}/index.ts`]: `// Copyright\n${box.read(`${OUT}/index.ts`)}`,
  });
  await gen(box);
  assert.deepEqual(everything(box), before);
});

test(
  'a rewritten file keeps its owner',
  { skip: process.getuid?.() !== 0 && 'only root can give a file away' },
  async () => {
    const box = app();
    await gen(box);
    const names = [`${OUT}/index.ts`, 'out.json'];
    box.write({ 'out.json': '{}', 'dev.yml': 'port: 77\n' });
    names.forEach((name) => fs.chownSync(box.path(name), 1234, 4321));
    await gen(box);
    box.run('bake -o out.json');
    for (const name of names) {
      const { uid, gid } = fs.statSync(box.path(name));
      assert.deepEqual([uid, gid, box.read(name).includes('77')], [1234, 4321, true]);
    }
  },
);
