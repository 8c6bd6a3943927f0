import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { bakeSync } from 'prebake';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { importModule } from '../../support/typescript.js';
import { libraryCases, textCases } from './helpers.js';

const data = `
b: 2
yes: true
l: [x, y]
"a/b": slash
services: {web: {port: 80, on: true}, db: {port: 5432, on: false}, copy: "{services.web}"}
`;
const variables = {
  A: 'x',
  E: '',
  'A:B': 'colon',
  KEY: 'b',
  LIST: '[1, "{b}"]',
  TAGGED: '!Ref /b',
  LOOP: '!ParseEnv LOOP',
  BAD: '[1',
};

textCases(
  [
    ['!Sub ${A}-${E:-d}-${U:-a:b}-${U:-}-${A::B}', 'x--a:b--colon'],
    ['!Sub ${A:+U} ${U:+A} ${U:+V:+W:-z} ${U:+/b} ${U:+$.b}', 'x x z 2 2'],
    ['!Sub ${U:-${A}} ${A:-${U}}', '${A} x}'],
    ['!Sub ${/b}', '2'],
    ['!Sub ${/l/1} ${$.l[0]} ${$.l[-1]} ${/yes} ${/a~1b}', 'y x y true slash'],
    [
      '!Sub ${$}{A} ${&amp;} ${&#x24;&#123;} $${A} \\${A} $A $(x) {b} ${A',
      '${A} & ${ $x \\x $A $(x) {b} ${A',
    ],
    ['!Sub ${U}', /variable U is not set/],
    ['!Sub ${}', /names nothing/],
    ['!Sub ${A:x}', /no `-` or `\+`/],
    ['!Sub ${U:+}', /after `:\+`/],
    ['!Sub ${&nope;}', /entity/],
    ['!Sub ${/l}', /cannot be part of a string/],
    ['!Sub [a]', /takes a string, but it is given an array/],
    ['!Env "{{A}} {{ A }} {{U:a:b}} {{U:}} {{a b}} ${A}"', 'x x a:b  {{a b}} ${A}'],
    ['!Env "{{U}}"', /variable U is not set/],
    ['!Ref /l', ['x', 'y']],
    ['!Ref /${KEY}', 2],
    ['!Ref $.services.copy.port', 80],
    ['!Ref $.services.*.port', [80, 5432, 80]],
    ['!Ref $..port', [80, 5432, 80]],
    ['!Ref $.*.db.port', 5432],
    ['!Ref $.services[?@.on == false].port', 5432],
    ['!Ref $.l[?@ == "y"]', 'y'],
    ['!Ref $.services[?@.port > $.b && !@.missing].on', [true, false, true]],
    ["!Ref $['a/b']", 'slash'],
    ['!Ref $.l[0:2]', ['x', 'y']],
    ['!Ref /servces', /did you mean `services`/],
    ['!Ref /l/-1', /no key/],
    ['!Ref $..constructor', /nothing matches/],
    ['!Ref $.l[', /not a valid JSONPath/],
    ['!Ref b', /does not start from the root/],
    ['!Ref /it', /circle/],
    ["!Ref $['it']", /circle/],
    ['!Ref $', /circle/],
    [
      '!Merge [{a: {x: 1}}, 3, null, {a: {y: "{b}"}}, !Ref /services/db]',
      { a: { x: 1, y: 2 }, port: 5432, on: false },
    ],
    ['!Merge [{l: [1]}, {l: !Append [2]}]', { l: [1, 2] }],
    ['!Merge []', {}],
    ['!Merge x', /takes an array/],
    ['!Del 5', '5'],
    ['!Placeholder ask us', /a\.yml:7[^]*ask us/],
    ['!ParseEnv LIST', [1, '{b}']],
    ['!ParseEnv [E]', null],
    ['!ParseEnv TAGGED', 2],
    ['!ParseEnv [U, "5"]', '5'],
    ['!ParseEnv [U, {a: "{b}"}]', { a: 2 }],
    ['!ParseEnv U', /variable U is not set/],
    ['!ParseEnv BAD', /the variable BAD/],
    ['!ParseEnv LOOP', /the variable LOOP → the variable LOOP/],
    ['!ParseEnv [A, 1, 2]', /`\[NAME, fallback\]`/],
    ['!ParseEnvSafe LIST', [1, '{b}']],
    ['!ParseEnvSafe TAGGED', /holds a tag/],
    ['!OptionalParseFile gone.yml', null],
    ['!EagerOptionalParseFile ${A}.yml', null],
    ['!ParseFile gone.yml', /gone\.yml does not exist/],
    ['[!Date 2024-02-29, !Date 20200102]', ['2024-02-29', '20200102']],
    ['!Date 2023-02-29', /must be a date/],
    [
      '[!DateTime 2024-01-31T12:00:00Z, !DateTime 20240131T1200+01]',
      ['2024-01-31T12:00:00Z', '20240131T1200+01'],
    ],
    ['!DateTime 2024-01-31T25:00', /must be a date and time/],
    ['!Decimal ${U:-1.10}', '1.10'],
    ['!Decimal 1,5', /decimal number/],
    ['!UUID 0123456789abcdef0123456789ABCDEF', '0123456789abcdef0123456789ABCDEF'],
    ['!UUID 0123', /UUID/],
    ['!Mask ${A}-${/b:-variable}', 'x-variable'],
    ['!Func json.loads', /\.\/file\.ts#name/],
    ['!Func ./gone.ts#f', /gone\.ts does not exist/],
  ],
  (text) => ({ files: { 'a.yml': `${data}it: ${text}` }, variables }),
);

libraryCases({
  'only the wrong kind of argument fails when it is overridden': {
    files: {
      'a.yml':
        'a: !Sub ${U}\nb: !Ref /gone\nc: !ParseFile gone.yml\nd: !Date x\ne: !Func x\nf: !Placeholder\ng: !Sub [1]',
      'b.json': { a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1 },
    },
    ingredients: ['a.yml', 'b.json'],
    fails: ['a.yml:7'],
    hides: [1, 2, 3, 4, 5, 6].map((line) => `a.yml:${line}`),
  },
  'a later mapping extends a tag, and leaves its target alone': {
    files: {
      'a.yml': 'a: !Ref /b\nb: {x: 1}\nc: !ParseFile c.json',
      'b.yml': 'a: {y: 2}\nc: {y: 2}',
      'c.json': { x: 1 },
    },
    ingredients: ['a.yml', 'b.yml'],
    gives: { a: { x: 1, y: 2 }, b: { x: 1 }, c: { x: 1, y: 2 } },
  },
  'a whole document': {
    files: {
      'a.yml': '!Merge\n- !ParseFile sub/b.yml\n- {n: 2}',
      'sub/b.yml': 'n: 1\nc: !ParseFile c.yml',
      'sub/c.yml': '!Ref /n',
    },
    gives: { n: 2, c: 2 },
  },
  'a file may be included twice': {
    files: {
      'a.yml': 'x: !ParseFile b.yml\ny: !ParseFile c.yml',
      'b.yml': '!ParseFile c.yml',
      'c.yml': '[1]',
    },
    gives: { x: [1], y: [1] },
  },
  'a loop of includes shows its chain': {
    files: { 'a.yml': 'k: !ParseFile b.yml', 'b.yml': 'k: !ParseEnv NEXT' },
    variables: { NEXT: '!ParseFile a.yml' },
    fails: ['a.yml → b.yml → the variable NEXT → a.yml'],
  },
  'searches find no false cycles': {
    files: {
      'a.yml': `first: "{ports.0}"\nports: !Ref $..port\nhosts: !Ref $.*.host\nlast: !Ref /ports/1
merged: !Merge [!Ref "$..extra", {b: 2}]\na: {port: 1, host: h, extra: {a: 1}}\nb: {port: 2, host: i}`,
    },
    gives: { first: 1, ports: [1, 2], hosts: ['h', 'i'], last: 2, merged: { a: 1, b: 2 } },
  },
  'a search of a value that holds itself ends': {
    files: { 'a.yml': 'it: !Ref $..x\na: {x: 1, again: !Ref /a}' },
    fails: ['circle'],
  },
  'a search whose matches multiply meets the limit': {
    files: { 'a.yml': `it: !Ref $${'..*'.repeat(9)}\na: ${'['.repeat(40)}${']'.repeat(40)}` },
    limits: { values: 100_000 },
    fails: ['limits.values'],
  },
  'a remote file whose path makes no URL': {
    ingredients: 'memo://remote/a.yml',
    readers: { memo: () => 'a: !ParseFile //[' },
    fails: ['no valid URL'],
  },
  'a secret that looks like a variable is not shown': {
    files: { 'a.yml': 'a: !Mask k9${hunter2}\nb: !Mask k9${hunter2:x}' },
    fails: ['a.yml:1', 'a.yml:2'],
    hides: ['hunter2', 'k9'],
  },
});

test('a search evaluates nothing that it has no need of', () => {
  const text = `it: !Ref $..[?@.on == true].port\nneed: !Placeholder\nurl: "x{gone}"\nsub: !Sub \${U}\nkey: !Runtime KEY
a: {on: true, port: 1, other: !Placeholder x}`;
  assert.deepEqual(project({ files: { 'a.yml': text } }).bake('--only it'), { it: 1 });
});

test('a build neither evaluates nor writes a !Mask, wherever it stands', () => {
  const files = {
    'a.yml':
      'key: !Mask ${UNSET}\nm: !Merge [{k: !Mask hunter2}, !ParseFile b.yml]\nall: !Ref $..k\nurl: !Sub x${/m/j}',
    'b.yml': 'j: !Mask hunter3',
  };
  const box = project({ files, ingredients: ['a.yml'] });
  box.run('gen');
  assert.doesNotMatch(
    JSON.stringify(box.snapshot()) + box.run('bake', 0, { env: { UNSET: 'hunter4' } }).text,
    /UNSET|hunter/,
  );
});

test('!Func and !Class are imports in a build, which does not run their module', async () => {
  const box = project({
    files: {
      'conf/a.yml': 'f: !Func ../lib.ts#twice\nc: !Class ../lib.ts#Renamed',
      'lib.ts': `if (process.argv.includes('gen')) throw new Error('it ran');
        export const twice = (n: number) => n * 2;\nclass Box {}\nexport { Box as Renamed };`,
    },
    ingredients: ['conf/a.yml'],
  });
  box.run('gen');
  const { config } = await importModule(box, 'generated/config/index.ts');
  assert.deepEqual([config.f(2), typeof new config.c()], [4, 'object']);
  assert.deepEqual(box.bake(), { f: '<../lib.ts#twice>', c: '<../lib.ts#Renamed>' });
  assert.equal(bakeSync(box.path('recipe.yml')).f(3), 6);
  box.write({ 'conf/a.yml': 'f: !Func ../lib.ts#twise\nc: !Class ../lib.ts#Box' });
  mentions(box.run('gen', 2).stderr, 'did you mean `twice`', 'no export `Box`');
});

test("in the library, an export is the program's own, and its kind is checked", async () => {
  const box = new Sandbox({
    'lib.js': 'export class Box {}\nexport const n = 1, arrow = () => 1;',
  });
  const baked = (text) =>
    bakeSync([{ ingredients: { text, format: 'yaml' } }], {}, { home: box.dir });
  assert.equal(
    baked('it: !Class ./lib.js#Box').it,
    (await import(pathToFileURL(box.path('lib.js')))).Box,
  );
  assert.equal(baked('it: !Func node:path#join').it, (await import('node:path')).join);
  assert.throws(() => baked('it: !Func ./lib.js#n'), /not a function/);
  assert.throws(() => baked('it: !Class ./lib.js#arrow'), /not a class/);
});

textCases(
  [
    '${env:A}',
    '$[say]',
    '$(own())',
    '!Own x',
    '!Sub ${A:-x}',
    '!Env "{{A:x}}"',
    '!Mask ${A}',
    '!Date ${A}',
    '!ParseEnv [A, 1]',
    `!OptionalParseFile ${import.meta.url}`,
    '!Func node:path#join',
  ].map((text) => [text, /a remote file cannot/]),
  (text) => ({
    ingredients: 'memo://remote/a.yml',
    readers: { memo: () => `it: ${text}` },
    tags: { Own: () => 1 },
    functions: { own: () => 1 },
    scripts: { say: 'echo' },
    references: 'dollar',
    variables,
  }),
);
