import { schemaCases } from './support.js';

const native = (rows) => schemaCases('schema.json5', rows);
const shapes = `__types__: {
  disk: { type: 'object', kind: { type: 'string', enum: ['disk'] }, path: { type: 'string', default: '/tmp' } },
  s3: { type: 'object', kind: { type: 'string', enum: ['s3'] }, bucket: { type: 'string' } } }`;

native({
  'defaults are the lowest layer, and take part in references': {
    schema: `{ host: { type: 'string', default: 'h' }, url: { type: 'string', default: 'x://{host}:{port}' },
      port: { type: 'int' }, copy: { type: 'string' } }`,
    data: 'port: 1\ncopy: "{host}"',
    gives: { host: 'h', url: 'x://h:1', port: 1, copy: 'h' },
  },
  'an optional object is built only if it is then complete': {
    schema: `{ a: { type: 'object', required: false, x: { type: 'int', default: 1 } },
      b: { type: 'object', required: false, x: { type: 'int', default: 1 }, y: { type: 'int' } } }`,
    gives: { a: { x: 1 } },
  },
  "defaults fill a list's items and a record's values": {
    schema: `{ __types__: { job: { type: 'object', tries: { type: 'int', default: 3 }, on: { type: 'string', default: '{host}' } } },
      host: { type: 'string' }, list: { type: 'array', items: { type: 'job' } }, byName: { type: 'object', values: { type: 'job' } } }`,
    data: 'host: h\nlist: [{}, {tries: 1}]\nbyName: {a: {on: x}}',
    gives: {
      host: 'h',
      list: [
        { tries: 3, on: 'h' },
        { tries: 1, on: 'h' },
      ],
      byName: { a: { tries: 3, on: 'x' } },
    },
  },
  'defaults fill an object that a reference gives': {
    schema: `{ host: { type: 'string' }, raw: { type: 'any' },
      list: { type: 'array', items: { type: 'object', on: { type: 'string', default: '{host}' } } } }`,
    data: 'host: h\nraw: [{}]\nlist: "{raw}"',
    gives: { host: 'h', raw: [{}], list: [{ on: 'h' }] },
  },
  'a key that is unset goes back to its default': {
    schema: `{ a: { type: 'int', default: 1 } }`,
    data: ['a: 2', 'a: !Unset'],
    gives: { a: 1 },
  },
  'a type may hold itself': {
    schema: `{ __types__: { node: { type: 'object', n: { type: 'int', default: 0 }, next: { type: 'node', required: false },
      kids: { type: 'array', items: { type: 'node' }, default: [] } } }, root: { type: 'node' } }`,
    data: 'root: {next: {kids: [{n: 2}]}}',
    gives: { root: { n: 0, kids: [], next: { n: 0, kids: [{ n: 2, kids: [] }] } } },
  },
  'a named type can be extended': {
    schema: `{ __types__: { base: { type: 'object', a: { type: 'int', default: 1 } } },
      x: { type: 'base', b: { type: 'int', default: 2 } }, y: { type: 'base' } }`,
    gives: { x: { a: 1, b: 2 }, y: { a: 1 } },
  },
  'keys may be named like keywords': {
    schema: `{ type: { type: 'string' }, values: { type: 'int' }, properties: { type: 'int' }, default: { type: 'int' },
      a: { type: 'object', description: { type: 'string' }, default: { type: 'int' }, items: { type: 'int' } },
      b: { type: 'object', default: { type: 'string' }, properties: { type: { type: 'string' }, values: { type: 'int', default: 1 } } } }`,
    data: 'type: t\nvalues: 1\nproperties: 2\ndefault: 3\na: {description: d, default: 1, items: 2}',
    gives: {
      type: 't',
      values: 1,
      properties: 2,
      default: 3,
      a: { description: 'd', default: 1, items: 2 },
      b: { type: 'string', values: 1 },
    },
  },
  '__proto__ and constructor are ordinary keys': {
    schema: `{ "__proto__": { type: 'int', default: 1 }, constructor: { type: 'int', default: 2 } }`,
    gives: JSON.parse('{ "__proto__": 1, "constructor": 2 }'),
  },
  'an object with no children holds any keys': {
    schema: `{ extra: { type: 'object' } }`,
    data: 'extra: {a: [1]}',
    gives: { extra: { a: [1] } },
  },
  "a rule under `values` holds for each of a record's values": {
    schema: `{ vars: { type: 'object', values: { type: 'string', cascade: 'append', separator: ',' } } }`,
    data: ['vars: {A: x}', 'vars: {A: y}'],
    gives: { vars: { A: 'x,y' } },
  },
  'the schema decides what a plain scalar is': {
    schema: `{ texts: { type: 'array', items: { type: 'string' } }, flags: { type: 'array', items: { type: 'bool' } },
      big: { type: 'bigint' }, n: { type: 'float' }, v: { type: 'string', enum: ['1.10'], nullable: true }, either: { type: ['int', 'string'] } }`,
    data: 'texts: [1.10, 01234, true, 0x1F, 1e3, no]\nflags: [yes, Off]\nbig: 5\nn: 1.10\nv: 1.10\neither: 7',
    gives: {
      texts: ['1.10', '01234', 'true', '0x1F', '1e3', 'no'],
      flags: [true, false],
      big: 5n,
      n: 1.1,
      v: '1.10',
      either: 7,
    },
  },
  'quoted text and null are not converted': {
    schema: `{ a: { type: 'int' }, b: { type: 'bool' }, c: { type: 'string' }, d: { type: 'int' } }`,
    data: 'a: "8080"\nb: "yes"\nc:\nd: 9007199254740993',
    fails: [
      /`a` must be an integer.*remove the quotes/s,
      /`b` must be true or false/,
      /`c` must be a string, but it is null/,
      /`d`.*bigint/s,
    ],
  },
  'every bound is checked': {
    schema: `{ a: { type: 'int', min: 1 }, b: { type: 'string', max: 1 }, c: { type: 'string', pattern: '^x' },
      d: { type: 'string', format: 'url' }, e: { type: 'array', min: 1 }, f: { type: 'string', enum: ['debug', 'info'] },
      g: { type: 'array', items: [{ type: 'int' }, { type: 'bool' }] }, emoji: { type: 'string', max: 1 } }`,
    data: 'a: 0\nb: xx\nc: y\nd: nope\ne: []\nf: degub\ng: [1, 2]\nemoji: 😀',
    fails: [
      /`a` must be at least 1/,
      /`b` must have at most 1 character/,
      /`c` must match/,
      /`d` must be a URL/,
      /`e` must have at least 1 item/,
      /`f`.*did you mean `debug`/s,
      /`g.1` must be true or false/,
    ],
  },
  'a wrong value shows what it overrode, and the rule': {
    schema: `{\n  port: { type: 'int' },\n}`,
    data: ['port: 1', 'port: x'],
    fails: [/1\.yml:1:7.*overrides 0\.yml:1:7.*schema\.json5:2:11.*required here/s],
  },
  'missing and unknown keys have places': {
    schema: `{ db: { type: 'object',\n  host: { type: 'string' } } }`,
    data: '\ndb:\n  hots: h',
    fails: [
      /unknown-key.*0\.yml:3:3.*did you mean `host`/s,
      /`db.host` is required.*0\.yml:2:1.*schema\.json5:2:3/s,
    ],
  },
  'unknown keys can be allowed': {
    schema: `{ a: { type: 'int' } }`,
    options: { unknownKeys: 'infer' },
    data: 'a: 1\nb: 2',
    gives: { a: 1, b: 2 },
  },
  "a union's tag chooses its defaults, also through a reference": {
    schema: `{ ${shapes}, k: { type: 'string' }, all: { type: 'array', items: { type: ['disk', 's3'] } } }`,
    data: 'k: s3\nall: [{kind: disk}, {kind: "{k}", bucket: b}]',
    gives: {
      k: 's3',
      all: [
        { kind: 'disk', path: '/tmp' },
        { kind: 's3', bucket: 'b' },
      ],
    },
  },
  "a union's tag chooses its errors": {
    schema: `{ ${shapes}, all: { type: 'array', items: { type: ['disk', 's3'] } } }`,
    data: 'all: [{kind: s3}, {kind: dsik}, {}, 1]',
    fails: [
      /`all.0.bucket` is required/,
      /`all.1.kind` must be "disk" or "s3"/,
      /`all.2.kind` is required/,
      /`all.3` must be an object/,
    ],
  },
  'a union of lists leaves values that fit alone': {
    schema: `{ __types__: { texts: { type: 'array', items: { type: 'string' } }, ints: { type: 'array', items: { type: 'int' } } },
      a: { type: ['texts', 'ints'] }, b: { type: ['texts', 'ints'] } }`,
    data: 'a: [1, 2]\nb: [1, x]',
    gives: { a: [1, 2], b: ['1', 'x'] },
  },
  'no error shows a secret': {
    schema: `{ pin: { type: 'string', secret: true, pattern: '^\\\\d+$' }, phrase: { type: 'string', secret: true },
      users: { type: 'array', items: { type: 'object', code: { type: 'string', secret: true }, age: { type: 'int' } } } }`,
    data: ['pin: hunter1', 'pin: hunter2\nphrsae: hunter3\nusers: [{code: hunter4, age: x}]'],
    fails: [/`pin` must match/, /`phrsae` is not in the schema/, /`users.0.age`/],
    hides: /hunter/,
  },
  'the schema itself is checked, all at once': {
    schema: `{ __types__: { a: { type: 'b' }, b: { type: 'a' } },
      c: { type: 'integer' },
      d: { type: 'int', defualt: 1 },
      e: { type: 'int', default: 'x' },
      f: { type: 'string', pattern: '(' },
      g: 'int',
      h: { x: { type: 'int' } },
      i: { type: 'bool', min: 1 },
      j: { type: 'int', min: 2, max: 1 },
      k: { type: 'int', enum: [1.5] },
      l: { type: 'array', items: { type: 'object', x: { type: 'int', env: 'X' } } },
      m: { type: 'int', items: { type: 'int' } },
      n: { type: 'int', cascade: 'merge' } }`,
    fails: [
      /`a` is defined by itself/,
      /:2:18.*did you mean `int`/s,
      /did you mean `default`/,
      /the default of `e` must be an integer/,
      /regular expression/,
      /`g` must be declared by an object/,
      /`h` has no `type`/,
      /`min` cannot apply/,
      /`min` is above `max`/,
      /`enum` lists 1.5/,
      /the environment variable X/,
      /`items` applies only/,
      /`cascade` must be/,
    ],
  },
  'a missing section names the keys that it needs': {
    schema: `{ db: { type: 'object', host: { type: 'string' }, port: { type: 'int', required: false } } }`,
    fails: [/`db` is required.*set `db.host` in/s],
  },
  'a JSON Schema that is not marked as one is recognised': {
    schema: `{ type: 'object', required: ['a'], properties: { a: { type: 'integer' } } }`,
    fails: [/looks like a JSON Schema.*\$schema/s],
  },
  "an ingredient's $schema is for the editor": {
    schema: `{ a: { type: 'int' } }`,
    data: '$schema: ./ingredient.schema.json\na: 1',
    gives: { a: 1 },
  },
  "an error in the schema hides a secret's default": {
    schema: `{ pin: { type: 'strng', secret: true, default: 'hunter2' } }`,
    fails: [/no type `strng`/],
    hides: /hunter/,
  },
  'an empty schema is refused': { schema: '// nothing', fails: [/schema\.json5 is empty/] },
});

schemaCases('app.fr_schema', {
  'in a .fr_schema file a key with no default is optional': {
    schema: `{ __version__: 1, a: { type: 'int' }, b: { type: 'object', c: { type: 'int', default: 1 }, d: { type: 'int' } } }`,
    gives: { b: { c: 1 } },
  },
});

schemaCases('schema.yml', {
  "a YAML schema's own plain scalars follow their type": {
    schema:
      'v: {type: string, enum: [1.10, 1.20], default: 1.10}\nn: {type: [int, null], default: null}',
    gives: { v: '1.10', n: null },
  },
});
