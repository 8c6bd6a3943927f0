// With the real `sops` and `age-keygen`, which must be on the PATH. conda-forge has them as
// `go-sops` and `age`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { mentions, project } from '../../../support/sandbox.js';
import { importModule } from '../../../support/typescript.js';

const PLANT = 'Zq7xkPlanted';
const keygen =
  (...args) =>
  (input) =>
    execFileSync('age-keygen', args, { input, stdio: 'pipe' }).toString();
const key = keygen()();
const recipient = keygen('-y')(key).trim();
const withKey = { env: { SOPS_AGE_KEY: key } };

/** A project whose `secrets` are encrypted in place, with these flags of sops. */
function encrypted(secrets, { flags = [], files, ...setup } = {}) {
  const box = project({
    files: {
      'base.yml': 'db: {host: h, token: !Runtime {env: TOKEN, secret: true, default: t}}',
      ...files,
      ...secrets,
    },
    ingredients: ['base.yml', ...Object.keys(secrets).map((sops) => ({ sops }))],
    ...setup,
  });
  for (const name of Object.keys(secrets)) {
    execFileSync(
      'sops',
      ['--encrypt', '--in-place', '--age', recipient, ...flags, name],
      box.options(),
    );
  }
  return box;
}

const YAML = `# Why.
db:
  pin: "${PLANT} {a} \${b} #c"
  port: 5432
  tls: true
  zone_unencrypted: eu
keys:
  # The old one.
  - one
  - "two\\nlines"
`;
const db = {
  host: 'h',
  token: 't',
  pin: `${PLANT} {a} \${b} #c`,
  port: 5432,
  tls: true,
  zone_unencrypted: 'eu',
};

test('gen needs no key, and run gives load what bake gives', async () => {
  const box = encrypted({ 'a.enc.yml': YAML });
  assert.equal(box.run('gen').stderr.includes('warning'), false);
  box.run('check');
  const baked = box.bake('--reveal', withKey);
  assert.deepEqual(baked, { db, keys: ['one', 'two\nlines'] });
  const { stdout } = box.run(
    ['run', '--', process.execPath, '-p', 'JSON.stringify(process.env)'],
    0,
    withKey,
  );
  const { load } = await importModule(box, 'generated/config/load.ts');
  assert.deepEqual(load(JSON.parse(stdout)), baked);
});

