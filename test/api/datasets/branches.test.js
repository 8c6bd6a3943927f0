import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  abstractDataset,
  caseOf,
  coalesce,
  dataset,
  datasetInterface,
  implement,
  switchOn,
} from 'prebake/datasets';
import { counted, missing, option } from './helpers.js';

test('a switch needs only the options of its branch', () => {
  const fare = switchOn(option('by'), { rail: option('rail'), true: 1, 2: option('bus') });
  assert.deepEqual(
    [fare({ by: 'rail', rail: 9 }), fare({ by: true }), fare({ by: 2, bus: 3 })],
    [9, 1, 3],
  );
  assert.deepEqual(fare.keys({ by: 'rail', rail: 9, bus: 3 }), ['by', 'rail']);
  assert.deepEqual([fare.explain().missing, fare.explain({ by: 2 }).missing], [['by'], ['bus']]);
  assert.throws(() => fare({}), missing('by'));
  assert.throws(
    () => fare({ by: 'constructor' }),
    /"constructor", from `by`, is not one of: 2, rail, true$/,
  );
  assert.throws(() => fare({ by: ['rail'] }), { code: 'no-match', option: 'by' });
});

test("a switch's fallback serves for no match and no option, but not for a branch that fails", () => {
  const fare = switchOn(option('by'), { rail: option('rail') }, 0);
  assert.deepEqual([fare({}), fare({ by: 'foot' })], [0, 0]);
  assert.throws(() => fare({ by: 'rail' }), missing('rail'));
});

test('a dataset can choose the branch, even an asynchronous one', async () => {
  const by = dataset({ km: option('km') }, async ({ km }) => (km > 5 ? 'rail' : 'foot'));
  const fare = switchOn(by, { rail: option('rail'), foot: 0 });
  assert.deepEqual([await fare({ km: 1 }), await fare({ km: 9, rail: 4 })], [0, 4]);
  assert.deepEqual(await fare.keys({ km: 9, rail: 4 }), ['km', 'rail']);
  await assert.rejects(fare.validate({ km: 9 }), missing('rail'));
});

test('a case takes the first test that holds', () => {
  const warm = caseOf(option('t'))
    .when((t) => t > 30, 'hot')
    .when((t) => t > 15, option('word'));
  const any = warm.otherwise('cold');
  assert.deepEqual(
    [any({ t: 40 }), any({ t: 20, word: 'mild' }), any({ t: 0 })],
    ['hot', 'mild', 'cold'],
  );
  assert.throws(() => warm({ t: 0 }), { code: 'no-match' });
  assert.throws(() => any({}), missing('t'));
});

test('coalesce takes the first that the options allow, and runs nothing of the others', () => {
  const costly = counted({}, () => 1);
  const first = coalesce(
    dataset({ costly, a: option('a') }, ({ a }) => a),
    option('b'),
  );
  assert.deepEqual([first({ b: 2 }), costly.runs, first({ a: null, b: 2 })], [2, 0, null]);
  assert.throws(() => first(), missing('b'));
  assert.equal(coalesce(first, null)(), null);
  assert.deepEqual(first.explain(), { given: [], optional: ['a'], missing: ['b'] });
});

test("a body's own exception passes through everything as it is", () => {
  const error = new RangeError('mine');
  const broken = dataset({}, () => assert.fail(error));
  for (const source of [
    coalesce(broken, 1),
    switchOn(broken, {}, 1),
    dataset({ broken }, () => 1),
  ]) {
    assert.throws(source, (thrown) => thrown === error);
  }
});

test("a dataset's own body runs only when its dispatch is absent", () => {
  const feed = dataset({ url: option('url') }, ({ url }) => url, {
    dispatch: option('kind'),
    name: 'feed',
  });
  feed.overload(['stub', 'fake'], 'canned').overload('disk', option('file'));
  assert.deepEqual(
    [feed({ url: 'u' }), feed({ kind: 'fake' }), feed({ kind: 'disk', file: 'f' })],
    ['u', 'canned', 'f'],
  );
  assert.throws(
    () => feed({ kind: 'tape', url: 'u' }),
    /is not one of: stub, fake, disk\n {2}needed by: feed$/,
  );
  assert.throws(() => dataset({}, () => 1).overload('a', 1), /needs a `dispatch`/);
});

test('the last overload wins, over what dependents remember too', () => {
  const feed = abstractDataset({ dispatch: option('kind') }).overload('stub', 1);
  const double = dataset({ feed }, ({ feed }) => feed * 2);
  assert.equal(double({ kind: 'stub' }), 2);
  feed.overload('stub', 5);
  assert.equal(double({ kind: 'stub' }), 10);
});

test('an abstract dataset needs an overload', () => {
  assert.throws(() => abstractDataset({ dispatch: option('kind') })({}), missing('kind'));
  assert.throws(() => abstractDataset()({}), /needs a `dispatch` or an interface/);
});

test('an overload may use its own dataset under other options, but not under the same', async () => {
  const kind = dataset({ kind: option('kind') }, async ({ kind }) => kind);
  const feed = abstractDataset({ dispatch: kind, name: 'feed' }).overload('plain', 'x');
  feed
    .overload('loud', feed.withOptions({ kind: 'plain' }).apply(JSON.stringify))
    .overload('loop', feed);
  assert.equal(await feed({ kind: 'loud' }), '"x"');
  await assert.rejects(feed({ kind: 'loop' }), { code: 'cycle', chain: ['feed', 'feed'] });
});

function library() {
  const books = abstractDataset();
  return datasetInterface(option('env'), {
    books,
    count: dataset({ books }, ({ books }) => books.length),
  });
}

test('an interface changes its members together, and shares those that have a body', () => {
  const shelf = library();
  implement(shelf, ['dev', 'test'], { books: ['a', 'b'] });
  implement(shelf, 'prod', { books: option('books'), count: option('count') });
  assert.deepEqual([shelf.count({ env: 'test' }), shelf.count({ env: 'prod', count: 7 })], [2, 7]);
  assert.throws(() => shelf.count({}), { ...missing('env'), chain: ['count', 'books'] });
  assert.throws(() => shelf.count({ env: 'qa' }), /is not one of: dev, test, prod/);
});

test('a wrong implementation is refused whole', () => {
  const shelf = library();
  assert.throws(() => implement(shelf, 'dev', { count: 1 }), /for dev lacks `books`/);
  assert.throws(
    () => implement(shelf, 'dev', { books: [], cuont: 1 }),
    /`cuont` is not one of the members/,
  );
  assert.throws(() => shelf.count({ env: 'dev' }), /is not one of: \(none\)/);
  assert.throws(() => datasetInterface(option('other'), shelf), /already has a dispatch/);
  assert.throws(
    () => datasetInterface(option('env'), { a: option('a') }),
    /must come from dataset\(\)/,
  );
});
