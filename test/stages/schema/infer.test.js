import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';

/** The generated types of the variants dev and prod, on one line and without `readonly`. */
function typesOf({ base = '', dev = '', prod = '', files, target }) {
  const box = project({
    files: { 'base.yml': base, 'dev.yml': dev, 'prod.yml': prod, ...files },
    ingredients: ['base.yml', '{env}.yml'],
    target: { params: { env: ['dev', 'prod'] }, ...target },
  });
  box.run('gen');
  return box.read('generated/config/types.d.ts').replaceAll('readonly ', '').replace(/\s+/g, ' ');
}

const rows = {
  'the type holds for every variant': {
    base: 'same: 1\nnone: []',
    dev: 'only: x\nmixed: 1\nlater: []\nitems: [{a: 1}, {a: 2, b: true}]',
    prod: 'mixed: null\nlater: [x]\nitems: [{a: x}]',
    has: [
      'same: number;',
      'none: unknown[];',
      'only?: string;',
      'mixed: number | null;',
      'later: string[];',
      'items: { a: number | string; b?: boolean; }[];',
    ],
  },
  'literals are the values of all variants, but never a secret': {
    target: { literals: true },
    dev: 'level: debug\nn: 1\nfar: .inf\ncode: !Mask hunter2\nport: !Runtime {env: PORT, default: 80}',
    prod: 'level: warn\nn: 2\nfar: 1\ncode: !Mask hunter2\nport: !Runtime {env: PORT, default: 80}',
    has: ['level: "debug" | "warn";', 'n: 1 | 2;', 'far: number;'],
    lacks: /hunter2|80/,
  },
  'the comment directly above a key describes it': {
    base: [
      '# The first line,',
      '# and the second.',
      'a: 1',
      '# Set apart.',
      '',
      'b:',
      '# Set apart by its indent.',
      '  c: 1 # Set apart at the end.',
      '  # Note: this is prose.',
      '  # old: hunter1',
      '  # block: |',
      '  #   hunter2',
      '  # TOKEN=hunter3',
      '  d: 1',
      '# It was hunter4.',
      'e: !Mask x',
      'f: 1',
    ].join('\r\n'),
    prod: '# Set apart by an earlier layer.\na: 2\n# From prod.\nf: 2',
    has: [
      /The first line,[ *]+and the second\.[ *]+\/ a:/,
      '/** Note: this is prose. */ d:',
      '/** From prod. */ f:',
    ],
    lacks: /Set apart|hunter/,
  },
  'keys are inferred beside those that are declared': {
    target: { schema: 'schema.json5', unknownKeys: 'infer' },
    files: {
      'schema.json5': `{ db: { type: 'object', mode: { type: 'string', enum: ['a', 'b'], default: 'a', required: false } },
        list: { type: 'array', items: { type: 'object', id: { type: 'int' } } } }`,
    },
    base: 'db: {host: h}\nlist: [{id: 1, x: true}]',
    prod: 'extra: 1',
    has: ['{ mode: "a" | "b"; host: string; }', '{ id: number; x: boolean; }[]', 'extra?: number;'],
  },
  "a JSON Schema's open keys are inferred, and a big integer widens its key": {
    target: { schema: 'app.schema.json' },
    files: {
      'app.schema.json': {
        type: 'object',
        required: ['id'],
        properties: { id: { type: 'integer' } },
      },
    },
    base: 'id: 1\nother: x',
    prod: 'id: 9007199254740993',
    has: ['id: number | bigint;', 'other: string;'],
  },
};

for (const [name, { has, lacks, ...setup }] of Object.entries(rows)) {
  test(name, () => {
    const types = typesOf(setup);
    mentions(types, ...has);
    if (lacks) {
      assert.doesNotMatch(types, lacks);
    }
  });
}

test('with literals, items narrow by their tag, and any key of any item can still be read', () => {
  const sinks = `sinks:
  - { name: a, via: file, path: x, options: { mode: 1 } }
  - { name: b, via: file, path: y, options: { mode: 2 }, rotate: true }
  - { name: c, via: http, url: u, options: {} }`;
  const box = project({
    files: {
      'a.yml': sinks.replaceAll('via', 'kind'),
      'b.yml': sinks.replace('sinks', 'others').replace(', rotate: true', ''),
    },
    target: { literals: true },
  });
  box.run('gen');
  compiles(
    box,
    `import { others, sinks } from './generated/config/index.js';
    for (const sink of sinks) {
      [sink.path?.length, sink.url?.length];
      if (sink.kind === 'file') {
        [sink.path.length, sink.options.mode.toFixed(), sink.url?.length, sink.name === 'c'];
        // @ts-expect-error only one of the files has it
        sink.rotate.valueOf();
      }
    }
    for (const other of others) if (other.via === 'http') other.url.length;`,
  );
});
