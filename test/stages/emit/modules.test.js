import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { generate } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';
import { importModule } from '../../support/typescript.js';
import { awkwardKeys, importFile, isDeepFrozen, manyTargets, toYaml } from './support.js';

const shop = {
  ingredients: ['a.yml', '{env}.yml'],
  files: {
    'a.yml':
      'db: {host: local-db, tags: [a]}\nmail: {from: mail-sender}\nlog-level: {root: log-root}\nname: shop-name\n',
    'dev.yml': 'debug: true\n',
    'prod.yml': 'db: {host: prod-db}\nreplicas: [r]\n',
  },
  target: {
    params: { env: ['dev', 'prod'], region: ['eu', 'us'] },
    exclude: [{ env: 'dev', region: 'us' }],
  },
};
const withTarget = (target) => ({ ...shop, target: { ...shop.target, ...target } });
const named = (values) => ({
  files: { 'a.yml': 'v: "{param:p}"' },
  target: { params: values, emit: ['js'] },
});
const awkward = Object.fromEntries(awkwardKeys.flatMap((key) => [[key, { [key]: key }]]));
const oddValues = [
  'eu',
  'EU',
  'Prod',
  'a.b',
  'a~2eb',
  '../up',
  'a b/c\\d',
  '%41',
  'con',
  'd',
  'é',
  'e\u0301',
  '"*/',
];
const longValues = ['x'.repeat(300), `${'x'.repeat(300)}y`];

const box = manyTargets({
  shop,
  plain: withTarget({ emit: ['js', 'cjs'] }),
  single: { files: { 'a.yml': 'a: 1' } },
  lean: withTarget({ variants: false }),
  library: withTarget({ emit: ['ts'], importExtension: 'none' }),
  deno: withTarget({ importExtension: 'ts' }),
  awkward: {
    files: { 'a.yml': toYaml(awkward) },
    target: { references: false, emit: ['js', 'cjs'] },
  },
  names: named({ p: [...oddValues, ...longValues], q: ['d', 'b'] }),
  clashing: {
    ingredients: ['a.yml'],
    files: {
      'a.yml':
        'hook: !Func ./on-start.js#hook\nstart: !Func ./on-start.js#default\nother: !Func ./b.js#hook\n',
      'on-start.js': 'export const hook = () => 1;\nexport default () => 2;\n',
      'b.js': 'export const hook = () => 3;\n',
    },
    target: { emit: ['js'] },
  },
  bare: {
    files: { 'a.yml': 'a: "x\\nuser prettier-ignore\\n"\nb: !Runtime B' },
    target: { prettierIgnore: false, emit: ['ts', 'dts', 'cjs', 'current', 'yaml', 'docs'] },
  },
  lateImports: {
    files: {
      'a.yml': 'steps: [!Func ./code.js#hook, !Runtime NAME]\nfirst: !Func ./code.js#hook\n',
      'code.js': 'export const hook = () => 1;\n',
    },
    target: { emit: ['js'] },
  },
  imports: {
    ingredients: ['a.yml'],
    files: {
      'a.yml':
        'hook: !Func ./code.js#hook\njobs: {all: [!Class ./code.js#Job, !Func ./code.js#hook], n: {m: 1}}\n',
      'code.js':
        'export const hook = Object.assign(() => 1, { calls: [] });\nexport class Job {}\n',
    },
    target: { params: { env: ['dev'] }, emit: ['js'] },
  },
});
box.run('gen');
const filesOf = (target) =>
  Object.keys(box.snapshot(`generated/${target}`)).filter((name) => name !== '.prebake.json');

const variants = (...ends) =>
  ['dev.eu', 'prod.eu', 'prod.us'].flatMap((name) => ends.map((end) => `variants/${name}.${end}`));
