import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { hides, json, layered, params } from '../support.js';

/** Each finding as its code and its first place. */
function found(box, status = 1, options = {}) {
  const { findings } = json(box, 'lint', status, options);
  return findings.map(
    ({ code, places: [{ file, line }] }) => `${code} ${file}${line ? `:${line}` : ''}`,
  );
}

test('entries that no variant reaches', () => {
  const recipe = `- ingredients: base.yml
- { env: prdo, ingredients: { values: { password: unreached-1 } } }
- { evn: prod, ingredients: base.yml }
- { env: [dev, prud], ingredients: [] }
- { env: dev, region: us, ingredients: [] }
- { env: [dev, prod], ingredients: [] }
- { else: , ingredients: [] }
- { env: "{env:STAGE}", ingredients: [] }
- { env: qa, ingredients: [] }
`;
  const first = { recipe: 'recipe.yml', params, exclude: [{ env: 'dev', region: 'us' }] };
  const box = new Sandbox({
    'base.yml': 'a: 1',
    'recipe.yml': recipe,
    'prebake.yaml': { targets: { first } },
  });
  const options = { env: { STAGE: 'none' } };
  const at = (...lines) => lines.map((line) => `unreachable-entry recipe.yml:${line}`);
  assert.deepEqual(found(box, 1, options), at(2, 3, 4, 5, 7, 9));
  const { stdout } = box.run('lint', 1, { env: { STAGE: 'none', GITHUB_ACTIONS: 'true' } });
  mentions(
    stdout,
    'no value `prdo`',
    'did you mean `prod`?',
    'did you mean `env`?',
    'always matches',
    '::warning file=recipe.yml,line=2',
  );
  hides(stdout, 'unreached-1');
  box.write({
    'prebake.yaml': {
      targets: { first, second: { recipe: 'recipe.yml', params: { env: ['qa'] } } },
    },
  });
  assert.deepEqual(found(box, 1, options), at(2, 3, 4, 5));
});

test('a target that declares no parameters may be given any', () => {
  const recipe = [{ ingredients: 'base.yml' }, { env: 'prod', ingredients: 'prod.yml' }];
  const box = project({ files: { 'base.yml': 'a: 1', 'prod.yml': 'a: 1', 'recipe.yml': recipe } });
  mentions(box.run('lint').stdout, 'No findings');
});

test('files that nothing selects', () => {
  const emit = ['ts', { template: 'conf/t.hbs', to: 'conf/made.yml' }];
  const box = new Sandbox({
    'prebake.yaml': {
      targets: {
        one: {
          recipe: 'conf/recipe.yml',
          schema: 'conf/types.json5',
          unknownKeys: 'infer',
          params,
          emit,
        },
        two: { recipe: 'two.yml', out: 'conf/out', emit: ['json'] },
      },
    },
    'conf/recipe.yml': [
      {
        ingredients: [
          'base.yml',
          { file: 'env/{env}.yml', optional: true },
          { tagged: 'etc', tags: ['a'], roots: ['.'] },
        ],
      },
    ],
    'conf/types.json5': '{}',
    'conf/t.hbs': 'a: 1',
    'conf/base.yml': 'a: !ParseFile part.yml\nrules: ./rules.json\n',
    'two.yml': [{ ingredients: ['conf/other.yml', 'root.yml'] }],
    ...Object.fromEntries(
      [
        'part.yml',
        'other.yml',
        'x.schema.yml',
        'local.yml',
        'base.yml.example',
        'etc/c.b.yml',
        'env/prdo.yml',
        'old/a.yml',
        'stale.yml',
      ].map((name) => [`conf/${name}`, 'x: 1']),
    ),
    'conf/rules.json': {},
    'conf/tsconfig.json': {},
    'root.yml': 'y: 1',
    'root-old.yml': 'y: 2',
    'some-tool.yml': 'z: 1',
    'docker-compose.yml': 'y: 1',
    'data/items.yml': 'y: 1',
  });
  box.run('gen');
  const files = ['conf/env/prdo.yml', 'conf/old/a.yml', 'conf/stale.yml', 'root-old.yml'];
  assert.deepEqual(
    found(box).sort(),
    files.map((file) => `unused-file ${file}`),
  );
});

