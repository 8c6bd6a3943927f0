// `validateAtStartup`: the generated `load` runs the team's own validator.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { mentions } from '../../support/sandbox.js';
import { sweep } from '../../support/sweep.js';
import { importModule } from '../../support/typescript.js';
import {
  assertEach,
  configIn,
  errorsOf,
  listProblems,
  loadQuietly,
  server,
  VALIBOT,
  warningsOf,
  ZOD,
  ZOD3,
} from './validator-support.js';

const SECRET = "{ 'x-secret': true }";

const zodRange = `z.object({ min: z.number(), max: z.number().transform((n) => n * 10), KEY: z.string().min(9),
    MODE: z.enum(['a', 'b']), EXTRA: z.string().optional() })
  .refine((c) => c.min < c.max, 'is no range').refine((c) => c.MODE === 'a' || !!c.EXTRA, { path: ['MODE'], message: 'needs EXTRA' })`;
const ranges = {
  'Zod 3': [ZOD3, zodRange],
  'Zod 4': [ZOD, zodRange],
  Valibot: [
    VALIBOT,
    `v.pipe(v.object({ min: v.number(), max: v.pipe(v.number(), v.transform((n) => n * 10)), KEY: v.pipe(v.string(), v.minLength(9)),
        MODE: v.picklist(['a', 'b']), EXTRA: v.optional(v.string()) }),
      v.check((c) => c.min < c.max, 'is no range'), v.forward(v.check((c) => c.MODE === 'a' || !!c.EXTRA, 'needs EXTRA'), ['MODE']))`,
  ],
};

for (const [name, [head, schema]] of Object.entries(ranges)) {
  test(`${name}: gen finds what is wrong already, and leaves the rest to start-up`, async () => {
    const files = { '.env': 'MODE=b\nEXTRA=\n', 'a.yml': 'min: 1\nmax: 2' };
    const box = server(head, schema, files);
    const load = await loadQuietly(box);
    assert.deepEqual(await configIn(box), { min: 1, max: 20 });
    assert.equal(load({ KEY: '123456789', EXTRA: 'e' }).max, 20);
    assert.deepEqual(listProblems(load, { KEY: '123456789' }), ['MODE: needs EXTRA']);
    mentions(box.run('bake', 2, { env: { EXTRA: 'e' } }).stderr, 'KEY is not set');
    assertEach(await errorsOf(box.write({ 'a.yml': 'min: 30\nmax: 2' })), [/is no range/]);
    assertEach(await errorsOf(box.write({ ...files, '.env': 'MODE=c\n' })), [/`MODE`.*\.env:1/s]);
  });
}

test('each variant is validated, and loadVariant gives its output in every form', async () => {
  const schema =
    'z.object({ TTL: z.coerce.number().max(99).transform((n) => n * 1000), n: z.int().transform((n) => n + 1) })';
  const files = { '.env': 'TTL=1\n', '.env.prod': 'TTL=2\n', 'a.yml': 'n: 1' };
  for (const variants of [true, 'compact']) {
    const box = server(ZOD, schema, files, {
      params: { env: ['dev', 'prod'] },
      variants,
      emit: ['js', 'cjs'],
    });
    await warningsOf(box);
    const code =
      "console.log(JSON.stringify(['dev', 'prod'].map((env) => all.loadVariant({ env }, {}))))";
    for (const first of [
      "all = require('./generated/config/all.cjs');",
      "import * as all from './generated/config/all.js';",
    ]) {
      const { stdout, stderr } = box.node([
        `--input-type=${first.startsWith('import') ? 'module' : 'commonjs'}`,
        '-e',
        first + code,
      ]);
      assert.equal(stdout, '[{"TTL":1000,"n":2},{"TTL":2000,"n":2}]\n', stderr);
    }
    assertEach(await errorsOf(box.write({ '.env.prod': 'TTL=100\n' })), [/\.env\.prod:1/]);
  }
});