const javaScript = ['cjs', 'd.cts', 'd.ts', 'js'];
for (const [target, files] of Object.entries({
  shop: ['all.ts', 'index.ts', 'types.d.ts', ...variants('ts')],
  single: ['index.ts', 'types.d.ts'],
  lean: ['index.ts', 'types.d.ts'],
  library: ['all.ts', 'index.ts', 'types.ts', ...variants('ts')],
  plain: [
    ...['all', 'index'].flatMap((name) => javaScript.map((end) => `${name}.${end}`)),
    ...['types.d.cts', 'types.d.ts', ...variants(...javaScript)],
  ],
})) {
  test(`the files of the target ${target}`, () =>
    assert.deepEqual(filesOf(target), ['.prettierrc', ...files]));
}

for (const [language, load] of Object.entries({
  TypeScript: (name) => importModule(box, `generated/shop/${name}.ts`),
  JavaScript: (name) => importFile(box, `generated/plain/${name}.js`),
  CommonJS: (name) => importFile(box, `generated/plain/${name}.cjs`),
})) {
  test(`${language}: the index and each variant have the same frozen exports`, async () => {
    const [index, prod] = [await load('index'), await load('variants/prod.us')];
    const names = (module) =>
      Object.keys(module).filter((name) => !['default', 'module.exports'].includes(name));
    assert.deepEqual(names(index), ['config', 'db', 'debug', 'mail', 'name', 'params', 'replicas']);
    assert.deepEqual(names(prod), names(index));
    assert.deepEqual(Object.keys(index.config), ['db', 'mail', 'log-level', 'name', 'debug']);
    assert.deepEqual(
      [index.params, index.debug, index.replicas],
      [{ env: 'dev', region: 'eu' }, true, undefined],
    );
    assert.deepEqual(
      [prod.params, prod.debug, prod.replicas],
      [{ env: 'prod', region: 'us' }, undefined, ['r']],
    );
    assert.equal(index.db, index.config.db);
    assert.ok([index.config, index.params, prod.config].every(isDeepFrozen));
  });

  test(`${language}: select finds a variant, and refuses one that is excluded`, async () => {
    const { select } = await load('all');
    assert.equal(select({ region: 'us', env: 'prod' }).db.host, 'prod-db');
    assert.throws(
      () => select({ env: 'dev', region: 'us' }),
      /no variant env=dev region=us.*env=dev region=eu/,
    );
  });
}

test('importExtension spells the imports', () => {
  mentions(box.read('generated/shop/all.ts'), '"./variants/dev.eu.js"', '"./types.js"');
  mentions(box.read('generated/library/all.ts'), '"./variants/dev.eu"', '"./types"');
  mentions(box.read('generated/deno/all.ts'), '"./variants/dev.eu.ts"', '"./types.d.ts"');
});

for (const from of ['shop/index.ts', 'shop/variants/dev.eu.ts', 'plain/index.js']) {
  test(`a bundle of one constant of ${from} holds no other section or variant`, () => {
    const stdin = {
      contents: `import { db } from './generated/${from}'; console.log(db);`,
      resolveDir: box.dir,
    };
    const [{ text }] = buildSync({ stdin, bundle: true, write: false }).outputFiles;
    mentions(text, 'local-db');
    assert.doesNotMatch(text, /mail-sender|log-root|shop-name|prod-db/);
  });
}

for (const extension of ['js', 'cjs']) {
  test(`.${extension}: any key stays a key, and only a free name gets a constant`, async () => {
    const module = await importFile(box, `generated/awkward/index.${extension}`);
    assert.deepEqual([module.config, module.params], [awkward, {}]);
    for (const key of ['type', 'constructor', '$schema', 'größe', '名前']) {
      assert.equal(module[key], module.config[key]);
    }
    for (const key of ['then', 'Object', 'require', '__proto__', '$0', '2fa']) {
      assert.ok(!Object.hasOwn(module, key));
    }
  });
}

