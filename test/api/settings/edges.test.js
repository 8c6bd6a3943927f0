import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Baker, bakeSync } from 'prebake';
import { appSettings } from 'prebake/settings';
import * as v from 'valibot';
import { z } from 'zod';
import { serve } from '../../stages/sources/serve.js';
import { Sandbox } from '../../support/sandbox.js';
import { open, refuses } from './helpers.js';

function setVariables(t, variables) {
  Object.assign(process.env, variables);
  t.after(() => Object.keys(variables).forEach((name) => delete process.env[name]));
}

test('settings that are opened after a variable changed see it, and no other change unshares them', (t) => {
  const files = {
    'a.yml': 'port: 1\nwho: "{env:EDGE_WHO}"\nkey: !Runtime {env: EDGE_KEY, default: none}\nn: 1',
  };
  const { box, again } = open(files, ['a.yml', { env: 'EDGE_APP_' }], { variables: undefined });
  const changes = {
    port: ['edge_app_port', 2],
    who: ['EDGE_WHO', 'you'],
    key: ['EDGE_KEY', 'set'],
  };
  setVariables(t, { EDGE_WHO: 'me' });
  for (const [key, [name, value]] of Object.entries(changes)) {
    const first = again();
    const before = first.get(key);
    setVariables(t, { [name]: String(value) });
    assert.deepEqual([again().get(key), first.get(key)], [value, before]);
  }
  delete process.env.edge_app_port;
  const first = again();
  assert.equal(first.get('port'), 1);
  setVariables(t, { EDGE_OTHER: '1' });
  box.write({ 'a.yml': 'n: 2' });
  again().reload();
  assert.equal(first.get('n'), 2);
});

test('such settings keep what was fetched', async (t) => {
  const { url, requests } = await serve(t, (_, response) => response.end('port: 1'));
  const { settings, again } = open({}, [`${url}/a.yml`, { env: 'EDGE_' }], {
    variables: undefined,
  });
  await settings.preload();
  setVariables(t, { EDGE_PORT: '2' });
  assert.deepEqual([again().get('port'), settings.get('port'), requests.length], [2, 1, 1]);
});

test('at an absent key, a schema gives its default', () => {
  const { settings } = open({ 'a.yml': 'port: 1' });
  const pool = z.object({ size: z.number().default(10) });
  const cases = [
    [z.number().default(5), 5],
    [v.optional(v.string(), 'x'), 'x'],
    [z.array(z.string()).default([]), []],
    [z.coerce.boolean().default(false), false],
    [z.coerce.boolean().optional(), undefined],
    [z.object({ host: z.string() }).optional(), undefined],
    [pool.default({ size: 3 }), { size: 3 }],
    [pool, { size: 10 }],
    [pool.optional(), { size: 10 }],
    [pool.default({}), { size: 10 }],
  ];
  for (const [schema, value] of cases) {
    assert.deepEqual(settings.bind(schema, 'absent'), value);
  }
  refuses(() => settings.bind(z.number(), 'absent'), 'missing-key', '`absent` is missing');
  refuses(() => settings.bind(z.object({ host: z.string() }), 'db'), '`db.host` is missing');
});

test('a default value gives its type, and stands in for no value', () => {
  const { settings } = open({
    'a.ini': 'retries = 7\nname = 1.10\ndebug = false',
    'b.yml': 'none: null\nports: ["1", 2]\nlater: !Placeholder x',
  });
  const bound = [
    [5, 'retries'],
    ['', 'name'],
    [true, 'debug'],
    [[0], 'ports'],
    [5, 'absent'],
    [5, 'none'],
    [5, 'later'],
  ];
  assert.deepEqual(
    bound.map((args) => settings.bind(...args)),
    [7, '1.10', false, [1, 2], 5, 5, 5],
  );
  refuses(() => settings.bind(5, 'debug'), 'must be a number', 'a.ini:3');
});

test('a Baker takes a folder alone', () => {
  const box = new Sandbox({ 'conf/recipe.yml': '- ingredients: {values: {port: 2}}' });
  for (const home of [box.path('conf'), pathToFileURL(box.path('conf/'))]) {
    assert.deepEqual(new Baker(home).bakeSync('recipe.yml'), { port: 2 });
  }
});

test('appSettings shows no parameters of its own, and can take every variable', () => {
  const box = new Sandbox({
    'appsettings.json': { Port: 1 },
    'appsettings.Other.json': { Port: 2 },
    'appsettings.{x}.json': { Braces: 1 },
  });
  const read = (options) => appSettings({ home: box.dir, argv: [], variables: {}, ...options });
  assert.doesNotMatch(
    refuses(() => read({ variables: { PORT: 'x' } }).toObject(), 'Port'),
    /=/,
  );
  assert.deepEqual(read({ environment: ['*', '{x}'] }).toObject(), { Port: 1, Braces: 1 });
  const variables = { ConnectionStrings__Main: 'db' };
  assert.equal(read({ variables }).get('ConnectionStrings:Main'), undefined);
  assert.equal(read({ variables, all: true }).get('ConnectionStrings:Main'), 'db');
});

test('`file:absDir` is a path that works from any working folder', () => {
  const { box, settings } = open({
    'conf/a.yml': 'certs: "{file:absDir}"\nfromHome: "{file:dir}"',
  });
  assert.deepEqual(settings.toObject(), { certs: box.path('conf'), fromHome: 'conf' });
});

test('the format `configparser` reads %(name)s within a section', () => {
  const read = (text, options) =>
    bakeSync(
      [{ ingredients: [{ values: { a: { port: 1 } } }, { text, format: 'configparser' }] }],
      {},
      options,
    );
  const text = `[DEFAULT]\nHome = /srv\nlog = %(home)s/%(name)s.log\n[a]\nname = one\nbase = 80\nport = %(base)s80\n[b]\nname = 5%% {x}\n`;
  assert.deepEqual(read(text), {
    a: { Home: '/srv', log: '/srv/one.log', name: 'one', base: '80', port: 8080 },
    b: { Home: '/srv', log: '/srv/5% {x}.log', name: '5% {x}' },
  });
  assert.throws(() => read('[a]\nhome = x\nk = %(hoem)s'), /did you mean `home`/);
  assert.throws(() => read('[a]\nk = 5%'), /write `%%`/);
  assert.throws(() => read('[a]\nx = %(y)s\ny = %(x)s'), /reference-cycle/);
  assert.deepEqual(bakeSync([{ ingredients: { text: 'k = %(a)s', format: 'ini' } }]), {
    k: '%(a)s',
  });
});