test('nothing that a step around a start-up key gives is baked', async () => {
  const object = 'z.object({ on: z.boolean().default(true), level: z.string() })';
  const sections = [
    `${object}.transform((c) => ({ level: c.on ? c.level : 'off' }))`,
    `${object}.refine((c) => c.on).catch({ on: false, level: 'off' })`,
    `z.intersection(${object}.transform((c) => ({ level: c.on ? c.level : 'off' })), z.object({}))`,
    `z.union([z.object({ on: z.literal(true), level: z.string() }), z.object({ on: z.literal(false), level: z.string().transform(() => 'off') })])`,
  ];
  for (const head of sweep([ZOD], [ZOD, ZOD3])) {
    for (const section of sections) {
      const yaml = 'name: shop\nlog:\n  level: info\n  "on": !Runtime { env: LOG, default: true }';
      const box = server(head, `z.object({ name: z.string(), log: ${section} })`, {
        'a.yml': yaml,
      });
      const load = await loadQuietly(box);
      assert.deepEqual(await configIn(box), { name: 'shop' }, section);
      assert.deepEqual(
        [load({}).log.level, load({ LOG: 'false' }).log.level],
        ['info', 'off'],
        section,
      );
    }
  }
});

test("defaults are the validator's own, and a variable means what a file would", async () => {
  const schema = `z.object({ SITE: z.url().default(''), url: z.string(), PORT: z.int().default(80),
    db: z.object({ host: z.string().default('near').meta({ 'x-env': 'HOST' }), pool: z.int().default(1) }).default({ host: 'far', pool: 5 }),
    cache: z.object({ host: z.string().default('near').meta({ 'x-env': 'CACHE' }) }).optional() })`;
  const box = server(ZOD, schema, { 'a.yml': "url: 'http://h:{PORT}'" });
  const load = await loadQuietly(box);
  assert.deepEqual(load({}), {
    SITE: '',
    url: 'http://h:80',
    PORT: 80,
    db: { host: 'far', pool: 5 },
  });
  const env = { HOST: 'h', CACHE: 'near', PORT: '81' };
  const sections = { db: { host: 'h', pool: 1 }, cache: { host: 'near' } };
  assert.deepEqual(load(env), { SITE: '', url: 'http://h:81', PORT: 81, ...sections });
  assert.deepEqual([box.bake(), box.bake('', { env })], [load({}), load(env)]);
});

test('a reference to a key sees its default, and then its variable', async () => {
  const schema = 'z.object({ PORT: z.int().default(80), same: z.int().optional() })';
  const box = server(ZOD, schema, { 'a.yml': "same: '{PORT}'" });
  const load = await loadQuietly(box);
  assert.deepEqual([load({}), box.bake()], Array(2).fill({ PORT: 80, same: 80 }));
  assert.deepEqual(load({ PORT: '1' }), { PORT: 1, same: 1 });
});

test('the output may hold instances, and checks read what no variable has changed', async () => {
  const schema = `z.object({ SITE: z.url().transform((s) => new URL(s)), TTL: z.int().transform((n) => n * 1000),
    since: z.string().transform((s) => new Date(s)) })`;
  const checks =
    "export default { ttl({ config, fail }) { if (config.TTL !== 3000) fail('TTL', 'is off'); } };";
  const files = {
    '.env': 'SITE=https://a.test/\nTTL=3\n',
    'a.yml': "since: '2020-01-01'",
    'checks.js': checks,
  };
  const box = server(ZOD, schema, files, { checks: './checks.js' });
  const { SITE, since } = (await loadQuietly(box))({});
  assert.deepEqual([SITE.host, since.getTime()], ['a.test', Date.UTC(2020, 0)]);
  assert.equal(box.bake().SITE, 'https://a.test/');
  assert.match(box.read('generated/config/.env.example'), /^TTL=3$/m);
  assert.doesNotMatch(box.read('generated/config/load-runtime.ts'), /must (be|have|match)/);
});

