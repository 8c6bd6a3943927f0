import { delimiter } from 'node:path';
import { layerCases } from '../../support/layers.js';

const ini = (text) => ['b.ini', text];
const list = (rest) => `{ l: { type: 'array', ${rest} } }`;

// prettier-ignore
layerCases([
  ['mappings merge, lists replace, null stays', ['m: {a: 1}\nl: [1]\nn: 1', 'm: {b: 2}\nl: [2]\nn:'], { m: { a: 1, b: 2 }, l: [2], n: null }],
  ['kinds replace each other', ['a: {x: 1}\nb: 1\nc: [1]', 'a: 1\nb: {x: 1}\nc: {x: 1}'], { a: 1, b: { x: 1 }, c: { x: 1 } }],
  ['objects: replace spares the top level', ['m: {a: 1}\nk: 1', 'm: {b: 2}'], { m: { b: 2 }, k: 1 }, { objects: 'replace' }],
  ['lists: append', ['m: {l: [1]}', 'm: {l: [1, 2]}'], { m: { l: [1, 1, 2] } }, { lists: 'append' }],
  ['lists: prepend', ['l: [1]', 'l: [2, 3]'], { l: [2, 3, 1] }, { lists: 'prepend' }],
  ['lists: append does not evaluate what it overrides', ['l: "{gone}"', 'l: [2]'], { l: [2] }, { lists: 'append' }],
  ['nulls: skip keeps a null that overrides nothing', ['a: 1', 'a:\nb:'], { a: 1, b: null }, { nulls: 'skip' }],
  ['nulls: unset', ['m: {a: 1, b: 1}', 'm: {a: }'], { m: { b: 1 } }, { nulls: 'unset' }],
  ['newKeys: error names each', ['db: {port: 1}', 'db: {prot: 2}\nx: 1'], ['2.yml:1:6', 'did you mean `port`', '2.yml:2:1'], { newKeys: 'error' }],
  ['newKeys: a null declares a key', ['m:', 'm: {a: 1}'], { m: { a: 1 } }, { newKeys: 'error' }],
  ['newKeys: defaults are not the first layer', ['b: 1'], { a: 1, b: 1 }, { newKeys: 'error', unknownKeys: 'infer', schema: '{ a: { type: "int", default: 1 } }' }],
  ['keyCase: ignore, in references too', ['Db: {Host: a}\nu: "{db.host}"', 'DB: {host: b}'], { Db: { Host: 'b' }, u: 'b' }, { keyCase: 'ignore' }],
  ['keyCase: ignore takes the declared spelling', ['PORT: 1'], { port: 1 }, { keyCase: 'ignore', schema: '{ port: { type: "int" } }' }],
  ['keyCase: upper', ['a: {b: [{c: 1}]}', 'A: {d: 1}'], { A: { B: [{ C: 1 }], D: 1 } }, { keyCase: 'upper' }],
  ['splitKeys nests only top-level keys', ['a:b: 1\na__c: 2\na.d: {e.f: 3}'], { a: { b: 1, c: 2, d: { 'e.f': 3 } } }, { splitKeys: true }],
  ['a number addresses an item', ['l: [{a: 1}, 2, 3]', 'l.0.b: 2\nl:-1: 9'], { l: [{ a: 1, b: 2 }, 2, 9] }, { splitKeys: true }],
  ['but not one that is absent', ['l: [1]', 'l.1: 2'], ['bad-index', '2.yml:1', '1.yml:1:4'], { splitKeys: true }],
  ['a nested name merges even where objects replace', ['m: {a: 1}', 'm.b: 2'], { m: { a: 1, b: 2 } }, { splitKeys: true, objects: 'replace' }],
  ['a nested name reaches into a reference', ['a: {x: 1}\nb: "{a}"', 'b.y: 2'], { a: { x: 1 }, b: { x: 1, y: 2 } }, { splitKeys: true }],
  ['precedence: first', ['a: 1\nl: [1]', 'a: 2\nb: 2\nl: [2]'], { a: 1, b: 2, l: [2, 1] }, { precedence: 'first', lists: 'append' }],
  ['eager resolves early, and lets the rest wait', ['a: 1\nb: "{a}"\nc: "{z}"', 'a: 2\nz: 3'], { a: 2, b: 1, c: 3, z: 3 }, { eager: true }],
  ['__proto__ is an ordinary key', ['__proto__: {a: 1}', '__proto__: {b: 2}'], JSON.parse('{"__proto__": {"a": 1, "b": 2}}'), { splitKeys: true }],

  ['text takes the type that it replaces', ['n: 1\nf: true\ns: x\nl: []', ini('n = 1.5\nf = No\ns = 1\nl = [1]\nnew = 1')], { n: 1.5, f: false, s: '1', l: [1], new: '1' }],
  ['a long integer stays exact', ['n: 1', ini('n = 9007199254740993')], { n: 9007199254740993n }],
  ['the declared type goes first', ['n: 1', ini('n = 007')], { n: '007' }, { schema: '{ n: { type: "string" } }' }],
  ['text that does not fit', ['n: 1', ini('n = 1x')], ['b.ini:1:5', 'must be a number', '1.yml:1:4']],
  ['an empty text is no number', ['n: 1', ini('n =')], ['wrong-type']],
  ['coerce: false', ['n: 1', ini('n = 2')], { n: '2' }, { coerce: false }],
  ['a reference in a .env file takes the type too', ['n: 1', ['.env', 'M=4\nN=${M}2']], { n: 42, M: '4' }],

  ['rules as tags', ['a: [1]\nb: [1]\nc: {x: 1}\nd: 1', 'a: !Append [2]\nb: !Prepend [0]\nc: !Replace {y: 2}\nd: !Unset'], { a: [1, 2], b: [0, 1], c: { y: 2 } }],
  ['a tag leaves a scalar its type', ['a: 1\nl: [1]', 'a: !Replace 2\nl: !Append 2\nb: !Replace "3"\nc: !Replace true'], { a: 2, l: [1, 2], b: '3', c: true }],
  ['with nothing below, a rule gives its value', ['m: {a: !Append [1], b: !Unset , l: [{c: {cascade: replace, value: 1}}]}'], { m: { a: [1], l: [{ c: 1 }] } }],
  ['update merges even where objects replace', ['m: {a: 1}', 'm: {cascade: update, value: {b: 2}}'], { m: { a: 1, b: 2 } }, { objects: 'replace' }],
  ['texts join', ['p: b\nq: ""\nr: a', 'p: {cascade: prepend, separator: "%pathsep%", value: a}\nq: {cascade: append, separator: ",", value: x}\nr: !Append b'], { p: `a${delimiter}b`, q: 'x', r: 'ab' }],
  ['unique in a string', ['p: a,b', 'p: {cascade: append, separator: ",", unique: true, value: "a,c"}'], { p: 'a,b,c' }],
  ['unique with compare', ['l: [a-1, b-1]', 'l: {cascade: append, unique: true, compare: "^(\\\\w+)-", value: [c-1, a-2]}'], { l: ['a-2', 'b-1', 'c-1'] }],
  ['unique tells kinds apart, and not the order of keys', ['l: [1, {a: 1, b: 2}]', 'l: {cascade: append, unique: true, value: ["1", {b: 2, a: 1}]}'], { l: [1, { a: 1, b: 2 }, '1'] }],
  ['unique sees through references', ['x: a\nl: [a]', 'l: {cascade: append, unique: true, value: ["{x}"]}', 'y: 1'], { x: 'a', l: ['a'], y: 1 }],
  ['mergeBy', ['l: [{id: 1, a: 1}, {a: 0}]', 'l: {cascade: update, mergeBy: id, value: [{id: 2}, {id: 1, b: 2}]}'], { l: [{ id: 1, a: 1, b: 2 }, { a: 0 }, { id: 2 }] }],
  ['appending to a reference, and appending one', ['a: [1]\nb: "{a}"\nc: [0]', 'b: !Append [2]\nc: !Append "{a}"'], { a: [1], b: [1, 2], c: [0, 1] }],
  ['a rule in place wins over the schema', ['l: [1]', 'l: [2]', 'l: !Prepend [0]'], { l: [0, 1, 2] }, { schema: list('cascade: "append", items: { type: "int" }') }],
  ['what cannot be joined', ['n: 1', 'n: !Append [2]'], ['bad-rule', '2.yml:1', '1.yml:1']],
  ['a bad pattern', ['l: {cascade: append, compare: "(", value: []}'], ['regular expression', '1.yml:1:31']],
  ['data that only looks like a rule', ['a: {cascade: append}\nb: {cascade: all, value: 1}\nc: {cascade: append, value: 1, x: 1}'], { a: { cascade: 'append' }, b: { cascade: 'all', value: 1 }, c: { cascade: 'append', value: 1, x: 1 } }],
]);
