// Long values are read in parts, which must give what reading them whole would.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync } from 'prebake';

const read = (text, format) => bakeSync([{ ingredients: { text, format } }]);
const times = (length, make) => Array.from({ length }, (_, i) => make(i));

test('a long TOML array or inline table, within another too', () => {
  const rows = times(1500, (i) => ({ n: i, s: `a, ] # ${i}` }));
  const typed = rows.map(({ n, s }) => `{ n = ${n}, s = "${s}" }`).join(', # ],\r\n');
  const keys = times(4000, (i) => `d.k${i} = ${i}`).join(', ');
  const big = 'x'.repeat(40_000);
  assert.deepEqual(
    read(`a = [[${typed}], 1, [${typed}, "${big}",]] # end\nb = { ${keys} }\nc = 1`, 'toml'),
    {
      a: [rows, 1, [...rows, big]],
      b: { d: Object.fromEntries(times(4000, (i) => [`k${i}`, i])) },
      c: 1,
    },
  );
});

test('a mistake in one has its line', () => {
  const items = (line) => times(6000, (i) => (i === 4000 ? line : `${i},`)).join('\n');
  for (const line of ['oops,', '1 2,', ',', '"\\q",']) {
    assert.throws(() => read(`a = [\n${items(line)}\n]`, 'toml'), /:4002:/);
  }
  assert.throws(() => read(`a = [\n${items('1,')}\n}`, 'toml'), /error\[syntax\]/);
  assert.throws(() => read(`a = [\n${items('1,')}\n]\nb = oops`, 'toml'), /:6003:/);
  const keys = times(4000, (i) => `k${i} = 1,`).join('\n');
  assert.throws(() => read(`a = {\n${keys}\nk0 = 2 }`, 'toml'), /duplicate-key[^]*:4002:/);
});

test('a .properties value of many escapes', () => {
  assert.equal(
    read(`a=${'x\\n\\u00e9\\\\\\\n  '.repeat(5000)}end`, 'properties').a,
    `${'x\né\\'.repeat(5000)}end`,
  );
});