test('no message shows a part of a secret, in any spelling', async () => {
  const schema = `z.object({ PORT: z.int(), url: z.string().refine(() => false, { error: (issue) => issue.input.slice(5, 9) }),
    TOKEN: z.string().min(20).refine(() => false, { error: (issue) => btoa(issue.input) }).meta(${SECRET}),
    KEYS: z.strictObject({ a: z.string() }).meta({ 'x-secret': true, 'x-env': 'KEYS' }),
    OTHER: z.string().refine((s) => s.length > 30, { error: (issue) => issue.input.toUpperCase() }).meta(${SECRET}) })`;
  const box = server(ZOD, schema, { 'a.yml': "url: 'pg://{TOKEN}'" });
  const env = { PORT: 'x', TOKEN: 'hunter22', OTHER: 'hunter33', KEYS: '{"a":"1"}' };
  const problems = listProblems(await loadQuietly(box), { ...env, KEYS: '{"a":"1","hunter44":1}' });
  assertEach(problems, [
    /^PORT: Invalid input/,
    /^url \(made from TOKEN\): .*not shown/,
    /^TOKEN: Too small/,
    /^TOKEN: .*not shown/,
    /^KEYS: .*not shown/,
    /^OTHER: .*not shown/,
  ]);
  const texts = [...problems, box.run('verify', 1, { env }).text, box.run('bake', 2, { env }).text];
  assert.doesNotMatch(texts.join(), /hunt|aHVud/i);
});

test('a transform that throws is named by its variable, beside the other issues', async () => {
  const schema = `z.object({ PORT: z.int().default(1), FLAGS: z.string().transform((s) => JSON.parse(s)).optional(),
    TOKEN: z.string().transform((s) => JSON.parse(s)).optional().meta(${SECRET}) })`;
  const load = await loadQuietly(server(ZOD, schema, { '.env': 'FLAGS=\n' }));
  assert.deepEqual(load({ FLAGS: '' }), { PORT: 1 });
  assertEach(listProblems(load, { FLAGS: '{', PORT: 'x' }), [/^FLAGS: .*SyntaxError/, /^PORT: /]);
  assertEach(listProblems(load, { TOKEN: 'hunter22' }), [/^TOKEN: .*not shown/]);
});

test('a name that the schema lacks is passed by, but may be referred to', async () => {
  const files = { '.env': 'DB_PASSWORD=Xk29fLq0Pz7w\nHOST=db\nSITE=https://${HOST}/\n' };
  const box = server(ZOD, 'z.strictObject({ SITE: z.url() })', files);
  box.write({ 'recipe.yml': [{ ingredients: [{ dotenv: '.env', as: 'shell' }] }] });
  const load = await loadQuietly(box);
  assert.deepEqual(
    [load({}), load({ HOST: 'h' })],
    [{ SITE: 'https://db/' }, { SITE: 'https://h/' }],
  );
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /Xk29/);
  box.write({ 'recipe.yml': [{ ingredients: ['a.yml', { dotenv: '.env' }] }], 'a.yml': 'STIE: x' });
  mentions((await errorsOf(box)).join(), 'unknown-key');
});

test('a variable may choose another member of a union, whose keys are no unknown ones', async () => {
  const schema = `z.discriminatedUnion('TLS', [z.object({ TLS: z.literal('off') }),
    z.object({ TLS: z.literal('on'), CERT: z.string(), DAYS: z.int().default(2) })])`;
  const box = server(ZOD, schema, { '.env': 'TLS=off\nCERT=a.pem\n' });
  const load = await loadQuietly(box);
  assert.deepEqual(
    [load({}), load({ TLS: 'on' })],
    [{ TLS: 'off' }, { TLS: 'on', CERT: 'a.pem', DAYS: 2 }],
  );
  for (const env of [{}, { TLS: 'on' }]) {
    assert.deepEqual(box.bake('', { env }), load(env));
  }
});

test('an inlined name that only the build has leaves the other keys transformed', async () => {
  const schema =
    'z.object({ WEB_PORT: z.int(), WEB_TTL: z.int().transform((n) => n * 1000), KEY: z.string() })';
  const box = server(ZOD, schema, { '.env': 'WEB_TTL=2\n', '.env.example': 'WEB_PORT=\n' });
  const files = [{ dotenv: '.env' }, { dotenv: '.env.example', namesOnly: true }];
  box.write({
    'recipe.yml': [{ ingredients: files.map((file) => ({ ...file, inline: ['WEB_'] })) }],
  });
  const load = await loadQuietly(box);
  assert.equal((await configIn(box)).WEB_TTL, 2000);
  assert.deepEqual(load({ WEB_PORT: '1', KEY: 'k' }), { WEB_PORT: 1, WEB_TTL: 2000, KEY: 'k' });
  box.run('verify', 0, { env: { KEY: 'k' } });
  assert.doesNotMatch(box.run('verify', 1).text, /WEB_PORT/);
});

