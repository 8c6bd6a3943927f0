import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { codeBlocks } from '../../support/examples.js';
import { command, project, root, Sandbox } from '../../support/sandbox.js';
import { baked, messageOf } from './helpers.js';

test("granular's job: a library's own file under the user's and the deployment's, with tags", () => {
  const box = project({
    files: {
      'lib/config.yaml': `mailer:
  sender: !Placeholder who sends
  host: !Sub \${SMTP_HOST:-localhost}
  banner: !Sub \${$.mailer.sender} via \${/mailer/host}
  log: {format: json, level: info}
  codes: {550: refused}`,
      '.home/.config/mailer.yaml': 'mailer: {log: {format: text}}',
      'deploy.yaml': 'mailer: {sender: ops}\nother: 1',
    },
    ingredients: [
      'lib/config.yaml',
      '~/.config/mailer.yaml',
      { file: 'mailer.yaml', optional: true },
      { locations: 'EXTRA' },
    ],
    target: { base: 'mailer' },
  });
  assert.deepEqual(box.bake('', { env: { SMTP_HOST: 'mx', EXTRA: 'deploy.yaml' } }), {
    sender: 'ops',
    host: 'mx',
    banner: 'ops via mx',
    log: { format: 'text', level: 'info' },
    codes: { 550: 'refused' },
  });
});

test("configureight's job: folders overlay, and then patterns, expressions and scripts are filled in", () => {
  const box = new Sandbox({
    'prebake.yaml': {
      scripts: { tag: [process.execPath, '-p', '"v-" + process.argv[1]'] },
      functions: ['int', 'upper'],
    },
    'common/vars.yaml': 'shift: 0\nworkers: "4"\nqueue: amqp://${user}@${broker}/${stage.name}',
    'stages/qa/vars.json': [
      { key: 'stage.name', value: 'qa' },
      { key: 'shift', value: 100 },
      { key: 'broker', value: 'mq' },
    ],
    'apps/billing/vars.yaml': `user: billing\nport: $(7000+\${shift})\nthreads: $(int(\${workers}))
banner: $(\${stage.name}.upper())\nimage: $[tag:\${user} \${port}]`,
  });
  assert.deepEqual(
    box.bake('-p common -p stages/qa -p apps/billing --only queue,port,threads,banner,image'),
    {
      queue: 'amqp://billing@mq/qa',
      port: 7100,
      threads: 4,
      banner: 'QA',
      image: 'v-billing 7100',
    },
  );
});

test('a `gen` with references and tags, but no expression, search, script or module, loads nothing for them', () => {
  const box = project({
    files: {
      'a.yml': 'a: 1\nb: ${a}\nc: !Ref $.a',
      'spy.cjs': `const Module = require('module'), { require: load } = Module.prototype;
        Module.prototype.require = function (name) { console.log(name); return load.call(this, name); };`,
    },
    ingredients: ['a.yml'],
    target: { references: 'dollar' },
  });
  const loaded = () => box.node(['-r', './spy.cjs', command, 'gen']).stdout.split(/\r?\n/);
  const heavy = (names) => names.filter((name) => ['jsep', 'json-p3', 'jiti'].includes(name));
  assert.deepEqual(heavy(loaded()), []);
  box.write({ 'a.yml': 'a: {x: $(1)}\nb: !Ref $..x' });
  assert.deepEqual([...new Set(heavy(loaded()))], ['jsep', 'json-p3']);
});

test('the examples of docs/reference/values.md give what it shows', () => {
  const files = Object.fromEntries(
    codeBlocks('docs/reference/values.md').flatMap(({ file, code }) =>
      file ? [[file, code]] : [],
    ),
  );
  for (const [name, references] of Object.entries({
    braces: 'braces',
    expressions: 'dollar',
    tags: 'braces',
  })) {
    assert.deepEqual(
      baked({ files, ingredients: `${name}.yml`, references }),
      JSON.parse(files[`${name}.json`]),
    );
  }
});

test('docs/reference/values.md lists every function', () => {
  const page = fs.readFileSync(join(root, 'docs/reference/values.md'), 'utf8');
  const hint = messageOf(() => baked({ values: { a: '$(zzzzzz())' }, references: 'dollar' })).split(
    'hint:',
  )[1];
  const names = Array.from(hint.matchAll(/`(\w+)`/g), ([, name]) => name);
  assert.ok(names.length > 40);
  assert.deepEqual(
    names.filter((name) => !page.includes(`\`${name}(`)),
    [],
  );
});
