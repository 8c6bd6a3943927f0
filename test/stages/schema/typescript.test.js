import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { mentions, project, root, Sandbox } from '../../support/sandbox.js';
import { outcome, schemaCases } from './support.js';

const everything = {
  schema: `import type { Base, Port } from '@/base.js';
    import * as levels from './levels';
    import fs from 'node:fs';
    type Store = { kind: 'disk'; /** @default /tmp */ path: string; bucket?: never } | { kind: 's3'; bucket: string };
    type Json = string | number | Json[] | { [key: string]: Json };
    interface Tree<T> { value: T; children?: Tree<T>[] }
    export interface App extends Base {
      /** @default Level.Info */
      level: levels.Level;
      ports: readonly Port[];
      stores: Store[];
      pair: [string, number?];
      limits: Record<string, Port>;
      fixed: Partial<Record<'a' | 'b', boolean>>;
      tree: Tree<string>;
      json: Json;
      width: \`\${number}px\`;
      id: string & { readonly brand: unique symbol };
      /** Mail me@example.com, or see \`@secret\`.
       * @default 1.10
       * @pattern ^[^@]+$
       */
      version: string;
      /** @default { a: [1] } */
      extra: unknown;
      /** @default 5 */
      big: bigint;
      /** @cascade append */
      tags: string[] | undefined;
    }
    export const unrelated = (): unknown => fs;`,
  files: {
    'tsconfig.json': { compilerOptions: { strict: false, paths: { '@/*': ['./lib/*'] } } },
    'lib/base.ts':
      'export interface Base { name: string | null }\n/** @integer @max 65535 */\nexport type Port = number;',
    'levels.ts': "export enum Level { Info = 'info', Warn = 'warn' }",
  },
};

schemaCases('./app.ts#App', {
  'all kinds of type are read': {
    ...everything,
    data: [
      `name: null\nports: [80]\nstores: [{kind: disk}]\npair: [a]\nlimits: {x: 1}\nfixed: {a: yes}
tree: {value: 1.10, children: [{value: b}]}\njson: {a: [1, {b: c}]}\nwidth: 1.5px\nid: x\ntags: [a]`,
      'tags: [b]',
    ],
    gives: {
      name: null,
      level: 'info',
      ports: [80],
      stores: [{ kind: 'disk', path: '/tmp' }],
      pair: ['a'],
      limits: { x: 1 },
      fixed: { a: true },
      tree: { value: '1.10', children: [{ value: 'b' }] },
      json: { a: [1, { b: 'c' }] },
      width: '1.5px',
      id: 'x',
      version: '1.10',
      extra: { a: [1] },
      big: 5n,
      tags: ['a', 'b'],
    },
  },
  'and all are checked': {
    ...everything,
    data: `level: x\nports: [1.5]\nstores: [{kind: s3}]\npair: []\nlimits: {x: 70000}\nfixed: {c: true}
tree: {value: a, children: [{}]}\njson: [null]\nwidth: px\nid: []\nversion: a@b`,
    fails: [
      /`name` is required.*lib\/base\.ts:1:25/s,
      /`level` must be "info" or "warn"/,
      /`ports.0` must be an integer/,
      /`stores.0.bucket` is required/,
      /`pair` must have at least 1 item/,
      /`limits.x` must be at most 65535.*base\.ts:2:14/s,
      /`fixed.c` is not in/,
      /`tree.children.0.value` is required/,
      /`json.0` must be/,
      /`width` must match/,
      /`id` must be a string/,
      /`version` must match/,
    ],
  },
  'what cannot be configuration is refused, with its place': {
    schema: `export interface App {\n  a: () => void;\n  b: { when: Date[] };\n  c(): void;\n  d?: symbol;\n  /** @min few */\n  e: number;\n  f: Map<string, string>;\n}`,
    fails: [
      /`a` is a function.*app\.ts:2:6/s,
      /`b.when.\*` is of the type `Date`/,
      /`c` is a function.*app\.ts:4:3/s,
      /`d`.*symbol/,
      /`min` must be a number.*app\.ts:6:12/s,
      /`f`.*Map/,
    ],
  },
  'names that lead nowhere are refused': {
    schema: `import type { Base } from './gone.js';\nimport type { B } from './b.js';\nexport interface App extends Base { b: B; c: Nope; d: import('./none.js').D }`,
    files: { 'b.ts': 'export type A = 1;' },
    fails: [
      /'\.\/gone\.js' cannot be found.*app\.ts:1:27/s,
      /gives no `B`/,
      /there is no type `Nope`/,
      /none\.js' cannot be found/,
    ],
  },
  'a syntax error has its place': {
    schema: 'export interface App {\n  a: ;\n}',
    fails: [/syntax.*app\.ts:2:6/s],
  },
  'a missing type suggests the nearest': {
    schema: 'export interface Apps {}',
    fails: [/did you mean `Apps`/],
  },
  'a type that grows without end is refused': {
    schema: 'type Deep<T> = { next: Deep<T[]> };\nexport type App = Deep<1>;',
    fails: [/grows without end/],
  },
});

test('z.infer is read, with the tags on its keys', () => {
  const box = new Sandbox({
    'app.ts': `import { z } from 'zod';
      const schema = z.object({
        /** @default "a" */
        level: z.enum(['a', 'b']),
        db: z.object({ port: z.number(), host: z.string().optional() }),
      });
      export type App = z.infer<typeof schema>;`,
  });
  fs.symlinkSync(
    fs.realpathSync(join(root, 'node_modules/zod')),
    box.path('node_modules/zod'),
    'junction',
  );
  assert.deepEqual(outcome(box, 'app.ts#App', 'db: {port: 1}').value, {
    level: 'a',
    db: { port: 1 },
  });
  assert.match(
    outcome(box, 'app.ts#App', 'db: {port: x}').errors.join(),
    /`db.port` must be a number.*app\.ts:5:24/s,
  );
});

test('every file of a schema is an input', () => {
  const files = {
    'app.ts': "export type { App } from '@/app.js';",
    'lib/app.ts': 'export interface App { a?: number }',
    'tsconfig.json': { extends: './base.json' },
    'base.json': everything.files['tsconfig.json'],
  };
  const box = project({ files, ingredients: [{ values: {} }], target: { schema: './app.ts#App' } });
  mentions(box.run('inputs').stdout, ...Object.keys(files));
});