test('JavaScript output imports the schema by its whole name', async () => {
  const box = server(
    ZOD,
    'z.object({ A: z.int().default(1) })',
    {},
    { emit: ['js'], importExtension: 'none' },
  );
  await warningsOf(box);
  const { load } = await import(pathToFileURL(box.path('generated/config/load.js')));
  assert.deepEqual(load({}), { A: 1 });
});

test('`base` names the part that the validator gets', async () => {
  const yaml = 'app:\n  db:\n    port: !Runtime { env: DB_PORT, default: 1 }\nother: 1';
  const box = server(
    ZOD,
    'z.object({ db: z.object({ port: z.int().positive() }) })',
    { 'a.yml': yaml },
    { base: 'app' },
  );
  const load = await loadQuietly(box);
  assert.deepEqual(load({}), { db: { port: 1 } });
  assertEach(listProblems(load, { DB_PORT: '0' }), [/^DB_PORT \(db\.port\): /]);
});

test('run gives the command the input, also from a local file', async () => {
  const box = server(
    ZOD,
    'z.object({ TTL: z.coerce.number().transform((n) => n * 1000) })',
    {},
    { emit: ['js'] },
  );
  box.write({
    'recipe.yml': [{ ingredients: [{ dotenv: '.env' }, { dotenv: '.env.local', only: 'local' }] }],
    '.env.local': 'TTL=7\nOTHER=1\n',
    'main.js':
      "import { load } from './generated/config/load.js'; console.log(load().TTL, process.env.TTL);",
  });
  await warningsOf(box);
  assert.equal(box.run(['run', '--', process.execPath, 'main.js']).stdout, '7000 7\n');
});

test('current exports the keys of the output', async () => {
  const schema =
    "z.object({ TRACE: z.stringbool().default(false) }).transform((c) => ({ level: c.TRACE ? 'debug' : 'warn' }))";
  const box = server(ZOD, schema, {}, { emit: ['ts', 'current'] });
  await warningsOf(box);
  const current = await importModule(box, 'generated/config/current.ts');
  assert.deepEqual([current.level, 'TRACE' in current], ['warn', false]);
});

test('gen refuses what load could not do', async () => {
  const plain = 'z.object({ A: z.string() })';
  const cases = [
    [ZOD, plain, { pick: ['A'] }, /cannot go with `pick`/],
    [ZOD, plain, { emit: ['json'] }, /emits none/],
    [
      ZOD,
      plain,
      { emit: ['ts', 'cjs'], schema: './typed.ts#schema' },
      /JavaScript cannot import TypeScript/,
    ],
    [ZOD, 'z.object({ A: z.url().refine(async () => true) })', {}, /asynchronous/],
    [ZOD3, 'z.object({ A: z.string().optional() }).refine(async (c) => c.A)', {}, /asynchronous/],
    [VALIBOT, 'v.objectAsync({ A: v.string() })', {}, /asynchronous/],
  ];
  for (const [head, schema, target, pattern] of cases) {
    const box = server(head, schema, {}, target);
    box.write({ 'typed.ts': box.read('schema.js') });
    const errors = await errorsOf(box);
    assertEach(errors, [pattern]);
    mentions(errors[0], 'validateAtStartup', 'prebake.yaml');
  }
});

test("a schema's module may not import the output that imports it", async () => {
  const box = server(
    ZOD,
    'z.object({ PORT: z.int().default(1) })',
    {},
    { emit: ['ts', 'current'] },
  );
  await warningsOf(box);
  box.write({
    'schema.js': `export * from './generated/config/current.ts';\n${box.read('schema.js')}`,
  });
  assertEach(await errorsOf(box), [/cannot import generated.*a module of its own/s]);
});

test('the setting does nothing for another kind of schema', async () => {
  const files = { '.env': 'PORT=1\n', 'schema.yml': 'PORT: { type: int }' };
  const outputs = [];
  for (const validateAtStartup of [true, false]) {
    const box = server(ZOD, '0', files, {
      schema: 'schema.yml',
      pick: ['PORT'],
      validateAtStartup,
    });
    await warningsOf(box);
    outputs.push(box.snapshot());
  }
  assert.deepEqual(outputs[0], outputs[1]);
});

