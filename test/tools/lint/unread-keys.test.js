import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Sandbox } from '../../support/sandbox.js';
import { json } from '../support.js';

const VALUES = 'db: { host: h, port: 1 }\nname: n\n';
const reads = "import { name } from '$/index.js'; f(name);";

// Each row is a target of one project, so TypeScript loads once. `$` is the target's output.
const rows = {
  property: {
    code: "import { config } from '$/index.js'; f(config.db.host);",
    unread: ['db.port', 'name'],
  },
  constant: {
    code: "import { db as d } from '$/index.js'; f(d['port'], x.d);",
    unread: ['db.host', 'name'],
  },
  namespace: {
    code: "import * as all from '$'; f(all.config.name.length, all.params);",
    unread: ['db'],
  },
  destructured: {
    code: "import { config } from '$/index.js'; const { db: { host } } = config; f({ host });",
    unread: ['db.port', 'name'],
  },
  alias: {
    code: "import { config } from '$/variants/a.js'; const d = config.db!; f(d?.port);",
    unread: ['db.host', 'name'],
  },
  commonJs: {
    file: 'a.cjs',
    code: "const { db } = require('$/index.cjs'); f(db.host);",
    unread: ['db.port', 'name'],
  },
  jsx: {
    file: 'a.tsx',
    code: "import { db } from '$'; export default <A {...db} />;",
    unread: ['name'],
  },
  tsconfigPath: {
    code: "import { name } from '@out/tsconfigPath/index.js'; f(name);",
    unread: ['db'],
  },
  passed: { code: "import { config } from '$/index.js'; f(config.db);", unread: ['name'] },
  spread: { code: "import { config } from '$/index.js'; f({ ...config });", unread: [] },
  rest: {
    code: "import { db } from '$/index.js'; const { host, ...rest } = db;",
    unread: ['name'],
  },
  computed: { code: "import { config } from '$/index.js'; f(config.db[key]);", unread: ['name'] },
  method: { code: "import { db } from '$/index.js'; db.hasOwnProperty(key);", unread: ['name'] },
  exported: {
    code: "import { config } from '$/index.js'; export const d = config.db;",
    unread: ['name'],
  },
  exportedLater: { code: "import { db } from '$/index.js'; export { db as d };", unread: ['name'] },
  reExported: { code: "export { db } from '$/index.js';", unread: ['name'] },
  allExported: { code: `${reads} export * from '$/index.js';`, unread: [] },
  loaded: {
    code: "import { load } from '$/load.js'; const c = load(); f(c.db);",
    unread: ['name'],
  },
  selected: {
    code: `${reads} import { select } from '$/all.js'; export default select(p);`,
    unread: [],
  },
  byPath: {
    code: "import { get, name } from '$/current.js'; f(get('db.host'), name);",
    unread: ['db.port'],
  },
  byDefaultExport: {
    code: "import c from '$/current.js'; f(c.has('name') && c.get<number>('db.port'));",
    unread: ['db.host'],
  },
  byAnyPath: { code: "import { get } from '$/current.js'; f(get(path));", unread: [] },
  getterPassed: { code: "import { get } from '$/current.js'; paths.map(get);", unread: [] },
  awaited: { code: "const { db } = await import('$/index.js'); f(db);", unread: ['name'] },
  promised: { code: `${reads} import('$/index.js').then(f);`, unread: [] },
  dynamic: { code: `${reads} import(\`$/variants/\${env}.js\`);`, unread: [] },
  bundlerAlias: {
    code: `${reads} import { mine } from '~config'; f(mine);`,
    values: 'name: n\nmine: 1\nx: 1',
    unread: ['x'],
  },
  otherImports: {
    code: `${reads} import e from 'express'; import u from '@/logo.svg'; e(u);`,
    unread: ['db'],
  },
  vue: { code: reads, more: { 'A.vue': "<script>import { db } from '$'</script>" }, unread: [] },
  template: { code: reads, emit: [{ template: 't.hbs', to: 't.conf' }, 'ts'], unread: [] },
  referred: {
    code: reads,
    values: 'db: { host: h, port: 1 }\nname: "{db.host}"',
    unread: ['db.port'],
  },
  searched: { code: reads, values: 'db: { host: h }\nname: !Ref $..host', unread: [] },
  secretFallback: {
    code: reads,
    values: 'name: n\nx: 1\ny: 1\npw: !Runtime { secret: true, default: "{x}" }',
    unread: ['y'],
  },
  typesOnly: { code: "import type { Config } from '$/index.js'; let c: Config;", unread: [] },
  noProgram: { code: "import fs from 'node:fs';", unread: [] },
};

const files = {
  't.hbs': '{{config.db.host}}',
  'tsconfig.json': { compilerOptions: { paths: { '@out/*': ['./generated/*'] } } },
};
const targets = {};
for (const [name, { file = 'a.ts', code, more, values = VALUES, emit }] of Object.entries(rows)) {
  targets[name] = { recipe: `recipes/${name}.json`, emit };
  Object.assign(files, {
    [`recipes/${name}.json`]: [{ ingredients: `${name}.yml` }],
    [`recipes/${name}.yml`]: values,
  });
  for (const [own, text] of Object.entries({ [file]: code, ...more })) {
    files[`src/${name}/${own}`] = text.replace(/\$(?=[/'])/g, `../../generated/${name}`);
  }
}
const { findings } = json(new Sandbox({ ...files, 'prebake.yaml': { targets } }), 'lint', 1);

for (const [name, { unread }] of Object.entries(rows)) {
  test(name, () => {
    const own = findings.filter(({ places }) => places[0].file === `recipes/${name}.yml`);
    assert.deepEqual(
      own.map(({ message }) => message),
      unread.map((key) => `the program never reads \`${key}\``),
    );
  });
}

test('a key that another target reads from the same file is needed, as is all that a package exports', () => {
  const box = new Sandbox({
    'prebake.yaml': { targets: { a: { recipe: 'recipe.yml' }, b: { recipe: 'recipe.yml' } } },
    'recipe.yml': [{ ingredients: 'base.yml' }],
    'base.yml': VALUES,
    'main.ts':
      "import { name } from './generated/a/index.js'; import { db } from './generated/b/index.js'; f(name, db.host);",
  });
  const messages = json(box, 'lint', 1).findings.map(({ message }) => message);
  assert.deepEqual(messages, ['the program never reads `db.port`']);
  box.write({ 'package.json': { exports: { './a': './generated/a/index.js' } } }).run('lint');
});

function site(files) {
  return new Sandbox({
    'prebake.yaml': { targets: { config: { recipe: 'recipe.yml' } } },
    'recipe.yml': '- ingredients: values.yml',
    'values.yml': `${VALUES}VITE_TITLE: t\n`,
    ...files,
  });
}

test('a placeholder in a page is a read', () => {
  const box = site({
    'main.js': reads.replace('$', './generated/config'),
    'index.html': '<title>%VITE_TITLE%</title><p style="width:5%">%config.db.host%</p>',
  });
  const { findings, unchecked } = json(box, 'lint', 1);
  assert.deepEqual(
    findings.map(({ message }) => message),
    ['the program never reads `db.port`'],
  );
  assert.deepEqual(unchecked, []);
});

test('lint says why it could not look, unless it was not to', () => {
  const box = site({});
  assert.match(box.run('lint').stderr, /could not look for unread keys in `config`: no code/);
  assert.equal(box.run('lint --skip unread-key').stderr, '');
  box.write({ 'main.js': "import { config } from './generated/config/index.js';\nstart(config);" });
  assert.match(box.run('lint').stderr, /main\.js:2 may read any of its keys/);
});
