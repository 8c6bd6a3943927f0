// Go to definition, as TypeScript's own server answers it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { mentions, project, root } from '../../../support/sandbox.js';

const OUT = 'generated/config';

/** For each line of code, `file:line name`: where the name before its last character is defined. */
function findDefinitions(box, imports, lines, file = 'use.ts') {
  box.write({
    'tsconfig.json': { compilerOptions: { module: 'nodenext', lib: ['es2020'], types: [] } },
    [file]: [imports, ...lines].join('\n'),
  });
  const requests = [
    ['open', {}],
    ...lines.map((text, i) => ['definitionAndBoundSpan', { line: i + 2, offset: text.length - 1 }]),
  ].map(([command, more], seq) => {
    const given = { file: box.path(file), ...more };
    return `${JSON.stringify({ seq, type: 'request', command, arguments: given })}\n`;
  });
  const server = join(root, 'node_modules/typescript/lib/tsserver.js');
  const input = requests.join('');
  const { stdout } = box.node([server, '--disableAutomaticTypingAcquisition'], { input });
  const answers = stdout.split('\n').filter((text) => text.includes('"definitionAndBoundSpan"'));
  return answers.map((answer) => {
    const [{ file: path, start, end }] = JSON.parse(answer).body.definitions;
    const name = relative(box.dir, path).replaceAll('\\', '/');
    const line = box.read(name).split('\n')[start.line - 1];
    return `${name}:${start.line} ${line.slice(start.offset - 1, end.offset - 1)}`;
  });
}

function assertDefinitions(box, imports, rows, file) {
  const found = findDefinitions(box, imports, Object.keys(rows), file);
  assert.deepEqual(found, Object.values(rows));
}

test('a key leads to the line that first sets it, in any format', () => {
  const box = project({
    ingredients: ['base.yml', 'more.json', 'more.toml', '{env}.yml'],
    target: { params: { env: ['dev', 'prod'] }, emit: ['ts', 'dts', 'map'] },
    files: {
      'base.yml': `name: Shop
db:
  # The host.
  host: a
  url: 'pg://{db.host}'
  password: !Runtime { env: PASSWORD, secret: true }
  port: !Runtime { env: PORT, default: 1 }
servers:
  - id: 1
  - id: 2
    tls: { ciphers: x }
"log-level": info
`,
      'more.json': '{\n  "cache": {\n    "host": "c"\n  }\n}',
      'more.toml': '[queue]\nhost = "q"\n',
      'dev.yml': 'db:\n  host: b\n',
      'prod.yml': 'db:\n  port: 2\n  replicas: 3\ncache:\n  host: d\n',
    },
  });
  box.run('gen');
  const imports = `import { config, db, params, type DbConfig } from './${OUT}/index.js'; import { load } from './${OUT}/load.js';`;
  const lineOf = (text) => box.read(`${OUT}/types.d.ts`).split(text)[0].split('\n').length;
  assertDefinitions(box, imports, {
    'config.name;': 'base.yml:1 name',
    'config.db;': 'base.yml:2 db',
    'config.db.host;': 'base.yml:4 host',
    'db.url;': 'base.yml:5 url',
    'load().db.password;': 'base.yml:6 password',
    'load().db.port;': 'base.yml:7 port',
    'config.db.replicas;': 'prod.yml:3 replicas',
    'config.servers[0].id;': 'base.yml:9 id',
    'config.servers[0].tls?.ciphers;': 'base.yml:11 ciphers',
    'config["log-level"]': 'base.yml:12 "log-level"',
    'config.cache.host;': 'more.json:3 "host"',
    'config.queue.host;': 'more.toml:2 host',
    'let a: DbConfig;': `${OUT}/types.d.ts:${lineOf('type DbConfig')} DbConfig`,
    'params.env;': `${OUT}/types.d.ts:${lineOf('readonly env')} env`,
  });
});

test('a key that no file sets leads to the schema, from CommonJS too', () => {
  const box = project({
    ingredients: ['a.yml'],
    target: { schema: 'schema.yml', emit: ['cjs', 'map'] },
    files: {
      'schema.yml': `db:
  type: object
  pool: { type: int, default: 5 }
  port: { type: int, default: 1 }
  proxy: { type: string, required: false }
limits:
  type: object
  values: { type: object, most: { type: int } }
`,
      'a.yml': 'db:\n  port: 2\nlimits:\n  api:\n    most: 1\n',
    },
  });
  box.run('gen');
  const rows = {
    'config.db.pool;': 'schema.yml:3 pool',
    'config.db.port;': 'a.yml:2 port',
    'config.db.proxy;': 'schema.yml:5 proxy',
    'config.limits.api.most;': 'a.yml:5 most',
  };
  assertDefinitions(box, `import { config } from './${OUT}/index.cjs';`, rows, 'use.cts');
});

for (const [schema, text, line] of [
  ['schema.ts#Shop', 'export interface Shop {\n  name: string;\n  port?: number;\n}\n', 3],
  [
    'schema.json',
    '{"$schema": "http://json-schema.org/draft-07/schema#", "type": "object", "properties": {\n"name": {"type": "string"},\n"port": {"type": "integer"}}}',
    3,
  ],
  [
    'schema.js#default',
    `import { z } from '${import.meta.resolve('zod')}';\nexport default z.object({\n  name: z.string().default('a'),\n  port: z.number().default(1),\n});\n`,
    1,
  ],
]) {
  test(`under ${schema}, a key leads to its file or else to the schema`, () => {
    const [file] = schema.split('#');
    const box = project({
      ingredients: ['a.yml'],
      target: { schema, emit: ['js', 'map'] },
      files: { [file]: text, 'a.yml': '\nname: b\n' },
    });
    box.run('gen');
    const imports = `import { config } from './${OUT}/index.js';`;
    const found = findDefinitions(box, imports, ['config.name;', 'config.port;']);
    const places = found.map((each) => each.split(' ')[0]);
    assert.deepEqual(places, ['a.yml:2', `${file}:${line}`]);
  });
}

test('a map is never drift, and git is told to pass it by', () => {
  const box = project({ files: { 'a.yml': 'a: 1\n' }, target: { emit: ['ts', 'dts', 'map'] } });
  const map = `${OUT}/types.d.ts.map`;
  box.run('gen');
  mentions(box.read(`${OUT}/.gitignore`), '/types.d.*.map');
  const { 'config/types.d.ts.map': first, ...committed } = box.snapshot();

  box.write({ 'a.yml': '\n\na: 1\n' }).run('check');
  fs.rmSync(box.path(map));
  box.run('check');
  box.run('gen');
  const { 'config/types.d.ts.map': second, ...after } = box.snapshot();
  assert.deepEqual(after, committed);
  assert.notEqual(JSON.parse(second).mappings, JSON.parse(first).mappings);

  box.write({ 'prebake.yaml': { targets: { config: { recipe: 'recipe.yml' } } } }).run('gen');
  assert.deepEqual([box.has(map), box.has(`${OUT}/.gitignore`)], [false, false]);
});

test("a .gitignore of the user's stays", () => {
  const files = { 'a.yml': 'a: 1\n', [`${OUT}/.gitignore`]: '*.map\n' };
  const box = project({ files, ingredients: ['a.yml'], target: { emit: ['dts', 'map'] } });
  box.run('gen');
  assert.equal(box.read(`${OUT}/.gitignore`), '*.map\n');
});

test('map needs declarations', () => {
  const box = project({ files: { 'a.yml': 'a: 1\n' }, target: { emit: ['ts', 'map'] } });
  mentions(box.run('gen', 2).stderr, '`map` maps declarations', 'add `dts`');
});
