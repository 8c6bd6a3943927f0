import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeLayers, layerCases } from '../../support/layers.js';
import { mentions, project } from '../../support/sandbox.js';

const chain = (length, link) => Array.from({ length }, (_, i) => `k${i}: ${link(i)}`).join('\n');
const texts = [
  '{{a}}',
  '{{ a }}',
  '{ a }',
  '{a b}',
  '{1a}',
  '{a.}',
  '{a..b}',
  '{"a":1}',
  'x{2,3}',
  '{}',
  '{',
  '\\d\\{2\\}',
  '{a|b}',
];

// prettier-ignore
layerCases([
  ['a whole reference keeps its type', ['a: {n: 1, z: }\nb: "{a}"\nc: "{a.z}"\nd: "{b.n}"'], { a: { n: 1, z: null }, b: { n: 1, z: null }, c: null, d: 1 }],
  ['in a string, scalars are written out', ['n: 1.5\nf: true\nb: 9007199254740993\nt: "{n} {f} {b}"'], { n: 1.5, f: true, b: 9007199254740993n, t: '1.5 true 9007199254740993' }],
  ['a null in a string', ['z:\nt: "a{z}"'], ['bad-reference', '1.yml:2:4', '`{z}` is null']],
  ['a list in a string', ['l: []\nt: "a{l}"'], ['bad-reference', 'an array']],
  ['paths', ['l: [[1, 2]]\nm: {a.b: {c-d: 3}}\nü: 4\nt: \'{l.0.1}{l[0][0]}{m.a.b.c-d}{m["a.b"].c-d}{ü}\''], { l: [[1, 2]], m: { 'a.b': { 'c-d': 3 } }, ü: 4, t: '21334' }],
  ['a nested key goes before one with dots', ['a: {b: 1}\na.b: 2\nt: "{a.b}"'], { a: { b: 1 }, 'a.b': 2, t: 1 }],
  ['braces that are text', [['a.json', { t: texts }]], { t: texts }],
  ['a reference may end a JSON text', [['a.json', { a: 1, t: '{"k": {a}}' }]], { a: 1, t: '{"k": 1}' }],
  ['escapes, and other backslashes', [['a.json', { d: 'x', t: '\\{d\\} C:\\{d}' }]], { d: 'x', t: '{d} C:\\x' }],
  ['a result is not scanned again', ['a: !Raw "{b}"\nt: "{a}{env:V}"'], { a: '{b}', t: '{b}{a}' }, { variables: { V: '{a}' } }],
  ['keys are not scanned', ['"{a}": 1'], { '{a}': 1 }],
  ['the folder of the file that holds the value', [['sub/dir/a.yml', 'a: "{file:dir}/x"'], ['b.yml', 'b: "{file:dir}"\nc: "{a}"']], { a: 'sub/dir/x', b: '.', c: 'sub/dir/x' }],
  ['a parameter takes the declared type', ['n: "{param:n}"'], { n: 7 }, { params: { n: '7' }, schema: '{ n: { type: "int" } }' }],
  ['a missing parameter', ['n: "{param:n}"'], ['missing-parameter', '1.yml:1:4']],
  ['a missing variable', ['n: "{env:constructor}"'], ['missing-variable', '1.yml:1:4']],
  ['a missing key, with the nearest and the escape', ['db: {host: h}\nt: "{db.hots}"'], ['1.yml:2:4', 'did you mean `db.host`', '`\\{db.hots\\}`']],
  ['nothing of JavaScript is a key', ['s: x\nl: []\na: "{constructor}"\nb: "{s.length}"\nc: "{l.length}"'], ['1.yml:3', '1.yml:4', '1.yml:5']],
  ['a reference through a reference is no cycle', ['a: "{b}"\nb: {x: 1, y: "{a.x}"}'], { a: { x: 1, y: 1 }, b: { x: 1, y: 1 } }],
  ['nor is a diamond', ['a: "{b}{c}"\nb: "{d}"\nc: "{d}"\nd: x'], { a: 'xx', b: 'x', c: 'x', d: 'x' }],
  ['a cycle shows its chain', ['a: "{b}"\nb: "x{c.d}"\nc: {d: "{a}"}'], ['a → b → c.d → a']],
  ['a section that holds itself', ['a: {b: "{a}"}'], ['reference-cycle', 'a.b']],
  ['a chain is too long in either direction', [chain(300, (i) => (i ? `"{k${i - 1}}"` : 1))], ['limits.depth']],
  ['the limit can be raised', [chain(300, (i) => (i < 299 ? `"{k${i + 1}}"` : 1))], { k0: 1 }, { limits: { depth: 400 }, pick: ['k0'] }],
  ['sections that multiply are refused', [chain(40, (i) => (i ? `["{k${i - 1}}", "{k${i - 1}}"]` : 1))], ['limits.values']],
]);

test('each mistake is reported once, and not again by what refers to it', () => {
  const layers = ['a: "{gone}"\nb: "{a}"\nc: "{d}"\nd: "{c}"\ne: "{d}"'];
  const codes = ({ diagnostics }) => diagnostics.map(({ code }) => code).join();
  assert.throws(
    () => bakeLayers(layers),
    (error) => codes(error) === 'missing-reference,reference-cycle',
  );
});

test("another tool's reference warns only if it names a key", () => {
  const warnings = [];
  const value = bakeLayers([['a.json', { a: 1, b: '${a}', c: '%{z} ${level}', d: '$\\{a\\}' }]], {
    onWarning: (w) => warnings.push(w),
  });
  assert.deepEqual(value, { a: 1, b: '${a}', c: '%{z} ${level}', d: '${a}' });
  assert.deepEqual(
    warnings.map(({ code, places }) => [code, places[0].line]),
    [['other-syntax', 3]],
  );
});

test('references that double a start-up key meet the limits', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => `a${i + 1}: '{a${i}}{a${i}}'`);
  const box = project({ files: { 'a.yml': ['a0: !Runtime A', ...doubling].join('\n') } });
  mentions(box.run('gen', 2).stderr, 'limits.values', /a\.yml:\d+/);
});
