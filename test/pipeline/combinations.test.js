import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Baker, bakeSync, mix, resolve } from 'prebake';
import { layerCases } from '../support/layers.js';
import { Sandbox } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';

const ini = (text, name = 'b.ini') => [name, text];
const byId = (items) => `l: {cascade: update, mergeBy: id, value: ${items}}`;

// prettier-ignore
layerCases([
  ['mappings at one split path merge', ['a: {b: {x: 1}}\na.b: {y: 2}\na__b: {z: 3}'], { a: { b: { x: 1, y: 2, z: 3 } } }, { splitKeys: true }],
  ['a split name may not repeat a nested key', ['a: {b: 1}\na.b: 2'], ['duplicate-key', '1.yml:2:1', '1.yml:1:5'], { splitKeys: true }],
  ['nor another split name', ['a:b: 1\na__b: 2'], ['duplicate-key', '1.yml:2:1', '1.yml:1:1'], { splitKeys: true }],
  ['text takes the type of a reference that it replaces', ['q: 2\np: "{q}"', ini('p=5'), ini('p=6', 'c.ini')], { q: 2, p: 6 }],
  ['and stays text where that leads nowhere', ['p: "{no}"\nq: "{r}"\nr: "{q}"', ini('p=5\nq=6')], { p: '5', q: '6', r: '6' }],
  ['text takes its type in an object that is replaced', ['m: {p: 1, q: 1}', ini('[m]\np=5')], { m: { p: 5 } }, { objects: 'replace' }],
  ['JSON in a string keeps long integers', ['p: [1]', ini('p=[12345678901234567890, "12345678901234567890"]')], { p: [12345678901234567890n, '12345678901234567890'] }],
  ['a key is new in an object that is replaced', ['m: {a: 1}', 'm: {b: 1}'], ['new-key', 'm.b'], { objects: 'replace', newKeys: 'error' }],
  ['a key that was removed is not new', ['a: 1', 'a: !Unset', 'a: 3'], { a: 3 }, { newKeys: 'error' }],
  ['mergeBy evaluates nothing that it overrides', ['l: [{id: a, n: !Placeholder x, m: "{no}"}]', byId('[{id: a, n: 2, m: 3}]')], { l: [{ id: 'a', n: 2, m: 3 }] }],
  ['mergeBy with references and rules in the items', ['x: a\nl: [{id: a, t: [1]}]', byId('[{id: "{x}", t: !Append ["{x}"]}, {id: b, t: "{l.0.t}"}]')], { x: 'a', l: [{ id: 'a', t: [1, 'a'] }, { id: 'b', t: [1, 'a'] }] }],
  ['mergeBy in any case', ['l: [{id: a, n: 1}]', byId('[{Id: a, n: 2}]')], { L: [{ ID: 'a', N: 2 }] }, { keyCase: 'upper' }],
  ['the keys that a tag yields are respelt', ['a: !Merge [{k: 1}]'], { A: { K: 1 } }, { keyCase: 'upper' }],
  ['unique compares as typed what is declared as text', ['l: [3.10, 2]', 'l: [3.1, "2"]'], { l: ['3.10', '2', '3.1'] }, { schema: '{l: {type: "array", cascade: "append", unique: true, items: {type: "string"}}}' }],
  ['a tag that is replaced is not evaluated', ['m: !ParseFile no.yml', 'm: {a: 1}'], { m: { a: 1 } }, { objects: 'replace' }],
  ['names split in a file that is one tag', ['!Merge\n- a.b: 1'], { a: { b: 1 } }, { splitKeys: true }],
  ['appending nothing', ['l: [a]', 'l: !Append'], { l: ['a'] }],
  ['!Raw leaves a number a number', ['n: !Raw 5'], { n: 5 }],
]);

const home = new Sandbox({
  'a.yml': 'App: {host: x}\nrule: !Replace {inner: {k: 1}}\ntag: !Merge [{k: 1}]',
  'b.yml': 'app: {HOST: y, url: "{app.HOST}"}',
}).dir;
const baked = (...ingredients) =>
  bakeSync([{ ingredients }], {}, { home, variables: { A_DB__PORT: '1' } });

// prettier-ignore
for (const [name, ingredients, expected] of [
  ['references find the keys that one ingredient respells', [{ values: { App: { host: 'x' } } }, { file: 'b.yml', keyCase: 'ignore' }], { App: { host: 'y', url: 'y' } }],
  ['`from` follows split names', [{ values: { 'a.x': 1 }, from: 'a' }], { x: 1 }],
  ['`from` follows keyCase', [{ file: 'a.yml', from: 'app', keyCase: 'ignore' }], { host: 'x' }],
  ['`from` goes through a rule', [{ file: 'a.yml', from: 'rule.inner' }], { k: 1 }],
  ['`from` and `at` with variables', [{ env: 'A_', from: 'db', at: 'myDb' }], { myDb: { port: '1' } }],
  ['an empty pointer is the root', [{ values: { a: 1 }, from: '', at: '/' }], { a: 1 }],
  ['a list among the ingredients', [[{ values: { a: 1 } }], { values: { b: 1 } }], { a: 1, b: 1 }],
]) {
  test(name, () => assert.deepEqual(baked(...ingredients), expected));
}

test('a `from` that names nothing is an error in a file with tags too', () => {
  for (const from of ['nope', 'tag.nope']) {
    assert.throws(() => baked({ file: 'a.yml', from }), /a\.yml has no/);
  }
});

test('`mix` shows a list that is appended to a reference, and `resolve` still sees later layers', () => {
  const mixed = mix([{ a: [1], l: '{a}' }, { l: { cascade: 'append', value: [2] } }]);
  assert.deepEqual(mixed, { a: [1], l: [1, 2] });
  assert.deepEqual(resolve(mix([mixed, { a: [0] }])), { a: [0], l: [0, 2] });
});

test("an option that is `undefined` leaves the Baker's", () => {
  assert.deepEqual(
    new Baker({ lists: 'append' }).mix([{ l: [1] }, { l: [2] }], { lists: undefined }),
    { l: [1, 2] },
  );
});

test('layers mix in the same way after hundreds of others', () => {
  const key = fc.constantFrom('a', 'A', 'b', 'c');
  const leaf = fc.constantFrom(
    1,
    null,
    [1],
    '{x}',
    '{y}',
    { cascade: 'unset' },
    { cascade: 'update', value: { b: 2 } },
  );
  const level = (value) => fc.dictionary(key, value, { noNullPrototype: true });
  const layer = level(fc.oneof(leaf, level(fc.oneof(leaf, level(leaf)))));
  const options = fc.record({
    keyCase: fc.constantFrom('exact', 'ignore'),
    lists: fc.constantFrom('replace', 'append'),
    nulls: fc.constantFrom('keep', 'skip'),
  });
  const first = { x: { a: 1 }, y: [0] };
  const property = fc.property(fc.array(layer, { maxLength: 8 }), options, (layers, given) => {
    const after = (others) =>
      JSON.stringify(resolve(mix([first, ...Array(others).fill({}), ...layers], given)));
    assert.equal(after(200), after(0));
  });
  fc.assert(property, { seed: 1, numRuns: sweep(12, 60) });
});
