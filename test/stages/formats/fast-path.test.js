import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { bakeSync } from 'prebake';
import { Sandbox } from '../../support/sandbox.js';
import { sweep } from '../../support/sweep.js';

const words = [
  'a',
  '0',
  '1.10',
  '-1',
  '-a',
  '...',
  'x y',
  'é',
  '~',
  'yes',
  'http://x',
  '"q"',
  "'s'",
  '""',
  '"{z}"',
  '[]',
  '{}',
  '[a, 1]',
  '["a, b"]',
];
const slips = [':', ': ', ' #c', '#', ' ', '- ', ',', ']', '\t', '\r', '"', '!', '|', '\u00a0'];
const piece = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom(...words) },
  fc.constantFrom(...slips),
);
const value = fc.oneof(
  { weight: 6, arbitrary: piece },
  fc.tuple(piece, piece).map((pair) => pair.join('')),
  fc.constant(''),
);
const lineEnd = fc.constantFrom('\n', '\n', '\r\n', '  # note\n', '\n\n# note\n');

/** The lines of a block, at any of the indentations that people use. */
const block = (depth) => {
  const leaf = fc.tuple(value, lineEnd).map(([text, end]) => [` ${text}${end}`]);
  const nested = () =>
    fc
      .tuple(fc.constantFrom('', ' ', '  ', '    '), block(depth - 1))
      .map(([pad, lines]) => ['\n', ...lines.map((line) => pad + line)]);
  const child = depth > 0 ? fc.oneof(leaf, nested()) : leaf;
  const entry = (label) =>
    fc.tuple(label, child).map(([head, [first, ...rest]]) => [head + first, ...rest]);
  const entries = fc.uniqueArray(entry(fc.constantFrom('a:', 'b:', 'c.d:', '7:')), {
    minLength: 1,
    selector: ([line]) => line[0],
  });
  const items = fc.array(entry(fc.constantFrom('-', '-', '- k:')), { minLength: 1, maxLength: 3 });
  return fc.oneof(entries, items).map((all) => all.flat());
};

const home = new Sandbox({
  // Nothing fits it, so every value is named with its place.
  'schema.json5': `{ __types__: { none: { type: 'int', enum: [-9] }, inner: { type: ['none', 'array', 'object'], items: { type: 'none' }, values: { type: 'none' } } },
    root: { type: ['array', 'object'], items: { type: 'inner' }, values: { type: 'inner' } } }`,
}).dir;

function outcome(text, options) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  try {
    return {
      value: bakeSync([{ ingredients: { text, at: 'root' } }], {}, { home, onWarning, ...options }),
      warnings,
    };
  } catch ({ diagnostics }) {
    return { diagnostics };
  }
}

test('simple YAML gives the values and the diagnostics that the whole parser gives', () => {
  let [values, misfits] = [0, 0];
  const property = fc.property(block(2), fc.constantFrom('1.1', '1.2'), (lines, yaml) => {
    // A tab in a comment means nothing, but only the whole parser reads it.
    const [simple, plain] = [' ', '\t'].map((space) => `#${space}\n${lines.join('')}`);
    const [free, typed] = [{ yaml }, { yaml, schema: 'schema.json5' }].map((options) => {
      const fast = outcome(simple, options);
      assert.deepEqual(fast, outcome(plain, options));
      return fast;
    });
    if (free.value) {
      values++;
    }
    if (typed.diagnostics?.some(({ code }) => code === 'wrong-type')) {
      misfits++;
    }
  });
  fc.assert(property, { seed: 5, numRuns: sweep(100, 500) });
  assert.ok(
    values > sweep(30, 150) && misfits > sweep(20, 100),
    `${values} texts were valid, and ${misfits} had their places shown`,
  );
});