test('no command shows a secret or writes it, though the key is at hand', () => {
  const box = encrypted(
    { 'a.enc.yml': YAML },
    { target: { emit: ['ts', 'dts', 'json', 'docs', 'schema'] } },
  );
  const commands = [
    'gen --log-level debug',
    'bake --log-level debug',
    'bake --format env',
    'explain db',
    'report -o -',
    'shop',
    'lint',
  ];
  const printed = commands.map((words) => box.run(words, 0, withKey).text);
  assert.doesNotMatch([...printed, ...Object.values(box.snapshot())].join(), /Zq7xk|ENC\[/);
});

for (const [name, text, expected, flags] of [
  ['a.enc.json', '{"db": {"pin": "007", "port": 1}}', { pin: '007', port: 1 }],
  ['a.enc.env', '# Why.\nDB__HOST=a#b\\nc\nTOKEN="x y"\n', { host: 'a#b\nc', token: 'x y' }],
  [
    'loose.enc.env',
    'export DB__HOST = "a # b" # why\r\nTOKEN = x y # why\r\nDB__A=`#q`\r\nDB__B="a"b"\r\nDB__C= # none\r\nDB__D=# none\nDB__E=#e\n',
    { host: 'a # b', token: 'x y', A: '#q', B: 'a"b', C: '', D: '', E: '#e' },
  ],
  ['two.enc.yml', 'db: {a: one}\n---\ndb: {b: two}\n', { a: 'one', b: 'two' }],
  [
    'part.enc.yml',
    'db: {pin: p, zone: eu}',
    { pin: 'p', zone: 'eu' },
    ['--encrypted-regex', '^pin$'],
  ],
]) {
  test(`${name} is decrypted`, () => {
    const { stdout, stderr } = encrypted({ [name]: text }, { flags }).run(
      'bake --reveal',
      0,
      withKey,
    );
    assert.deepEqual(
      [JSON.parse(stdout), stderr],
      [{ db: { host: 'h', token: 't', ...expected } }, ''],
    );
  });
}

test('only the variant that is asked for is decrypted, and a missing secret is told of', () => {
  const box = encrypted(
    { 'dev.enc.yml': 'a: x\nb: y', 'prod.enc.yml': 'a: z' },
    { ingredients: [{ sops: '{env}.enc.yml' }], target: { params: { env: ['dev', 'prod'] } } },
  );
  mentions(box.run('gen').stderr, 'missing-secret', 'prod.enc.yml lacks the secret `b`');
  const { stderr } = box.run('bake env=prod --log-level debug', 0, withKey);
  assert.deepEqual(stderr.match(/decrypt .*/g), ['decrypt prod.enc.yml']);
});

for (const [name, tamper] of Object.entries({
  'a value in the clear is changed': (text) => text.replace(': eu', ': us'),
  'a secret is removed': (text) => text.replace(/ +tls: .*\n/, ''),
  'a secret is moved to another key': (text) => text.replace(' pin:', ' other:'),
  'a secret is added by hand': (text) => `added: ${PLANT}\n${text}`,
})) {
  test(`a file is refused where ${name}`, () => {
    const box = encrypted({ 'a.enc.yml': YAML });
    box.write({ 'a.enc.yml': tamper(box.read('a.enc.yml')) });
    for (const words of [
      ['bake', '--reveal'],
      ['run', '--', process.execPath, '-p', '"started"'],
    ]) {
      const { stdout, stderr } = box.run(words, 2, withKey);
      mentions(stderr, 'a.enc.yml cannot be decrypted', 'integrity');
      assert.deepEqual(
        [stdout, stderr.includes(PLANT), stderr.match(/^error/gm).length],
        ['', false, 1],
      );
    }
  });
}

test('another key, or none, is told from a changed file', () => {
  const box = encrypted({ 'a.enc.yml': YAML });
  for (const env of [{}, { SOPS_AGE_KEY: keygen()() }]) {
    mentions(box.run('bake', 2, { env }).stderr, 'none of its keys is at hand');
  }
});

test('as an ordinary ingredient it is refused once, with the remedy', () => {
  const { stderr } = encrypted({ 'a.enc.env': 'A=1\nB=2\n' }, { ingredients: ['a.enc.env'] }).run(
    'gen',
    2,
  );
  mentions(stderr, '{ sops: <path> }');
  assert.equal(stderr.match(/^error/gm).length, 1);
});

for (const [name, text, type] of [
  ['.env.production', 'A=1\n', 'dotenv'],
  ['a.enc.yml', 'a: 1\n', 'yaml'],
]) {
  test(`${name}, encrypted as one value, is refused with the flag that mends it`, () => {
    const box = encrypted(
      { [name]: text },
      { flags: ['--input-type=binary', '--output-type=binary'] },
    );
    mentions(box.run('gen', 2).stderr, 'as one value', `--input-type ${type}`);
  });
}

test('a long integer reaches the program under run', () => {
  const box = encrypted(
    { 's.yml': 'id: 123456789012345678\nshort: 5', 's.json': '{"large": 123456789012345680}' },
    { target: { emit: ['js'] } },
  );
  box.run('gen');
  const code = `import('./generated/config/load.js').then(({ load }) => console.log(load().id, load().short, load().large))`;
  const { stdout } = box.run(['run', '--', process.execPath, '-e', code], 0, withKey);
  assert.equal(stdout, '123456789012345678n 5 123456789012345680\n');
});
