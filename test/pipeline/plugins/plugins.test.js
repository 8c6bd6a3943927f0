import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bake, Baker } from 'prebake';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { libraryCases } from '../../stages/references/helpers.js';

const refuse = () => {
  throw new Error('no luck');
};
const named = (tables) => ({ plugins: [{ name: 'mine', ...tables }] });

libraryCases({
  'a synchronous reader, of text or bytes': {
    ingredients: [
      'memo://x/a.yml',
      { file: 'memo://x/b.json', headers: { k: 'v' } },
      { file: 'memo://x/c.yml', optional: true },
    ],
    readers: {
      MEMO: (url, { headers }) => ({ a: 'a: 1', b: Buffer.from(JSON.stringify(headers)) })[url[9]],
    },
    gives: { a: 1, k: 'v' },
  },
  'an asynchronous reader needs `bake`': {
    ingredients: 'memo://x/a.yml',
    readers: { memo: async () => refuse() },
    fails: ['needs-async'],
  },
  "a reader's error shows no credentials": {
    ingredients: { file: 'memo://me:hunter2@x/a.yml?sig=hunter3', headers: { key: 'hunter4' } },
    ...named({
      readers: {
        memo: (url, { headers }) => assert.fail(`${url} ${new URL(url).password} ${headers.key}`),
      },
    }),
    fails: ['the reader `memo` of the plugin `mine` failed'],
    hides: ['hunter'],
  },
  'a reader that gives something else': {
    ingredients: 'memo://x/a.yml',
    readers: { memo: () => 1 },
    fails: ['must give a string'],
  },
  'a loader, whose text may hold references': {
    files: { 'a.KV': 'x' },
    loaders: { kv: (text) => ({ a: text, b: '{a}!' }) },
    gives: { b: 'x!' },
  },
  'a loader replaces a built-in one': {
    files: { 'a.json': 'x' },
    loaders: { '.json': (a) => ({ a }) },
    gives: { a: 'x' },
  },
  'null removes a loader': {
    files: { 'a.toml': '' },
    loaders: { '.toml': null },
    fails: ['unknown-format'],
  },
  'a loader that fails': {
    files: { 'a.kv': '' },
    ...named({ loaders: { '.kv': refuse } }),
    fails: ['`mine`', 'a.kv', 'no luck'],
  },
  'a source, with its options and its context': {
    files: { 'sub/recipe.txt': 'text' },
    ingredients: { own: '{env}', size: 2, at: 'it' },
    params: { env: 'dev' },
    variables: { A: '{a}' },
    sources: {
      own: {
        options: ['size'],
        read: (value, { options, variable, readFile }) => ({
          value,
          ...options,
          a: variable('A'),
          b: readFile('sub/recipe.txt'),
        }),
      },
    },
    gives: { it: { value: 'dev', size: 2, a: '{a}', b: 'text' } },
  },
  'a source that finds nothing': {
    ingredients: { own: 1 },
    sources: { own: () => undefined },
    fails: ['optional: true'],
  },
  'a tag gets its argument resolved, and only if it wins': {
    files: {
      'a.yml': 'n: 2\na: !Same [1, "{n}"]\nb: !Same 1.10\nc: !Refuse\nd: !Braces',
      'b.yml': 'c: 1',
    },
    ingredients: ['a.yml', 'b.yml'],
    tags: { Same: (value) => value, '!Refuse': refuse, Braces: () => '{n}' },
    gives: { a: [1, 2], b: '1.10', c: 1, d: '{n}' },
  },
  'a tag that fails': {
    files: { 'a.yml': '\na: !Own x' },
    ...named({ tags: { Own: refuse } }),
    fails: ['the tag `!Own` of the plugin `mine` failed: no luck', 'a.yml:2'],
  },
  'a tag that gives no data': {
    files: { 'a.yml': 'a: !Own' },
    ...named({ tags: { Own: () => refuse } }),
    fails: ['`mine`', 'a function'],
  },
  'a tag over a start-up key': {
    files: { 'a.yml': 'k: !Mask x\na: !Own "{k}"' },
    tags: { Own: String },
    fails: ['start-up key'],
  },
  'null removes a tag': {
    files: { 'a.yml': 'a: !Env x' },
    tags: { '!Env': null },
    fails: ['no tag !Env'],
  },
  'a function is a method too, and cannot change its argument': {
    values: { l: [1], a: '$(${l}.grown(2))', b: '$(${l} + [])' },
    references: 'dollar',
    functions: { grown: (list, item) => (list.push(item), list) },
    gives: { a: [1, 2], b: [1] },
  },
  'a function that fails, waits or gives nothing': {
    files: { 'a.yml': 'a: $(a())\nb: $(b())\nc: $(c())' },
    references: 'dollar',
    ...named({ functions: { a: refuse, b: async () => refuse(), c: () => undefined } }),
    fails: [
      'the function `a` of the plugin `mine` failed: no luck',
      'must be synchronous',
      'returned nothing',
      'a.yml:3',
    ],
  },
  'later plugins win, and options win over them': {
    files: { 'a.yml': 'a: !A\nb: !B' },
    plugins: [{ tags: { A: () => 1, B: () => 1 } }, { tags: { A: () => 2, B: () => 2 } }],
    tags: { B: () => 3 },
    gives: { a: 2, b: 3 },
  },
});

