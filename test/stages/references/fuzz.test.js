import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { PrebakeError } from 'prebake';
import { baked } from './helpers.js';
import { sweep } from '../../support/sweep.js';

const data = { a: 1, b: 'a', l: [1, 'x'], m: { a: null } };
const common = [
  'a',
  'b',
  'l',
  'm',
  'it',
  '.',
  '0',
  ' ',
  '\\',
  '"',
  "'",
  '[',
  ']',
  '{',
  '}',
  '}',
  '$',
  ':',
  'é',
  '\n',
  '\ud800',
];
const tagged = (tag) => (text) => ({
  ingredients: [{ values: data }, { text: `it: ${tag} ${JSON.stringify(text)}`, format: 'yaml' }],
  variables: { a: 'x' },
});
const plain = (references) => (text) => ({ values: { ...data, it: text }, references });
const inTags = [
  '${',
  '${',
  ':-',
  ':+',
  '::',
  '/',
  '$.',
  '..',
  '*',
  '&',
  '#',
  ';',
  '?',
  '@',
  '==',
  '(',
  ')',
];

const PARSERS = {
  braces: [
    plain('braces'),
    ['{', '\\{', '\\}', '{{', '}}', '%', 'env:', 'param:', 'file:', '["', '{a', '{a[', '{no}'],
  ],
  dollar: [
    plain('dollar'),
    ['${', '${', '$(', ')', '(', '$[', '$[a:', ':-', 'env:', '+', '${a}', '$("'],
  ],
  '.env': [
    (text) => ({ ingredients: { text: `A=1\nIT=${text}`, format: 'env' } }),
    ['${', '$(', ')', '$[a:', ':-', '${A}'],
  ],
  '!Sub': [tagged('!Sub'), inTags],
  '!Ref': [
    (text) => tagged('!Ref')(`$${text}`),
    ['[?', '(', ')', '@', '==1', '..', '.*', '..a', '.l', '[0]', '[1:]', '[?@.a]', '${'],
  ],
  '!Env': [tagged('!Env'), ['{{', '}}', '{{a', '{{a:', '-']],
};

/** Whether it gave a value. Anything but that or a diagnostic is thrown. */
function givesValue(setup) {
  try {
    return baked(setup) !== undefined;
  } catch (thrown) {
    if (thrown instanceof PrebakeError) {
      return false;
    }
    throw thrown;
  }
}

function fuzz(texts, setupOf, numRuns) {
  const seen = new Set();
  fc.assert(
    fc.property(texts, (text) => void seen.add(givesValue(setupOf(text)))),
    { seed: 4, numRuns: sweep(Math.ceil(numRuns / 2), numRuns) },
  );
  assert.equal(seen.size, 2, 'some inputs give a value, and some a diagnostic');
}

for (const [name, [setupOf, tokens]] of Object.entries(PARSERS)) {
  test(`${name}: any text gives a value or a diagnostic`, () => {
    fuzz(
      fc.string({ unit: fc.constantFrom(...common, ...tokens, ...tokens), maxLength: 12 }),
      setupOf,
      500,
    );
  });

  // Quadratic work on these would take minutes, and so stop the suite.
  test(`${name}: long runs of one token end`, () => {
    for (const token of new Set([...tokens, '\\', '{', 'a', '.a', ' '])) {
      const run = token.repeat(100_000 / token.length);
      for (const text of [run, `${tokens[0]}${run}}`]) {
        assert.equal(typeof givesValue(setupOf(text)), 'boolean');
      }
    }
  });
}

test('any call of a function or an operator gives a value or a diagnostic', () => {
  const names = `int float bool str abs floor ceil sqrt pow round div min max sum hex upper title strip rstrip replace split
    join repeat rjust zfill chr ord json urlencode len contains get slice reversed sorted unique flatten range any keys`;
  const atoms = [
    '0',
    '-1',
    '2',
    '1.5',
    '1e308',
    '2 ** 70',
    '""',
    '"a"',
    '"\ud800"',
    'null',
    'true',
    '[]',
    '${l}',
    '${m}',
    '${inf}',
    '${nan}',
  ];
  const { any } = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(...atoms),
      tie('call'),
      tie('call'),
      tie('binary'),
    ),
    call: fc
      .tuple(
        fc.constantFrom(...names.split(/\s+/)),
        fc.array(tie('any'), { minLength: 1, maxLength: 3 }),
      )
      .map(([name, args]) => `${name}(${args})`),
    binary: fc
      .tuple(
        tie('any'),
        fc.constantFrom('+', '-', '*', '/', '%', '**', '<', '==', '&&'),
        tie('any'),
      )
      .map((parts) => `(${parts.join(' ')})`),
  }));
  fuzz(
    any,
    (text) => ({
      values: { ...data, inf: Infinity, nan: NaN, it: `$(${text})` },
      references: 'dollar',
    }),
    1500,
  );
});

test('escaping every form gives back the text', () => {
  const texts = fc.string({
    unit: fc.constantFrom(...common, '${', '$(', '$[a:', ')'),
    maxLength: 12,
  });
  const keeps = (text) => {
    const escaped = text.replace(/(\\*)(\$[{([])/g, '$1$1\\$2');
    assert.equal(baked(plain('dollar')(escaped)).it, text);
  };
  fc.assert(fc.property(texts, keeps), { seed: 4, numRuns: sweep(60, 300) });
});
