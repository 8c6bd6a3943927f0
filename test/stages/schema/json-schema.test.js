import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { Sandbox } from '../../support/sandbox.js';
import { outcome, schemaCases } from './support.js';
import { sweep } from '../../support/sweep.js';

const object = (properties, rest) => ({ type: 'object', properties, ...rest });
const [text, integer] = [{ type: 'string' }, { type: 'integer' }];
const draft7 = 'http://json-schema.org/draft-07/schema#';
const stores = {
  oneOf: [
    object(
      { kind: { const: 'disk' }, size: { ...integer, multipleOf: 8, default: 8 } },
      { required: ['kind'] },
    ),
    object({ kind: { const: 's3' }, bucket: text }, { required: ['kind', 'bucket'] }),
  ],
};

schemaCases('app.schema.json', {
  'other keys follow additionalProperties, whatever unknownKeys says': {
    schema: object({
      open: object({ a: integer }),
      shut: object({ a: integer }, { additionalProperties: false }),
    }),
    options: { unknownKeys: 'infer' },
    data: 'open: {b: 1}\nshut: {b: 1}',
    fails: [/`shut.b` is not in the schema/],
  },
  '$ref reaches other files, anchors, ids and itself': {
    schema: {
      $id: 'https://example.com/s/app.schema.json',
      ...object({
        a: { $ref: 'sub/a.yml#/$defs/a~1b' },
        b: { $ref: '#two' },
        c: { $ref: 'https://example.com/s/c.json' },
        self: { $ref: '#' },
      }),
      $defs: { x: { $anchor: 'two', ...integer, default: 2 } },
    },
    files: {
      'sub/a.yml': '$defs:\n  a/b: {$ref: ../c.json, default: 1}',
      'c.json': { ...integer, default: 3 },
    },
    data: 'self: {a: 5}',
    gives: { a: 1, b: 2, c: 3, self: { a: 5, b: 2, c: 3 } },
  },
  'a rule in another file is shown there': {
    schema: object({ a: { $ref: 'b.json' }, b: { $ref: 'b.json' } }),
    files: { 'b.json': { ...integer, maximum: 10, multipleOf: 2 } },
    data: 'a: 12\nb: 3',
    fails: [/at most 10.*0\.yml:1:4.*b\.json:3:3/s, /multiple of 2.*0\.yml:2:4.*b\.json:4:3/s],
  },
  'allOf joins keys and defaults': {
    schema: {
      allOf: [object({ a: { ...integer, default: 1 } }), object({ a: { minimum: 0 }, v: text })],
    },
    data: 'v: 1.10',
    gives: { a: 1, v: '1.10' },
  },
  'oneOf gives the defaults of its member': {
    schema: object({ all: { type: 'array', items: stores } }),
    data: 'all: [{kind: disk}, {kind: s3, bucket: b}]',
    gives: {
      all: [
        { kind: 'disk', size: 8 },
        { kind: 's3', bucket: 'b' },
      ],
    },
  },
  'oneOf reports each mistake once': {
    schema: object({ all: { type: 'array', items: stores } }),
    data: 'all: [{kind: disk, size: 3}, {kind: s3}, {kind: ftp}]',
    fails: [
      /`all.0.size` must be a multiple of 8/,
      /`all.1.bucket` is required/,
      /`all.2.kind` must be "disk" or "s3"/,
    ],
  },
  'keywords that types cannot express are validated': {
    schema: object({
      unique: { type: 'array', uniqueItems: true },
      above: { type: 'number', exclusiveMinimum: 0 },
      ip: { ...text, format: 'ipv4' },
      names: { type: 'object', propertyNames: { pattern: '^[a-z]+$' } },
      patterned: {
        type: 'object',
        patternProperties: { '^x': integer },
        additionalProperties: false,
      },
      tls: object(
        { on: { type: 'boolean' } },
        { if: object({ on: { const: true } }), then: { required: ['cert'] } },
      ),
      pair: { type: 'object', dependentRequired: { user: ['word'] } },
      either: { type: 'object', anyOf: [{ required: ['a'] }, { required: ['b'] }] },
      both: { type: 'object', oneOf: [{ required: ['a'] }, { required: ['b'] }] },
      has: { type: 'array', contains: { const: 1 } },
      gone: false,
      sealed: { allOf: [object({ a: integer })], unevaluatedProperties: false },
    }),
    data: `unique: [{valueOf: 1}, {valueOf: 1}]\nabove: 0\nip: x\nnames: {A: 1}\npatterned: {y: 1}\ntls: {on: true}
pair: {user: u}\neither: {}\nboth: {a: 1, b: 1}\nhas: [2, 3]\ngone: 1\nsealed: {a: 1, b: 1}`,
    fails: [
      /`unique` must not repeat/,
      /`above` must be above 0/,
      /`ip`.*ipv4/,
      /`names.A` is not allowed/,
      /`patterned.y`/,
      /`tls.cert` is required.*0\.yml:6/s,
      /`pair.word`.*when `user` is set/s,
      /`either` must have `a` or `b`/,
      /`both` must fit only one/,
      /`has`.*`contains`/,
      /`gone` is not allowed/,
      /`sealed.b`/,
    ],
  },
  "draft-07's tuples and definitions": {
    schema: {
      $schema: draft7,
      definitions: { even: { ...integer, multipleOf: 2 } },
      ...object({
        a: { type: 'array', items: [text, { $ref: '#/definitions/even' }], additionalItems: false },
        b: { $ref: '#/properties/a' },
      }),
    },
    data: 'a: [x, 1]\nb: [x, 2, 3]',
    fails: [/`a.1` must be a multiple of 2/, /`b` must have at most 2 items/],
  },
  'big integers stay exact': {
    schema: object({ ids: { type: 'array', uniqueItems: true, items: integer } }),
    data: 'ids: [9007199254740992, 9007199254740993]',
    gives: { ids: [9007199254740992n, 9007199254740993n] },
  },
  'x- keywords give rules': {
    schema: object({ l: { type: 'array', 'x-cascade': 'append', 'x-unique': true } }),
    data: ['l: [1, 2]', 'l: [2, 3]'],
    gives: { l: [1, 2, 3] },
  },
  "Ajv's errors show no secret, nor one that only a branch declares": {
    schema: object(
      { pin: { ...text, 'x-secret': true, format: 'ipv4' } },
      { if: true, then: object({ code: { ...text, 'x-secret': true, not: {} } }) },
    ),
    data: '{pin: hunter2, code: hunter3}',
    fails: [/`pin`/, /`code`/],
    hides: /hunter/,
  },
  'a default that does not fit is not used': {
    schema: object({ a: { ...text, default: null } }),
    gives: {},
  },
  'the schema itself is checked, all at once': {
    schema: object({
      a: { type: 'int' },
      b: { required: true },
      c: { pattern: '(' },
      d: { $ref: '#/properties/nope' },
      e: { $ref: 'https://example.com/x.json' },
      f: { $ref: 'gone.json' },
      g: { anyOf: [{ $ref: '#/properties/g' }] },
    }),
    fails: [
      /app\.schema\.json:5:15.*did you mean `integer`/s,
      /`required` must be an array/,
      /`pattern` must be/,
      /names no schema/,
      /must name a local file/,
      /gone\.json does not exist/,
      /leads back to itself/,
    ],
  },
  'the top level must be an object': { schema: text, fails: [/describes a string/] },
});

