import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { outcome } from './support.js';

const closed = (properties, required) => ({
  type: 'object',
  additionalProperties: false,
  required,
  properties,
});

const files = {
  'schema.json5': `{
    level: { type: 'string', enum: ['warn', 'info'], default: 'info', description: 'The least level logged.' },
    db: {
      type: 'object',
      host: { type: 'string', pattern: '^[a-z]+$' },
      port: { type: 'int', max: 65535, default: 5432, env: 'DB_PORT' },
      password: { type: 'string', secret: true },
    },
    size: { type: 'array', length: 2, items: { type: 'float' } },
    limits: { type: 'object', values: { type: 'bool' } },
    proxy: { type: 'string', nullable: true, required: false, deprecated: 'Use a gateway.' },
  }`,
  'app.schema.json': closed(
    {
      level: { enum: ['warn', 'info'], default: 'info', description: 'The least level logged.' },
      db: closed(
        {
          host: { type: 'string', pattern: '^[a-z]+$' },
          port: { type: 'integer', maximum: 65535, default: 5432, 'x-env': 'DB_PORT' },
          password: { type: 'string', 'x-secret': true },
        },
        ['host', 'password'],
      ),
      size: { type: 'array', minItems: 2, maxItems: 2, items: { type: 'number' } },
      limits: { type: 'object', additionalProperties: { type: 'boolean' } },
      proxy: { type: ['string', 'null'], 'x-deprecated': 'Use a gateway.' },
    },
    ['db', 'size', 'limits'],
  ),
  'schema.ts': `import type { Limits } from './schema-limits.js';
    type Level = 'info' | 'debug';
    export interface App {
      /**
       * The least level logged.
       * @default "info"
       */
      level: 'warn' | Extract<Level, 'info'>;
      db: {
        /** @pattern ^[a-z]+$ */
        host: string;
        /** @integer @max 65535 @default 5432 @env DB_PORT */
        port: number;
        /** @secret */
        password: string;
      };
      size: [number, number];
      limits: Limits;
      /** @deprecated Use a gateway. */
      proxy?: string | null;
    }`,
  'schema-limits.ts': 'export type Limits = Record<string, boolean>;',
  'a.yml': 'db: {host: h}\nsize: [1, 2.5]\nlimits: {a: on}\nproxy: null\n',
};
const schemas = ['schema.json5', 'app.schema.json', './schema.ts#App'];

test('one schema written all three ways gives the same output, and loads only its own library', () => {
  const spy = `process.on('exit', () => console.log(Object.keys(require.cache).join()));`;
  const outputs = schemas.map((schema) => {
    const box = project({
      files: { ...files, 'spy.cjs': spy },
      ingredients: ['a.yml'],
      target: { schema },
    });
    const { stdout, stderr } = box.run('gen', 0, { env: { NODE_OPTIONS: '--require ./spy.cjs' } });
    mentions(stderr, 'warning[deprecated]', 'a.yml:4:1', 'Use a gateway.');
    assert.equal(/node_modules.ts-morph/.test(stdout), schema.includes('#'));
    assert.doesNotMatch(stdout, /node_modules.ajv/);
    return box.snapshot();
  });
  mentions(
    outputs[0]['config/types.d.ts'],
    'The least level logged.',
    '"warn" | "info"',
    'readonly [number, number]',
  );
  for (const output of outputs) {
    assert.deepEqual(output, outputs[0]);
  }
});

test('one schema written all three ways reports the same mistakes', () => {
  const data =
    'level: inof\ndb: {host: H, port: 70000, password: [x], prot: 1}\nsize: ["1"]\nproxy: []';
  const reports = schemas.map((schema) =>
    outcome(project({ files }), schema, data).diagnostics.map(
      ({ code, message, hint, places: [at, rule] }) => {
        if (code !== 'unknown-key') {
          assert.ok(schema.includes(rule.file), message);
        }
        return { code, message, hint, at: [at.file, at.line, at.column] };
      },
    ),
  );
  assert.equal(reports[0].length, 9);
  for (const report of reports) {
    assert.deepEqual(report, reports[0]);
  }
});
