import assert from 'node:assert/strict';
import { test } from 'node:test';
import { dataset, mapOver } from 'prebake/datasets';
import { allOptions, counted, missing, option, template } from './helpers.js';

const reads = {
  'a nested path': [option('a.b'), { a: { b: 1 } }, 1],
  'a list item': [option('a.1.b'), { a: [{}, { b: 2 }] }, 2],
  'a key with dots': [option('hosts.eu.example.port'), { hosts: { 'eu.example': { port: 3 } } }, 3],
  'a key called __proto__': [option('__proto__.a'), JSON.parse('{"__proto__":{"a":4}}'), 4],
  'a default': [option('a', { default: 5 }), {}, 5],
  'undefined as a default': [option('a', { default: undefined }), {}, undefined],
  'null, which beats a default': [option('a', { default: 5 }), { a: null }, null],
  'a templated default': [
    option('url', { default: '{host}:{port}' }),
    { host: 'h', port: 80 },
    'h:80',
  ],
  'an unused default, whose options are not needed': [
    option('url', { default: '{host}' }),
    { url: 'u' },
    'u',
  ],
  'a dataset as a default': [option('a', { default: option('b') }), { b: [6] }, [6]],
  'stored braces, which are text': [option('a'), { a: '{b}', b: 1 }, '{b}'],
  'a list as a domain': [option('a', { domain: [1, 2] }), { a: 2 }, 2],
  'a dataset as a domain': [option('a', { domain: option('b') }), { a: 2, b: new Set([2]) }, 2],
  'all options': [allOptions, { a: 1 }, { a: 1 }],
  'a template with an input': [
    template('{a} {:b:}', { b: option('c') }),
    { a: true, c: 7n },
    'true 7',
  ],
  'a template with other braces': [
    template('\\{a\\} ${a} {{a}} {0} {} { a }'),
    {},
    '{a} ${a} {{a}} {0} {} { a }',
  ],
  'a template, which does not scan what it fills in': [template('{a}'), { a: '{b} $&' }, '{b} $&'],
  'a forced option': [option('a.b').withOptions({ a: { b: 1 } }), { a: { b: 2 } }, 1],
  'a forced part of a section': [
    option('a').withOptions({ a: { b: 1 } }),
    { a: { b: 2, c: 3 } },
    { b: 1, c: 3 },
  ],
  'a forced list, which replaces': [
    option('a.1', { default: 0 }).withOptions({ a: [1] }),
    { a: [8, 9] },
    0,
  ],
  'default options': [
    allOptions.withDefaults({ a: { b: 1, c: 1 } }),
    { a: { b: null } },
    { a: { b: null, c: 1 } },
  ],
  'a given list over a default one': [
    option('a.1', { default: 0 }).withDefaults({ a: [8, 9] }),
    { a: [1] },
    0,
  ],
  'the innermost forced option': [option('a').withOptions({ a: 1 }).withOptions({ a: 2 }), {}, 1],
  'a mapped list item': [mapOver(option('a'), { 'a.1': [7] }).values, { a: [1, 2] }, [[1, 7]]],
};
for (const [name, [source, options, expected]] of Object.entries(reads)) {
  test(`reads ${name}`, () => assert.deepEqual(source(options), expected));
}

const refusals = {
  'an absent option': [option('a.b'), { a: 1 }, missing('a.b')],
  'an inherited key': [option('constructor'), {}, missing('constructor')],
  "a list's length": [option('a.length'), { a: [] }, missing('a.length')],
  "a default's own missing option": [option('a', { default: '{b}' }), {}, missing('b')],
  'a value outside a list': [
    option('a', { domain: ['x', 'y'] }),
    { a: 'z' },
    /`a` must be one of: x, y$/,
  ],
  'a value that fails a test': [
    option('a', { domain: (n) => n > 0 }),
    { a: 0 },
    { code: 'bad-option', option: 'a' },
  ],
  'a default outside the domain': [
    option('a', { default: 3, domain: [1] }),
    {},
    { code: 'bad-option' },
  ],
  'an object in a template': [template('x{a}'), { a: {} }, { code: 'bad-option', option: 'a' }],
  'options that are no object': [option('a'), 'a', /must be an object/],
};
for (const [name, [source, options, error]] of Object.entries(refusals)) {
  test(`refuses ${name}`, () => assert.throws(() => source(options), error));
}

test('mistakes in a definition are refused at once', () => {
  assert.throws(() => template('{:a:}'), /no input for \{:a:\}/);
  assert.throws(() => option('a', 1), /\{ default: value \}/);
  assert.throws(() => dataset(() => 1), /Write dataset\(/);
});

test('set and withOptions leave frozen options as they are', () => {
  const options = Object.freeze({ a: Object.freeze({ b: 1, c: 2 }) });
  assert.deepEqual(option('a.b').set(options, 9), { a: { b: 9, c: 2 } });
  assert.deepEqual(allOptions.withOptions(JSON.parse('{"__proto__":{"x":1}}'))(options).__proto__, {
    x: 1,
  });
  assert.equal({}.x, undefined);
});

test('a missing option names the chain of datasets', () => {
  const stock = dataset({ file: option('stock.file') }, ({ file }) => file);
  const named = dataset({ items: stock.apply(String) }, () => 1, { name: 'valuation' });
  const byBody = dataset({ named }, function summary() {});
  assert.throws(() => dataset({ byBody }, () => 1)({}), {
    message:
      'The option `stock.file` is missing\n  needed by: dataset(byBody) -> summary -> valuation -> items',
    chain: ['dataset(byBody)', 'summary', 'valuation', 'items'],
  });
});

test('keys, validate and explain run no body', () => {
  const leaf = counted(
    { a: option('a'), b: option('b', { default: '{c}' }), d: option('d', { default: 1 }) },
    () => 1,
  );
  const top = counted({ leaf: leaf.withOptions({ a: 1 }), e: option('e') }, () => 1, {
    effects: [assert.fail],
  });
  assert.deepEqual(top.keys({ a: 2, c: 1, e: 1, other: 1 }), ['c', 'e']);
  assert.equal(top.validate({ b: 1, e: 1 }), undefined);
  assert.throws(() => top.validate({ b: 1 }), missing('e'));
  assert.throws(() => top.keys({ e: 1 }), missing('c'));
  assert.deepEqual(top.explain({ d: 1 }), { given: ['d'], optional: ['b'], missing: ['c', 'e'] });
  assert.deepEqual([leaf.runs, top.runs], [0, 0]);
});