test('any schema accepts just what Ajv alone accepts', () => {
  const key = fc.constantFrom('a', 'b', 'c');
  const scalar = fc.constantFrom(null, true, 0, 1, 2.5, '', 'x', 'xy');
  const { value, schema } = fc.letrec((tie) => {
    const some = (inner) => fc.array(inner, { minLength: 1, maxLength: 3 });
    const typed = (type, keywords) =>
      fc.record({ type: fc.constant(type), ...keywords }, { requiredKeys: ['type'] });
    const [count, inner] = [fc.nat(2), tie('schema')];
    return {
      value: fc.oneof(
        { maxDepth: 2 },
        scalar,
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(key, tie('value')),
      ),
      schema: fc.oneof(
        { maxDepth: 2 },
        fc.oneof(
          fc.boolean(),
          fc.record({ enum: some(scalar) }),
          typed('string', { minLength: count }),
          typed('integer', { exclusiveMaximum: count }),
          typed(['number', 'null'], { minimum: count }),
        ),
        typed('array', {
          items: inner,
          prefixItems: some(inner),
          minItems: count,
          maxItems: count,
        }),
        typed('object', {
          properties: fc.dictionary(key, inner),
          required: fc.uniqueArray(key, { maxLength: 1 }),
          additionalProperties: inner,
        }),
        typed('object', {
          properties: fc.dictionary(key, inner),
          patternProperties: fc.record({ '^a': inner }),
          additionalProperties: inner,
        }),
        ...['anyOf', 'oneOf', 'allOf'].map((keyword) => fc.record({ [keyword]: some(inner) })),
        fc.record({ not: inner }),
      ),
    };
  });
  const [box, ajv] = [new Sandbox(), new Ajv2020({ strict: false, validateSchema: false })];
  const property = fc.property(
    schema,
    fc.array(value, { minLength: 12, maxLength: 12 }),
    (one, values) => {
      const isValid = ajv.compile(one);
      box.write({
        'app.schema.json': object({ v: { type: 'array', items: one } }),
        'v.json': { v: values },
      });
      const { diagnostics = [] } = outcome(box, 'app.schema.json', '!ParseFile v.json');
      const refused = new Set(
        diagnostics.map(({ message }) => Number(/^`v\.(\d+)/.exec(message)?.[1])),
      );
      const invalid = values.flatMap((item, i) => (isValid(item) ? [] : [i]));
      if (one !== false) {
        assert.deepEqual(
          [...refused].sort((a, b) => a - b),
          invalid,
        );
      }
    },
  );
  fc.assert(property, { seed: 5, numRuns: sweep(20, 100) });
});

const draft = (year) => `https://json-schema.org/draft/${year}/schema`;
const extended = (anchor, reference) => ({
  files: {
    'tree.json': { ...anchor, type: 'object', properties: { child: reference, size: true } },
  },
  schema: { ...anchor, $ref: 'tree.json', properties: { size: { type: 'integer', default: 1 } } },
});

schemaCases('app.schema.json', {
  '$dynamicRef leads to the outermost anchor, for defaults too': {
    ...extended({ $dynamicAnchor: 'node' }, { $dynamicRef: '#node' }),
    data: 'child: { child: { size: 3 } }',
    gives: { size: 1, child: { size: 1, child: { size: 3 } } },
  },
  '$recursiveRef leads to the outermost anchor': {
    ...extended({ $schema: draft('2019-09'), $recursiveAnchor: true }, { $recursiveRef: '#' }),
    data: 'child: { size: big }',
    fails: [/`child.size` must be an integer/],
  },
  'an object stays closed after a schema that takes anything': {
    schema: {
      type: 'object',
      properties: { extra: {}, db: { type: 'object', additionalProperties: false } },
    },
    data: 'db: { prot: 1 }',
    fails: [/`db.prot` is not in the schema/],
  },
  'two references in one schema are refused': {
    schema: { $ref: '#/$defs/a', $dynamicRef: '#/$defs/a', $defs: { a: {} } },
    fails: [/`\$dynamicRef` cannot stand beside `\$ref`/],
  },
  'unevaluatedProperties sees an `if` alone, and only the branches that fit': {
    schema: {
      if: { properties: { a: true } },
      anyOf: [{ properties: { b: { const: 1 } } }, { properties: { c: true } }],
      unevaluatedProperties: false,
    },
    data: 'a: 1\nb: 2\nc: 3',
    fails: [/`b` is not in the schema.*0\.yml:2/s],
  },
  'unevaluatedItems sees `contains`, and its issue points at the item': {
    schema: {
      properties: { list: { contains: { type: 'string' }, unevaluatedItems: { maximum: 5 } } },
    },
    data: 'list:\n  - a\n  - 9',
    fails: [/`list\.1` must be at most 5.*0\.yml:3/s],
  },
  'multipleOf is neither too loose for a small number nor too strict for a large one': {
    schema: { additionalProperties: { multipleOf: 0.01 } },
    data: 'small: 0.000000000001\nlarge: 123456789.07',
    fails: [/`small` must be a multiple of 0.01/],
  },
});
