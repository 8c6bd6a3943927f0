import { test } from 'node:test';
import { compareWithFreshGen } from '../../support/fresh-gen.js';
import { sweep } from '../../support/sweep.js';

const VERSIONS = '.fr_config/look/default';

/** Sources whose files a watch reads again one by one, keeping its other work. */
const PLAIN = {
  file: {
    ingredients: ['a.yml', { file: 'opt.yml', optional: true }, 'more/**/*.yml'],
    files: { 'a.yml': 'a: 1', 'more/m.yml': 'm: 1' },
    edits: [
      (n) => ({ 'a.yml': `a: ${n}` }),
      (n) => [{ 'a.yml': `a: !Runtime { env: A, fallback: ${n} }` }, { 'a.yml': `a: ${n}` }],
      (n) => [{ 'opt.yml': `o: ${n}` }, { 'opt.yml': null }],
      (n) => ({ [`more/${n}/m.yml`]: `m${n}: 1` }),
    ],
  },
  'file that starts to include a secret': {
    ingredients: ['low.yml', 'high.yml'],
    files: { 'low.yml': 'db: {}', 'high.yml': 'db: { pin: x }', 'db.yml': 'pin: !Mask hunter2' },
    edits: [() => [{ 'low.yml': 'db: !ParseFile db.yml' }, { 'low.yml': 'db: {}' }]],
  },
  'values, text and env': {
    ingredients: [{ values: { v: 1 } }, { text: 't: 1' }, { env: 'SHOP_' }],
    env: { SHOP_E: '1' },
    edits: [],
  },
  tree: {
    ingredients: [{ tree: 'tree' }],
    files: { 'tree/t1.yml': 'k: 1' },
    edits: [(n) => ({ 'tree/t1.yml': `k: ${n}` }), (n) => ({ [`tree/t${n}/u.yml`]: 'k: 1' })],
  },
  folder: {
    ingredients: [{ folder: 'conf' }],
    files: { 'conf/1.yml': 'f1: 1' },
    edits: [(n) => ({ [`conf/${n}.yml`]: `f${n}: 1` })],
  },
  tagged: {
    ingredients: [{ tagged: 'etc', roots: ['.'], tags: ['x'] }],
    files: { 'etc/g.yml': 'g: 1' },
    edits: [(n) => ({ 'etc/g.x.yml': `g: ${n}` })],
  },
  locations: {
    ingredients: [{ locations: 'WHERE' }],
    env: { WHERE: 'listed.yml' },
    files: { 'listed.yml': 'l: 1' },
    edits: [(n) => ({ 'listed.yml': `l: ${n}` })],
  },
};

/** Sources that declare start-up keys, or choose among their files. */
const DECLARING = {
  dotenv: {
    ingredients: [{ dotenv: '.env' }],
    files: { '.env': 'PORT=1' },
    edits: [(n) => ({ '.env': `PORT=1\nNAME_${n}=x` })],
  },
  versioned: {
    ingredients: [{ versioned: 'look', roots: ['.'] }],
    files: { [`${VERSIONS}/v1.fr_config`]: '{ look: 1 }' },
    edits: [(n) => ({ [`${VERSIONS}/v${n}.fr_config`]: `{ look: ${n} }` })],
  },
  spring: {
    ingredients: [{ spring: 'application.yml' }],
    files: { 'application.yml': 's: 1' },
    edits: [(n) => ({ 'application.yml': `s: \${S_${n}:1}` })],
  },
  nodeConfig: {
    ingredients: [
      { nodeConfig: 'nc/default.json' },
      { nodeConfig: 'nc/custom-environment-variables.json' },
    ],
    files: { 'nc/default.json': { c: 'x' }, 'nc/custom-environment-variables.json': {} },
    edits: [(n) => ({ 'nc/custom-environment-variables.json': { c: `C_${n}` } })],
  },
};

/** Sources that run the user's code. */
const RUNNING = {
  module: {
    ingredients: ['shared.json', { module: './made.js' }],
    files: {
      'made.js': `import fs from 'node:fs'; import shared from './shared.json';
        export default { copy: shared.s0, word: fs.readFileSync('word.txt', 'utf8') };`,
      'shared.json': { s0: 1 },
      'word.txt': 'one',
    },
    edits: [(n) => ({ 'shared.json': { s0: n } }), (n) => ({ 'word.txt': `w${n}` })],
  },
};

function combine(kinds) {
  return {
    ingredients: kinds.flatMap(({ ingredients }) => ingredients),
    edits: kinds.flatMap(({ edits }) => edits),
    files: Object.assign({}, ...kinds.map(({ files }) => files)),
    env: Object.assign({}, ...kinds.map(({ env }) => env)),
  };
}

const together = [PLAIN, DECLARING, RUNNING].map((kinds) => Object.entries(kinds));
const alone = together.flat().map((kind) => [kind]);
const dotenvAlone = alone.filter(([[name]]) => name === 'dotenv');

for (const kinds of [...together, ...sweep(dotenvAlone, alone)]) {
  test(`a watch and a repeated gen follow ${kinds.map(([name]) => name).join(', ')}`, (t) =>
    compareWithFreshGen(t, combine(kinds.map(([, kind]) => kind))));
}

test('they notice when no value names a file any longer, so that it is unread', (t) =>
  compareWithFreshGen(t, {
    settings: { edition: 2 },
    target: { params: { env: ['dev', 'prod'] } },
    ingredients: ['base.yml', { file: 'envs/{env}.yml', optional: true }],
    files: { 'base.yml': 'a: prdo.yml', 'envs/dev.yml': 'b: 1', 'envs/prdo.yml': 'b: 2' },
    edits: [(n) => [{ 'base.yml': 'a: x' }, { 'base.yml': `a: ${n}/prdo.yml` }]],
  }));

test('they follow a value that chooses which file is included, and so which keys are secret', (t) =>
  compareWithFreshGen(t, {
    ingredients: ['which.yml', 'low.yml', 'high.yml'],
    files: {
      'which.yml': 'which: plain',
      'low.yml': 'db: !ParseFile ${$.which}.yml',
      'high.yml': 'db: { pin: x }',
      'plain.yml': 'pin: none',
      'masked.yml': 'pin: !Mask hunter2',
    },
    edits: [() => [{ 'which.yml': 'which: masked' }, { 'which.yml': 'which: plain' }]],
  }));

test('they run a script again after any edit', (t) =>
  compareWithFreshGen(t, {
    settings: {
      scripts: { word: [process.execPath, '-p', 'fs.readFileSync("word.txt", "utf8")'] },
    },
    target: { references: 'dollar' },
    ingredients: ['a.yml'],
    files: { 'a.yml': 'word: $[word]', 'word.txt': 'one' },
    edits: [(n) => ({ 'word.txt': `w${n}`, 'a.yml': `word: $[word]\nn: ${n}` })],
  }));