test('verify notes a default of Zod 3 that is the local machine', () => {
  const box = server(ZOD3, "z.object({ HOST: z.string().default('localhost') })");
  const env = { NODE_ENV: 'production' };
  mentions(box.run('verify', 0, { env }).text, 'HOST is not set, so production falls back');
  mentions(box.run('verify', 0, { env: { ...env, HOST: 'localhost' } }).text, 'in order');
});

test("a message shows no secret that a plain key's variable holds", async () => {
  const schema = `v.object({ token: v.string(), copy: v.pipe(v.string(), v.email()),
    db: v.pipe(v.object({ pin: v.pipe(v.string(), v.email(), v.metadata(${SECRET})) }), v.metadata({ 'x-env': 'DB' })) })`;
  const data = 'token: !Runtime { env: TOKEN, secret: true }\ncopy: !Runtime TOKEN';
  const box = server(VALIBOT, schema, { 'a.yml': data });
  const env = { TOKEN: 'Zq7xk', DB: '{"pin":"Zq7xk-2"}' };
  const problems = listProblems(await loadQuietly(box), env).join();
  mentions(problems, 'TOKEN (copy)', 'DB (db)');
  assert.doesNotMatch(problems + box.run('verify', 1, { env }).text, /Zq7xk/);
});

for (const [library, head, union] of [
  [
    'Zod 4',
    ZOD,
    `z.discriminatedUnion('DRIVER', [
    z.object({ DRIVER: z.literal('disk'), PORT: z.number().default(1) }),
    z.object({ DRIVER: z.literal('s3'), PORT: z.number().default(2), TRIES: z.number(), KEY: z.string().meta(${SECRET}) })])`,
  ],
  [
    'Valibot',
    VALIBOT,
    `v.variant('DRIVER', [
    v.object({ DRIVER: v.literal('disk'), PORT: v.optional(v.number(), 1) }),
    v.object({ DRIVER: v.literal('s3'), PORT: v.optional(v.number(), 2), TRIES: v.number(), KEY: v.pipe(v.string(), v.metadata(${SECRET})) })])`,
  ],
]) {
  test(`${library}: a variable may choose another member of a union than the files do`, async () => {
    const box = server(head, union, { '.env': 'DRIVER=disk\n' });
    const load = await loadQuietly(box);
    const env = { DRIVER: 's3', TRIES: '3', KEY: 'k' };
    const wanted = { DRIVER: 's3', PORT: 2, TRIES: 3, KEY: 'k' };
    assert.deepEqual([load({}), box.bake('--reveal')], Array(2).fill({ DRIVER: 'disk', PORT: 1 }));
    assert.deepEqual([load(env), box.bake('--reveal', { env })], [wanted, wanted]);
  });
}

test('bake hides each part of what a transform makes from a secret', () => {
  const secret = `z.string().meta(${SECRET})`;
  const schema = `z.object({ KEY: ${secret}, PINS: ${secret}.transform((s) => s.split(',').map(Number)) })
    .transform(({ KEY, PINS }) => ({ PINS, bytes: Buffer.from(KEY, 'hex') }))`;
  const env = { KEY: 'c0ffee', PINS: '12,34' };
  const hidden = '<****>';
  assert.deepEqual(server(ZOD, schema).bake('', { env }), {
    PINS: [hidden, hidden],
    bytes: hidden,
  });
});

for (const exported of ['exports.schema = schema', 'module.exports = { schema, other: 1 }']) {
  test(`Zod 3 is read from CommonJS: ${exported}`, () => {
    const module = `const { z } = require('zod/v3');
      const schema = z.object({ TRIES: z.number().positive() });\n${exported};`;
    const target = { schema: './env.cjs#schema', emit: ['cjs'] };
    const box = server(ZOD3, '{}', { 'env.cjs': module }, target);
    box.run('gen');
    const code = "require('./generated/config/load.cjs').load().TRIES + 1";
    assert.equal(box.node(['-p', code], { env: { TRIES: '3' } }).stdout, '4\n');
  });
}
