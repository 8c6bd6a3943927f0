import { bakeCases } from '../../support/cases.js';
import { libraryCases, textCases } from './helpers.js';

const values = {
  n: 7,
  stage: 'prod',
  hosts: { prod: 'p', 'a}b': 'odd' },
  list: [1, 2],
  none: null,
  empty: '',
  typed: '\\${n}',
  outside: 'env:WHO',
};

textCases(
  [
    ['${n}', 7],
    ['${ n }', 7],
    ['${list}', [1, 2]],
    ['${list.1}/${list[0]}', '2/1'],
    ['${hosts["a}b"]}', 'odd'],
    ['${hosts.${stage}}', 'p'],
    ['${n:-1}', 7],
    ['${gone:-a:b}', 'a:b'],
    ['${gone:-}', ''],
    ['${none:-x}${empty:-y}', 'xy'],
    ['${gone:-${list}}', [1, 2]],
    ['${gone:-${lost:-<${n}>}}', '<7>'],
    ['${gone:-{"a": 1}}!', '{"a": 1}!'],
    ['${n:-${gone}}', 7],
    ['${env:WHO} ${env:UNSET:-nobody} ${param:env} ${file:dir}', 'me nobody dev .'],
    ['\\${n} \\$(1) \\$[a:b]', '${n} $(1) $[a:b]'],
    ['C:\\\\${stage}\\bin\\\\x', 'C:\\prod\\bin\\\\x'],
    ['${typed}', '${n}'],
    ['{n} $n $$ $ ${{ n }} $[0] $[?(@.a)]', '{n} $n $$ $ ${{ n }} $[0] $[?(@.a)]'],
    ['$${n}', '$7'],
    ['${stag}', /did you mean `stage`\?.*\\\$\{stag\}/],
    ['${HOME}', /\$\{env:HOME\}/],
    ['${port:80}', /\$\{port:-80\}/],
    ['${${outside}}', /there is no key `env:WHO`/],
    ['${constructor}', /there is no key/],
    ['${}', /names no key/],
    ['${n', /`\$\{` is not closed/],
    ['$(1 + 2', /`\$\(` is not closed/],
    ['a${list}', /cannot be part of a string/],
    ['${hosts.${list}}', /cannot be part of a string/],
    ['${it}', /circle/],
  ],
  (it) => ({
    values: { ...values, it },
    references: 'dollar',
    variables: { WHO: 'me' },
    params: { env: 'dev' },
  }),
);

libraryCases({
  'a broken value that is overridden does no harm': {
    files: { 'a.yml': 'a: ${x\nb: $(nope())\nc: $[nope]', 'b.yml': 'a: 1\nb: 2\nc: 3' },
    ingredients: ['a.yml', 'b.yml'],
    references: 'dollar',
    gives: { a: 1, b: 2, c: 3 },
  },
  'deep nesting meets the limit': {
    values: { a: '${'.repeat(5000) + 'x' + '}'.repeat(5000) },
    references: 'dollar',
    fails: ['limits.depth'],
  },
  'a text that the engine cannot hold meets the limit': {
    values: { a: 'x'.repeat(2 ** 20), b: '${a}'.repeat(600) },
    references: 'dollar',
    fails: ['limit'],
  },
  '.env: passwords stay whole': {
    files: { '.env': "A=pa$$word\nB=$2y$10$abc\nC=x$(9\nD='${x}$(y)'\nE=q$[1\nF=a$(b${A}" },
    gives: {
      A: 'pa$$word',
      B: '$2y$10$abc',
      C: 'x$(9',
      D: '${x}$(y)',
      E: 'q$[1',
      F: 'a$(bpa$$word',
    },
  },
  '.env: an open reference warns': {
    files: { '.env': 'A=1\nB=${A}/${A' },
    gives: { B: '1/${A' },
    warns: ['not closed'],
  },
  '.env: its own names are found after they nest and are respelt': {
    files: {
      'a.yml': 'appName: x\ndb: {maxPool: 1}',
      '.env': 'APP_NAME=y\nDB__MAX_POOL=5\nBOTH=${APP_NAME}${DB__MAX_POOL}',
    },
    ingredients: ['a.yml', '.env'],
    gives: { BOTH: 'y5' },
  },
  '.env: a variable of the same name is pointed out': {
    files: { '.env': 'PORT=${PORT}' },
    fails: ['${env:PORT:-…}'],
  },
  '.env: a form of the shell gets no hint that changes its meaning': {
    files: { '.env': 'A=1\nB=${A:?needed}' },
    fails: ['as: shell'],
  },
  '.env: a fallback that passes over a variable warns': {
    files: { '.env': 'A=${HOST:-x}' },
    variables: { HOST: 'h' },
    gives: { A: 'x' },
    warns: ['a variable of that name is set'],
  },
  '.env: a password that looks like an expression is not shown': {
    files: { '.env': 'DB_PASSWORD=k9$(hunter2)z' },
    fails: ['.env:1', 'single quotes'],
    hides: ['hunter2', 'k9'],
  },
  '.properties: references, escapes and message arguments': {
    files: { 'a.properties': 'app.name=shop\ntitle=${app.name} for {0}\nraw=\\${app.name}' },
    gives: { title: 'shop for {0}', raw: '${app.name}' },
  },
  'a name is not made from a secret': {
    files: { 'a.yml': 'key: !Mask hunter2\nit: ${a.${key}}' },
    references: 'dollar',
    fails: ['a.yml:2'],
    hides: ['hunter2'],
  },
});

bakeCases({
  'a fallback takes the declared type': {
    files: { 'a.yml': 'port: ${env:PORT:-80}', 'schema.json5': { port: { type: 'int' } } },
    target: { references: 'dollar', schema: 'schema.json5' },
    gives: { port: 80 },
  },
  'no part of a declared secret is shown': {
    files: {
      'a.yml': 'pin: k9${hunter2}z',
      'schema.json5': { pin: { type: 'string', secret: true } },
    },
    target: { references: 'dollar', schema: 'schema.json5' },
    args: '--reveal',
    fails: ['a.yml:1'],
    hides: ['hunter2', 'k9'],
  },
});
