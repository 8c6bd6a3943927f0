// After some hundred layers, mixing changes its tree in place. It must give what mixing with copies
// gives.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { bakeSync } from 'prebake';
import { sweep } from '../../support/sweep.js';

const digit = fc.integer({ min: 0, max: 3 });
const few = (item) => fc.array(item, { maxLength: 3 });
const joined = (items, rules) =>
  fc.tuple(few(items), fc.constantFrom(...rules)).map(([value, rule]) => ({ ...rule, value }));
const ways = (more) => ['append', 'prepend'].map((cascade) => ({ cascade, ...more }));
const section = fc.dictionary(fc.constantFrom('a', 'b'), fc.oneof(digit, fc.constant('{n}')));
const layer = fc.record(
  {
    n: digit,
    s: section,
    deep: fc.record({ s: section }),
    copy: fc.constantFrom('{s}', '{deep}', '{set}', '{rows}', '{late}', 'is {n}'),
    set: joined(digit, [
      ...ways({ unique: true }),
      ...ways({ unique: true }),
      ...ways(),
      { cascade: 'update' },
    ]),
    rows: joined(
      fc.record({ id: digit, v: digit, w: digit }, { requiredKeys: ['v'] }),
      ways({ mergeBy: 'id' }),
    ),
  },
  { requiredKeys: [] },
);

test('layers give the same values, however many come before them', () => {
  const base = { n: 0, s: { z: 0 }, deep: { z: 0 }, set: [1, 1], rows: [] };
  const read = (layers, eager) => {
    const text = [base, ...layers, { late: 1 }].map((each) => JSON.stringify(each)).join('\n---\n');
    return bakeSync([{ ingredients: { text } }], {}, { eager });
  };
  const padding = Array(200).fill({ n: 0 });
  fc.assert(
    fc.property(fc.array(layer, { maxLength: 14, size: 'max' }), fc.boolean(), (layers, eager) => {
      assert.deepEqual(read([...padding, ...layers], eager), read(layers, eager));
    }),
    { seed: 18, numRuns: sweep(12, 60) },
  );
});