test('variants get names that are safe and distinct on every disk', async () => {
  const names = filesOf('names').flatMap((name) => /^variants\/(.*)\.js$/.exec(name)?.[1] ?? []);
  assert.equal(
    new Set(names.map((name) => name.toLowerCase())).size,
    (oddValues.length + longValues.length) * 2,
  );
  for (const name of names) {
    assert.match(name, /^(?!con\.)(?!.*\.d$)[\w~.-]{1,200}$/);
  }
  assert.ok(names.includes('Prod.b') && names.includes('eu.b'));
  const { select } = await importFile(box, 'generated/names/all.js');
  for (const p of [...oddValues, ...longValues]) {
    assert.deepEqual(select({ p, q: 'd' }), { v: p });
  }
});

test('!Func and !Class are imports, which are left unfrozen', async () => {
  const { hook, Job } = await importFile(box, 'imports/code.js');
  for (const name of ['index', 'variants/dev']) {
    const { config } = await importFile(box, `generated/imports/${name}.js`);
    assert.deepEqual(config, { hook, jobs: { all: [Job, hook], n: { m: 1 } } });
    assert.deepEqual([config.jobs.all, config.jobs.n, Job, hook.calls].map(Object.isFrozen), [
      true,
      true,
      false,
      false,
    ]);
  }
});

test('an import beside a start-up value reaches load unfrozen', async () => {
  const { hook } = await importFile(box, 'lateImports/code.js');
  const { load } = await importFile(box, 'generated/lateImports/load.js');
  assert.deepEqual(load({ NAME: 'n' }), { steps: [hook, 'n'], first: hook });
  assert.ok(!Object.isFrozen(hook));
});

test('each unknown kind is an error with its place and the nearest name', () => {
  const settings =
    'targets:\n  config:\n    recipe: recipe.yml\n    emit:\n      - dst\n      - [js]\n';
  const wrong = project({ files: { 'a.yml': 'a: 1' } }).write({ 'prebake.yaml': settings });
  mentions(
    wrong.run('gen', 2).stderr,
    'prebake.yaml:5:9',
    'did you mean `dts`?',
    'prebake.yaml:6:9',
  );
  assert.ok(!wrong.has('generated'));
});

test('the header names the target, the recipe and the variant', () => {
  const origin = (name) => box.read(`generated/shop/${name}`).split('\n')[1];
  const start = '// Target: shop. Recipe: shop/recipe.yml.';
  assert.equal(origin('index.ts'), `${start} Variant: env=dev region=eu.`);
  assert.equal(origin('variants/prod.us.ts'), `${start} Variant: env=prod region=us.`);
  assert.equal(origin('all.ts'), start);
});

test('imports and sections have names', () => {
  mentions(box.read('generated/shop/all.ts'), 'import { config as prodUs }');
  mentions(box.read('generated/shop/index.ts'), 'const logLevel', '"log-level": logLevel');
  mentions(box.read('generated/imports/index.js'), 'import { Job, ');
});

test("an import takes no key's name, and a default export is named for its file", async () => {
  const { config } = await importFile(box, 'generated/clashing/index.js');
  assert.deepEqual([config.hook(), config.start(), config.other()], [1, 2, 3]);
  mentions(box.read('generated/clashing/index.js'), 'hook as hook2', 'default as onStart');
});

test('prettierIgnore: false leaves out the comments for formatters, and no text of a user', async () => {
  const files = box.snapshot('generated/bare');
  const text = Object.values(files).join('\n').replaceAll('user prettier-ignore', '');
  assert.doesNotMatch(text, /prettier-ignore|ignore-all format/);
  mentions(files['index.ts'], 'eslint-disable');
  const { load } = await importModule(box, 'generated/bare/load.ts');
  assert.deepEqual(load({ B: 'b' }), { a: 'x\nuser prettier-ignore\n', b: 'b' });
});

test('check says when an earlier version wrote a file', async () => {
  const old = project({ files: { 'a.yml': 'a: 1' } });
  await generate({ cwd: old.dir });
  const name = 'generated/config/index.ts';
  old.write({ [name]: old.read(name).replace(/^\/\/ Target.*\n/m, '') });
  mentions(old.run('check', 1).stdout, 'An earlier version of prebake', 'prebake gen');
});
