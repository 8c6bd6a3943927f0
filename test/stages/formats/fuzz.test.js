import assert from 'node:assert/strict';
import { test } from 'node:test';
import dotenv from 'dotenv';
import fc from 'fast-check';
import JSON5 from 'json5';
import { parse, stringify } from 'yaml';
import { read } from './support.js';
import { sweep } from '../../support/sweep.js';

const runs = { seed: 20, numRuns: sweep(50, 250) };
const check = (...args) => fc.assert(fc.property(...args), runs);
const joined = (parts, maxLength) =>
  fc.array(fc.constantFrom(...parts), { maxLength, size: 'max' }).map((all) => all.join(''));
/** The value of a text, whatever its top level, with references left alone. */
const valueOf = (name, text, options) =>
  read(name, text, { at: 'v', references: false, ...options }).value?.v;

const pieces = [
  ...'ab1.-_=:#;!&*|>?,[]{}"\'`\\/$ \t\n\n\r\u00a0\u2028“😀',
  ': ',
  '- ',
  '__',
  '<<',
  '\\u',
  '/*',
  '*/',
  '---',
  '"""',
];
const samples = {
  'a.yml': 'a: &x\n  b: [1, "c", {d: ~}]\n  e: |\n    f\ng:\n  <<: *x\n  h: !!str 1\n',
  'a.json': '{"a": [1, -2.5e3, true], // c\n"b": {"c": "d\\n"},}',
  'a.json5': "{a: [0x1, .5, NaN], /* c */ b: {'c': 'd\\\n'},}",
  'a.toml': 'a = 1\n[b.c]\nd = [1.5, {e = "f"}]\n[[g]]\na = 2024-03-01\n',
  'a.ini': 'a = 1\n[DEFAULT]\nb: 2\n[c.d]\ne = "f"\ng = h\n  i\n',
  'a.env': 'export A=1 # c\nB__C="d\ne"\nF=\'g\'\n',
  'a.properties': 'a=1\na.b : c\\\n  d\ne\\ f \\u0041\n',
};

/** Noise, or a sample with a stretch replaced by noise. */
const damaged = (sample) =>
  fc.oneof(
    joined(pieces, 20),
    fc
      .tuple(fc.nat(sample.length), fc.nat(3), joined(pieces, 3))
      .map(([at, cut, noise]) => sample.slice(0, at) + noise + sample.slice(at + cut)),
  );

for (const [name, sample] of Object.entries(samples)) {
  test(`${name}: any text gives a value, or an error with a line`, () => {
    check(damaged(sample), (text) => {
      const { value, diagnostics } = read(name, text, { at: 'v', references: false });
      assert.ok(value || diagnostics.length > 0);
      for (const { places } of diagnostics) {
        assert.ok(places[0].line >= 1);
      }
    });
  });
}

test('any bytes give a value or an error, never a replacement character', () => {
  const byte = fc.oneof(fc.constantFrom(0, 0, 0x61, 0x3d, 0x0a, 0xff, 0xfe, 0xd8), fc.nat(0xfc));
  check(fc.array(byte, { maxLength: 16 }), (bytes) => {
    const { value, diagnostics } = read('a.properties', Uint8Array.from(bytes));
    assert.ok(value ? !JSON.stringify(value).includes('\ufffd') : diagnostics.length > 0);
  });
});

test('whatever we read as JSON5, json5 reads the same', () => {
  check(damaged(samples['a.json5']), (text) => {
    const ours = valueOf('a.json5', text);
    if (ours !== undefined) {
      assert.deepEqual(ours, JSON5.parse(text));
    }
  });
});

const word = fc.oneof(
  fc.string(),
  joined([...'a1.-:#"\'\\ \n\té', 'true', 'null', '0x', 'e', '~'], 6),
);
const leaf = fc.oneof(
  word,
  fc.integer(),
  fc.double({ min: -1e9, max: 1e9, noNaN: true }),
  fc.constantFrom(true, false, null),
);
const key = word.filter((text) => text !== '<<');
const { tree } = fc.letrec((tie) => ({
  tree: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
  value: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie('value'), { maxLength: 4 }), tie('tree')),
}));

test('JSON gives what JSON.parse gives', () => {
  check(tree, fc.constantFrom('', '\t'), (value, indent) => {
    const text = JSON.stringify(value, null, indent);
    assert.deepEqual(valueOf('a.json', text), JSON.parse(text));
  });
});

test('YAML gives what the yaml package gives, in every style', () => {
  const style = fc.record({
    collectionStyle: fc.constantFrom('any', 'flow'),
    defaultStringType: fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE', 'BLOCK_LITERAL'),
    defaultKeyType: fc.constant('PLAIN'),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 40),
  });
  check(tree, style, (value, options) => {
    const text = stringify({ first: value, alias: value }, options);
    assert.deepEqual(valueOf('a.yml', text), parse(text));
  });
});

test('whatever we read as .env, dotenv reads the same', () => {
  const line = fc.tuple(
    fc.constantFrom('A=', 'B = ', 'export C=', 'D: x', '# '),
    joined([...'an "\'`#=\\\n'], 6),
  );
  check(fc.array(line, { minLength: 1, maxLength: 3 }), (lines) => {
    const text = lines.map((parts) => parts.join('')).join('\n');
    const ours = valueOf('a.env', text);
    if (ours !== undefined) {
      assert.deepEqual(ours, dotenv.parse(text));
    }
  });
});