libraryCases(
  {
    'shape: no object': {
      plugins: [() => ({})],
      fails: ['must be an object', 'call the function'],
    },
    'shape: an unknown table': {
      ...named({ loader: {} }),
      fails: ['`mine` has no `loader`', 'did you mean `loaders`'],
    },
    'shape: a list for a table': {
      ...named({ tags: [] }),
      fails: ['`tags`', 'object of functions'],
    },
    'shape: no function': {
      ...named({ helpers: { a: 1 } }),
      fails: ['the helper `a`', 'must be a function'],
    },
    'shape: a source with no `read`': {
      ...named({ sources: { a: {} } }),
      fails: ['the `read` of the source `a`'],
    },
    'shape: a source named like an option': {
      ...named({ sources: { at: refuse } }),
      fails: ['cannot have that name'],
    },
    'shape: a function that cannot be written': {
      ...named({ functions: { 'a-b': refuse } }),
      fails: ['cannot have that name'],
    },
  },
  { values: {} },
);

test('readers, loaders, sources and tags may wait, and each runs once', async () => {
  const calls = [];
  const later = (name, make) => async (given) => (calls.push(name), make(given));
  const baker = new Baker({
    home: new Sandbox({ 'a.kv': 'text', 'b.yml': 'tag: !Later x' }).dir,
    readers: { memo: later('reader', () => 'reader: 1') },
    loaders: { '.kv': later('loader', (loader) => ({ loader })) },
    sources: { own: later('source', (source) => ({ source })) },
    tags: { Later: later('tag', (text) => [text]) },
  });
  const config = await baker.bake([
    { ingredients: ['memo://x/a.yml', 'a.kv', { own: 2 }, 'b.yml'] },
  ]);
  assert.deepEqual(config, { reader: 1, loader: 'text', source: 2, tag: ['x'] });
  assert.deepEqual(calls, ['reader', 'loader', 'source', 'tag']);
});

test('a reader that never answers times out', async () => {
  const readers = { memo: () => new Promise(() => undefined) };
  await assert.rejects(
    bake([{ ingredients: { file: 'memo://x/a.yml', timeout: 10 } }], {}, { readers }),
    /timed out after 10 ms/,
  );
});

test('the project file names TypeScript files and packages', () => {
  const box = project({
    files: {
      'a.yml': 'a: !Esm\nb: !Cjs',
      'own.ts': `export default { name: 'own', helpers: { shout: (text: string): string => text.toUpperCase() } };`,
      'node_modules/esm-plugin/package.json': { type: 'module', exports: { import: './index.js' } },
      'node_modules/esm-plugin/index.js': `export default { tags: { Esm: () => 'esm' } };`,
      'node_modules/cjs-plugin/index.js': `module.exports = { tags: { Cjs: () => 'cjs' } };`,
      'out.hbs': '{{shout config.a}} {{config.b}}',
    },
    ingredients: ['a.yml'],
    target: { emit: [{ template: 'out.hbs', to: 'out.txt' }] },
    settings: { plugins: ['./own.ts', 'esm-plugin', 'cjs-plugin'] },
  });
  box.run('gen');
  assert.equal(box.read('out.txt'), 'ESM cjs');
  mentions(
    box.write({ 'out.hbs': '\n{{shout 1}}' }).run('gen', 2).stderr,
    'the plugin `own`',
    'out.hbs:2',
  );
});

for (const [name, plugin, files, said] of [
  ['a missing file', './gone.ts', {}, 'gone.ts does not exist'],
  ['a missing package', 'gone-plugin', {}, 'gone-plugin failed to load'],
  ['no default export', './a.mjs', { 'a.mjs': 'export const tags = {};' }, 'no default export'],
]) {
  test(`a plugin with ${name}`, () => {
    const box = project({ files, ingredients: [], settings: { plugins: [plugin] } });
    const { stderr } = box.run('gen', 2);
    mentions(stderr, said, 'prebake.yaml:3');
    assert.ok(!stderr.includes(box.dir), stderr);
  });
}
