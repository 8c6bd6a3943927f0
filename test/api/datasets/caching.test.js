import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { caseOf, coalesce, dataset, mapOver, step, switchOn } from 'prebake/datasets';
import { counted, missing, option } from './helpers.js';
import { sweep } from '../../support/sweep.js';

test('a shared input runs once for each value of the options that it reads', () => {
  const books = counted({ shelf: option('shelf') }, ({ shelf }) => [shelf]);
  const both = dataset(
    { a: dataset({ books }, ({ books }) => books), books },
    ({ a, books }) => a === books,
  );
  assert.deepEqual([both({ shelf: 1 }), both({ shelf: 1, other: 1 }), books.runs], [true, true, 1]);
  assert.deepEqual([books({ shelf: 2 }), books({ shelf: 1 }), books.runs], [[2], [1], 2]);
});

test('values that look alike are told apart, and equal data is not', () => {
  const echo = counted({ a: option('a') }, ({ a }) => a);
  const loop = {};
  loop.self = loop;
  const data = () => [
    1,
    '1',
    1n,
    [1],
    { 0: 1 },
    null,
    'null',
    NaN,
    0,
    -0,
    new Date(1),
    new Set([1]),
    new Map([[1, 1]]),
  ];
  const others = [() => 1, () => 1, Symbol('a'), Symbol('a'), new URL('a:b'), new URL('a:c'), loop];
  for (const a of [...data(), ...others, ...data(), ...others]) {
    assert.deepEqual(echo({ a }), a);
  }
  assert.equal(echo.runs, data().length + others.length);
});

test('options that are changed in place are read again', () => {
  const size = dataset({ list: option('list') }, ({ list }) => list.length);
  const options = { list: [] };
  assert.deepEqual([size(options), options.list.push('x'), size(options)], [0, 1, 1]);
});

test('cache: false runs every time, and a store can be shared and cleared', () => {
  const fresh = counted({}, () => fresh.runs, { cache: false });
  const dependent = dataset({ fresh }, ({ fresh }) => fresh);
  assert.deepEqual([fresh(), fresh(), dependent(), dependent()], [1, 2, 3, 3]);
  const cache = new Map();
  const [a, b] = ['a', 'b'].map((name) => counted({}, () => name, { cache }));
  assert.deepEqual([a(), b(), a(), cache.clear(), a(), a.runs], ['a', 'b', 'a', undefined, 'a', 2]);
});

test('effects see each computed value, awaited', async () => {
  const seen = [];
  const next = dataset({ n: option('n') }, async ({ n }) => n + 1, {
    effects: [(value) => seen.push(value)],
  });
  for (const n of [1, 1, 2]) {
    await next({ n });
  }
  assert.deepEqual(seen, [2, 3]);
});

test('a graph with 2^40 routes is walked once', () => {
  let top = option('n');
  for (let level = 0; level < 40; level++) {
    top = dataset({ a: top, b: top }, ({ a, b }) => a + b);
  }
  assert.deepEqual(
    [top({ n: 1 }), top.keys({ n: 1 }), top.explain().missing],
    [2 ** 40, ['n'], ['n']],
  );
  assert.throws(() => top({}), missing('n'));
});

test('overlapping calls share one run, and a failure is not kept', async () => {
  const flaky = counted({}, () =>
    tick().then(() => (flaky.runs === 1 ? Promise.reject(new Error('down')) : 'up')),
  );
  const outcomes = await Promise.allSettled([flaky(), flaky()]);
  assert.deepEqual(
    outcomes.map(({ reason }) => reason.message),
    ['down', 'down'],
  );
  assert.deepEqual(
    [...(await Promise.all([flaky(), flaky()])), await flaky(), flaky.runs],
    ['up', 'up', 'up', 2],
  );
});

test('asynchronous inputs overlap', async () => {
  const events = [];
  const slow = (name) =>
    dataset({}, async () => (events.push(name), await tick(), events.push('end'), name));
  assert.equal(await dataset({ a: slow('a'), b: slow('b') }, ({ a, b }) => a + b)(), 'ab');
  assert.deepEqual(events, ['a', 'b', 'end', 'end']);
});

test('an asynchronous dataset rejects, and leaves no rejection unhandled', async () => {
  const failing = dataset({}, async () => assert.fail('also fails'));
  await assert.rejects(dataset({ failing, a: option('a') }, () => 1)({}), missing('a'));
  await assert.rejects(dataset({ a: option('a'), failing }, () => 1)({}), missing('a'));
  await tick();
});

test('any graph gives the same with its caches as without, also when calls overlap', async () => {
  const path = fc.constantFrom('a', 'b', 's.x', 's.y', 's');
  const bit = fc.constantFrom(0, 1);
  const partly = { requiredKeys: [], noNullPrototype: true };
  const section = fc.oneof(bit, fc.record({ x: bit, y: bit }, partly));
  const options = fc.record({ a: bit, b: bit, s: section }, partly);
  const kinds = {
    sum: (x, y) => [x, y],
    branch: (x, y, { path }) => [switchOn(option(path), { 0: x }, y)],
    late: (x, y) => [x.andThen((value) => (JSON.stringify(value).includes('1') ? y : 0))],
    first: (x, y) => [coalesce(x, y)],
    forced: (x, y, { options }) => [x.withOptions(options), y],
    defaults: (x, y, { options }) => [x.withDefaults(options)],
    mapped: (x, y, { path }) => [mapOver(x, { [path]: [0, 1] }).values],
    tested: (x, y, { path }) => [
      caseOf(x)
        .when(
          step({ n: option(path) }, (_, { n }) => n === 1),
          y,
        )
        .otherwise(0),
    ],
  };
  const kind = fc.constantFrom(...Object.keys(kinds));
  const node = fc.record({ kind, x: fc.nat(), y: fc.nat(), path, options, isAsync: fc.boolean() });
  const build = (nodes, cache) => {
    const made = [option('a'), option('b', { default: 0 }), option('s.x'), option('s')];
    for (const each of nodes) {
      const inputs = kinds[each.kind](made.at(-1 - (each.x % 2)), made[each.y % made.length], each);
      made.push(
        dataset(inputs, each.isAsync ? async (values) => values : (values) => values, { cache }),
      );
    }
    return async (given) => made.at(-1)(given);
  };
  const outcomes = (top, calls) =>
    Promise.all(calls.map((given) => top(given).catch((error) => error.name)));
  const graphs = fc.array(node, { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(
    graphs,
    fc.array(options, { minLength: 8 }),
    async (nodes, calls) => {
      const [cached, expected] = [build(nodes, true), await outcomes(build(nodes, false), calls)];
      assert.deepEqual(await outcomes(cached, calls), expected);
      assert.deepEqual(await outcomes(cached, calls), expected);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: sweep(40, 200) });
});
