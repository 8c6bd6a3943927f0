// Our files in the real yaml-language-server, with the settings and the schemas that `init` gives
// it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { after, before, test } from 'node:test';
import { parse } from 'jsonc-parser';
import { codeBlocks } from '../../support/examples.js';
import { mentions, root, Sandbox } from '../../support/sandbox.js';
import { LanguageServer } from './language-server.js';

const SETTINGS = '.vscode/settings.json';
const STARTER = [
  'prebake.yaml',
  ...['recipe', 'base', 'dev', 'prod'].map((name) => `recipes/${name}.yml`),
];

const starter = new Sandbox({ [SETTINGS]: '' });
starter.run('init');
starter.run('gen');
const customTags = parse(starter.read(SETTINGS))['yaml.customTags'];

let server;
before(async () => (server = await LanguageServer.start({ customTags })));
after(() => server.stop());

const headerOf = (name) => `${starter.read(name).split('\n')[0]}\n`;

/** The messages for a text, if it were in the starter's file of that name. */
const check = (name, text, box = starter) => server.check(box.path(name), headerOf(name) + text);

/** Requires that each text is accepted or, with `refused`, that none is. */
async function judge(name, texts, verdict = 'accepted') {
  const messages = await Promise.all(texts.map((text) => check(name, text)));
  const wrong = texts
    .map((text, i) => [text, ...messages[i]])
    .filter((each) => each.length > 1 !== (verdict === 'refused'));
  assert.deepEqual(wrong, []);
}

async function assertClean(box, names) {
  const messages = await Promise.all(
    names.map((name) => server.check(box.path(name), box.read(name))),
  );
  assert.deepEqual(messages.flat(), []);
}

test('every YAML file that init writes names a schema that is there, and has no error', async () => {
  const site = new Sandbox({
    'package.json': { dependencies: { next: '16', zod: '4' } },
    '.env.example': 'NEXT_PUBLIC_API=\n',
  });
  site.run('init');
  const written = ['prebake.yaml', 'recipes/recipe.yml', 'recipes/schema.yml'];
  for (const [box, names] of [
    [starter, STARTER],
    [site, written],
  ]) {
    for (const name of names) {
      const [, path] = /^# yaml-language-server: \$schema=(\..*)/.exec(box.read(name));
      assert.ok(fs.existsSync(resolve(dirname(box.path(name)), path)), name);
    }
    await assertClean(box, names);
  }
  const start = `${site.read('recipes/schema.yml')}PORT:\n  type: int\n  `;
  mentions((await server.complete(site.path('recipes/schema.yml'), start)).join(), 'secret', 'min');
});

/**
 * Generates a project with `schema` in `emit`, and gives the messages for each of its YAML files.
 */
async function checkProject(files) {
  const project = files['prebake.yaml']
    .replace(/(?<=^ {2}config:\n(?: {4}.*\n)*) {4}emit:.*\n/m, '')
    .replace('  config:\n', '$&    emit: [schema]\n');
  const box = new Sandbox({ ...files, 'prebake.yaml': project });
  box.run('gen config');
  const checks = Object.keys(files)
    .filter((name) => /\.ya?ml$/.test(name))
    .map(async (name) => {
      const like =
        STARTER.find((each) => each.endsWith(name.split('/').at(-1))) ?? 'recipes/base.yml';
      return (await check(like, files[name], box)).map((message) => `${name}:${message}`);
    });
  return (await Promise.all(checks)).flat();
}

test("the example's files and the README's have no error", async () => {
  const names = fs
    .readdirSync(join(root, 'recipes'), { recursive: true })
    .map((name) => `recipes/${name.replaceAll('\\', '/')}`);
  const example = ['prebake.yaml', ...names.filter((name) => /\.\w+$/.test(name))].map((name) => [
    name,
    fs.readFileSync(join(root, name), 'utf8'),
  ]);
  assert.deepEqual(await checkProject(Object.fromEntries(example)), []);
  const readme = codeBlocks('README.md').filter(({ language }) => language === 'yaml');
  assert.ok(readme.some(({ code }) => code.includes('!Runtime')));
  assert.deepEqual(
    await checkProject(Object.fromEntries(readme.map(({ file, code }) => [file, code]))),
    [],
  );
});

