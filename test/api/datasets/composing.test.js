import assert from 'node:assert/strict';
import { test } from 'node:test';
import { dataset, datasetClass, filter, listOf, map, mapOver } from 'prebake/datasets';
import { recordOf, reduce, setOf, step, tupleOf } from 'prebake/datasets';
import { counted, missing, option } from './helpers.js';

const [a, b] = [option('a'), option('b')];
const lateA = dataset({ a }, async ({ a }) => a);
const plusB = step({ b }, (n, { b }) => n + b);
const timesA = step({ a }, (n, { a }) => n * a);
const odd = filter((n) => n % 2 === 1);
const add = (x, y) => x + y;

const rows = {
  'a list': [listOf(a, b, 'c'), [2, 3, 'c']],
  'a tuple': [tupleOf(lateA, listOf(b)), [2, [3]]],
  'a set': [setOf(a, b, 2), new Set([2, 3])],
  'a record': [recordOf({ a, ['__proto__']: b, f: add }), { a: 2, ['__proto__']: 3, f: add }],
  'apply with a function': [a.apply(String), '2'],
  'apply with a step': [lateA.apply(plusB), 5],
  'steps in one order': [a.apply(plusB.pipe(timesA)), 10],
  'steps in the other': [a.apply(timesA.pipe(plusB)), 7],
  'an asynchronous step': [
    a.apply(step({ lateA }, async (n, { lateA }) => n + lateA).pipe(String)),
    '4',
  ],
  'filter, map and reduce': [
    setOf(1, a, b).apply(odd.pipe(map((n) => n * 10)).pipe(reduce(add))),
    40,
  ],
  'reduce from a start': [listOf().apply(reduce(add, 'start')), 'start'],
  'map, which passes no index': [listOf('10', '10').apply(map(parseInt)), [10, 10]],
  andThen: [a.andThen((n) => (n > 1 ? b : option('absent'))), 3],
  'mapOver of an asynchronous dataset': [mapOver(lateA, { a: listOf(b, 4) }).values, [3, 4]],
  'mapOver of nothing': [mapOver(a, { a: [] }), []],
};
for (const [name, [source, expected]] of Object.entries(rows)) {
  test(name, async () => assert.deepEqual(await source({ a: 2, b: 3 }), expected));
}

test('a step transforms a value, or gives a function', () => {
  assert.deepEqual([plusB.transform(1, { b: 2 }), plusB({ b: 5 })(1)], [3, 6]);
  assert.deepEqual(plusB.pipe(timesA).explain().missing, ['a', 'b']);
});

test('a dataset can still be called through Function.prototype.apply', () => {
  assert.equal(a.apply(undefined, [{ a: 1 }]), 1);
});

test('mapOver gives every combination, the last path fastest', () => {
  const mapped = mapOver(listOf(a, option('n.b'), option('c')), {
    a: option('as'),
    'n.b': ['x', 'y'],
  });
  const options = { as: [1, 2], c: '!' };
  assert.deepEqual(mapped(options)[1], [{ a: 1, 'n.b': 'y' }, [1, 'y', '!']]);
  assert.deepEqual(mapped.values.apply(map((parts) => parts.join('')))(options), [
    '1x!',
    '1y!',
    '2x!',
    '2y!',
  ]);
  assert.deepEqual(mapped.keys({ ...options, a: 9 }), ['as', 'c']);
  assert.throws(() => mapped({ as: 'text' }), /values for `a` must be an array/);
});

test('a lazy mapOver computes only what is reached', () => {
  const square = counted({ a }, ({ a }) => a * a);
  const [first] = mapOver(square, { a: [3, 4, 5] }).lazy();
  assert.deepEqual([first, square.runs], [[{ a: 3 }, 9], 1]);
});

test('a dataset class computes its fields', () => {
  class Box extends datasetClass({ a, b, unit: 'cm' }) {
    area() {
      return `${this.a * this.b} ${this.unit}`;
    }
  }
  assert.equal(new Box({ a: 2, b: 3 }).area(), '6 cm');
  assert.equal(Box.asDataset()({ a: 1, b: 4 }).area(), '4 cm');
  assert.throws(() => new Box(), missing('a'));
});

test('a dataset class with an asynchronous field is made through its dataset', async () => {
  class Late extends datasetClass({ lateA }) {}
  const made = await Late.asDataset()({ a: 1 });
  assert.deepEqual([made instanceof Late, made.lateA], [true, 1]);
  assert.throws(() => new Late({ a: 1 }), /await Late\.asDataset\(\)/);
});