test('overrides that change nothing', () => {
  const box = layered(
    {
      'schema.json5': '{ level: { type: "string", default: "info" }, v: { type: "string" } }',
      'base.yml':
        'a: 1\nb: 1\nl: [1]\nm: { x: 1, y: 2 }\nr: "{a}"\nlevel: info\nv: 1.1\nk: 1\ns: { t: 1 }\nw: 1\n',
      'prod.yml':
        'a: 1\nb: 2\nl: !Append [1]\nm: !Replace { x: 1 }\nr: "{a}"\nv: 1.10\nk: &k 1\nj: *k\ns:\n  t: 1\n  u: 2\n',
      'us.yml': 'b: 1\nw: 1 # prebake-ignore\n',
    },
    { schema: 'schema.json5', unknownKeys: 'infer' },
  );
  assert.deepEqual(
    found(box),
    [1, 5, 10].map((line) => `needless-override prod.yml:${line}`),
  );
  box.run('lint --skip needless-override');
});

// Joined here, so that no scanner takes this file for a leak.
const secrets = {
  password: 'hunter2-x',
  clientSecret: 'c9f0f895fb98ab91',
  API_KEY: 'k-41d8cd98f00b',
  pin_password: 86420135,
  a: ['ghp', 'Zq7'.repeat(12)].join('_'),
  b: ['AKIA', 'Q7ZP'.repeat(4)].join(''),
  c: 'postgres://app:s3cr3t-pw@{host}/app',
  d: 'Host=db;Password=n0t-4-you',
  e: ['-----BEGIN RSA', 'PRIVATE KEY-----\nMIIEowIBAAKCAQEA7bq98aa11\n'].join(' '),
};
const harmless = {
  host: 'db',
  db_password: '',
  a_password: 'changeme',
  b_password: '<your password>',
  c_password: '{host}',
  d_password: '${DB_PASSWORD}',
  e_password: null,
  f_password: 'Enter your password',
  g_password: 'xxxxxxxx',
  privateKey: './certs/key.pem',
  tokenUrl: 'https://id.example/token',
  maxTokens: 4096,
  passwordMinLength: 1000,
  existingSecret: 'db-credentials',
  bypass: 'cache-4',
  url: 'postgres://app:{host}@db/app',
};

test('likely secrets are named, and never shown', () => {
  const lines = Object.entries({ ...secrets, ...harmless }).map(
    ([key, value]) => `${key}: ${JSON.stringify(value)}`,
  );
  const more = ['token: !Mask declared-1', 'inner: !ParseFile inner.yml', 'x_token: "{a}"'];
  const box = layered({
    'base.yml': [...lines, ...more].join('\n'),
    'inner.yml': 'env: [{ name: DB_PASSWORD, value: inner-pw-1 }]',
    'prod.yml': `{ host: db, password: ${secrets.password}, a_password: changeme }`,
  });
  const expected = Object.keys(secrets).map((_, i) => `plain-secret base.yml:${i + 1}`);
  assert.deepEqual(
    found(box).filter((each) => each.startsWith('plain')),
    [...expected, 'plain-secret prod.yml:1', 'plain-secret inner.yml:1'],
  );
  const text = box.run('lint', 1).text + box.run('lint --json --skip plain-secret', 1).text;
  mentions(text, '`password` looks like a secret', '`c` looks like a URL with a password');
  hides(
    text,
    'changeme',
    'hunter2',
    'c9f0f',
    '41d8c',
    '86420135',
    'Zq7',
    'Q7ZP',
    's3cr3t',
    'n0t-4',
    'MIIEow',
    'inner-pw',
    'declared-1',
  );
});

test('an invalid project is exit 2', () => {
  mentions(layered({ 'base.yml': 'a: "{gone}"' }).run('lint', 2).stderr, 'missing-reference');
});