test('the project files and the recipes of the manual have no error', async () => {
  const blocks = fs
    .readdirSync(join(root, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .flatMap((name) => codeBlocks(`docs/${name}`))
    .filter(({ language }) => language === 'yaml')
    .map(({ code }) => code);
  const projects = blocks.filter((code) => /^(targets|warnings|ignoreWarnings):/m.test(code));
  const recipes = blocks.filter((code) => /^[- ] ingredients:/m.test(code));
  assert.ok(projects.length > 5 && recipes.length > 5);
  await judge('prebake.yaml', projects);
  await judge('recipes/recipe.yml', recipes);
});

test('what a build takes is accepted, and a slip is marked', async () => {
  const target = (text) => `targets: { config: { ${text} } }`;
  await judge('prebake.yaml', [
    '',
    "edition: '2'",
    'limits: { fileSize: 64 MiB }',
    'params: { a: 1, b: [x] }',
    ...['yaml: 1.1', "literals: 'true'", 'out: null', 'emit: js', 'references: false'].map(target),
  ]);
  await judge(
    'prebake.yaml',
    [
      'edition: 3',
      'target: {}',
      'warnings: { dev-valu: off }',
      'params: { env: { value: [a] } }',
      ...['newKyes: error', 'lists: add', 'emit: [tsx]', 'variants: all'].map(target),
    ],
    'refused',
  );
  const entry = (text) => `- ingredients: ${text}`;
  await judge('recipes/recipe.yml', [
    '- else:\n  env: { not: { like: a* } }\n  recipes: [[a.yml]]',
    ...[
      "{ dotenv: .env, as: '{tool}' }",
      '{ fromPlugin: a, own: 1 }',
      '{ env: true, all: true }',
      '{ values: { file: 1 } }',
    ].map(entry),
  ]);
  await judge(
    'recipes/recipe.yml',
    [
      'ingredients: a.yml',
      '- env: { no: a }',
      ...[
        '{ file: a, optinal: true }',
        '[{ file: a, only: dev }]',
        '{ file: a, inline: A_ }',
        '{ dotenv: a, as: tree }',
      ].map(entry),
    ],
    'refused',
  );
});

test("an ingredient may hold any tag's argument, but no plain value of another type", async () => {
  const port = (text) => `server:\n  port: ${text}\n`;
  const ports = [
    '!Runtime PORT',
    '!Runtime { env: PORT, default: 80 }',
    '!Runtime',
    '!Mask 1234',
    "!Env '{{PORT:80}}'",
    '!Sub ${PORT}',
    '!Ref /a/b',
    '!Ref $.a',
    '!ParseFile port.yml',
    '!ParseEnv PORT',
    '!ParseEnvSafe [PORT, 80]',
    '!Placeholder Set a port',
    '!Replace 80',
    '!Raw 80',
    '!Unset',
  ];
  const others = [
    'server: !Merge [{ port: 1 }, !ParseFile a.yml]',
    'server: !Replace { port: 1 }',
    '!Merge [{ a: 1 }]',
    'a: !Append [1]',
    'a: !Append b',
    '',
  ];
  await judge('recipes/prod.yml', [...ports.map(port), ...others]);
  await judge(
    'recipes/prod.yml',
    ['true', 'eighty', '[80]', '{ a: 1 }', '!Runtim PORT'].map(port),
    'refused',
  );
});

test('each kind of file is completed', async () => {
  const cases = [
    ['prebake.yaml', 'targets:\n  config:\n    ', 'serverOnly'],
    ['prebake.yaml', 'targets:\n  config:\n    lists: ', 'append'],
    ['prebake.yaml', 'targets:\n  config:\n    emit:\n      - ', 'current'],
    ['prebake.yaml', 'params:\n  env:\n    values: [a]\n    ', 'production'],
    ['recipes/recipe.yml', '- env: dev\n  ', 'ingredients'],
    ['recipes/recipe.yml', '- ingredients:\n    - dot', 'dotenv'],
    ['recipes/recipe.yml', '- ingredients:\n    - dotenv: .env\n      ', 'inline'],
    ['recipes/recipe.yml', '- ingredients:\n    - dotenv: .env\n      as: ', 'vite'],
    ['recipes/dev.yml', 'server:\n  ', 'port'],
  ];
  for (const [name, text, label] of cases) {
    const labels = await server.complete(starter.path(name), headerOf(name) + text);
    assert.ok(labels.includes(label), `${text} offers ${labels}`);
  }
});

test('the docs list the same tags as init', () => {
  const { code } = codeBlocks('docs/reference/output.md').find((block) =>
    block.code.includes('yaml.customTags'),
  );
  assert.deepEqual(parse(code)['yaml.customTags'], customTags);
});
