import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as v from 'valibot';
import { z } from 'zod';
import { open, refuses } from './helpers.js';

const files = {
  'a.yml': 'db:\n  host: h\n  port: 70000\n  key: !Mask hunter2\nneed: !Placeholder later\n',
};
const variables = { APP_DB__POOL: '5', APP_DB__TLS: 'false' };
const { settings } = open(files, ['a.yml', { env: 'APP_' }], { variables });

const LIBRARIES = {
  Zod: {
    good: z.object({
      host: z.string(),
      pool: z.number(),
      tls: z.boolean(),
      retries: z.number().default(3),
    }),
    bad: z.object({
      port: z.number().max(65535),
      key: z.number(),
      user: z.string(),
      pool: z.boolean(),
    }),
    defaults: z.object({ a: z.number().default(1) }),
    waits: z.object({}).refine(async () => true),
  },
  Valibot: {
    good: v.object({
      host: v.string(),
      pool: v.number(),
      tls: v.boolean(),
      retries: v.optional(v.number(), 3),
    }),
    bad: v.object({
      port: v.pipe(v.number(), v.maxValue(65535)),
      key: v.number(),
      user: v.string(),
      pool: v.boolean(),
    }),
    defaults: v.object({ a: v.optional(v.number(), 1) }),
    waits: v.objectAsync({}),
  },
};

for (const [name, { good, bad, defaults, waits }] of Object.entries(LIBRARIES)) {
  test(`${name}: gives the output, and types the text of variables`, () => {
    assert.deepEqual(settings.bind(good, 'db'), { host: 'h', pool: 5, tls: false, retries: 3 });
    assert.deepEqual(settings.bind(defaults, 'absent'), { a: 1 });
    refuses(() => settings.bind(waits, 'db'), 'needs-async');
  });

  test(`${name}: a failure names each bad value's place, and no secret`, () => {
    const places = ['a.yml:3:9', 'a.yml:4:', '`db.user` is missing', 'the variable APP_DB__POOL'];
    assert.doesNotMatch(
      refuses(() => settings.section('db').bind(bad), ...places),
      /hunter2/,
    );
  });
}

test('a class is filled by its fields, in any case', () => {
  class Node {
    name = '';
    weight = 1;
  }
  class App {
    Version = '';
    maxPool = 0;
    tls = true;
    kept = 'default';
    untyped;
    main = new Node();
    nodes = [new Node()];
    ports = [0];
    labels = {};
    since = new Date(0);
    #level = 0;
    get level() {
      return this.#level;
    }
    set level(value) {
      this.#level = value;
    }
  }
  const text = `version: 1.10\nMAX_POOL: "7"\nTLS: "off"\nuntyped: [a]\nmain: {NAME: m, other: 1}\nnodes: [{weight: "2"}]
ports: ["1", 2]\nlabels: {a: b}\nsince: 2020-01-02\nlevel: "3"\nunread: !Placeholder x\n`;
  const bound = open({ 'a.yml': text }).settings.bind(App);
  const node = (fields) => Object.assign(new Node(), fields);
  const expected = Object.assign(new App(), {
    Version: '1.10',
    maxPool: 7,
    tls: false,
    untyped: ['a'],
    ports: [1, 2],
  });
  Object.assign(expected, {
    main: node({ name: 'm' }),
    nodes: [node({ weight: 2 })],
    labels: { a: 'b' },
  });
  assert.deepEqual(
    [bound, bound.level],
    [Object.assign(expected, { since: new Date('2020-01-02') }), 3],
  );
});

test('an object is filled in place, or not at all', () => {
  const target = { port: 0, pool: 0 };
  assert.equal(settings.bind(target, 'db'), target);
  assert.deepEqual(target, { port: 70000, pool: 5 });
  const bad = { port: 0, host: 0, key: false };
  assert.doesNotMatch(
    refuses(() => settings.bind(bad, 'db'), '`db.host` must be a number', 'a.yml:2:9', 'a.yml:4:'),
    /hunter2/,
  );
  assert.deepEqual(bad, { port: 0, host: 0, key: false });
  refuses(() => settings.bind(Object.freeze({ port: 0 }), 'db'), 'read-only');
  refuses(() => settings.bind({ need: '' }), 'later');
  refuses(() => settings.bind('db'), 'a class or an object');
});

test('a setter that throws undoes the other fields', () => {
  const target = {
    host: '',
    set port(value) {
      throw new RangeError(`${value} is too high`);
    },
  };
  refuses(() => settings.bind(target, 'db'), '70000 is too high', 'a.yml:3:9');
  assert.equal(target.host, '');
});
