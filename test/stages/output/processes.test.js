import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { notOnWindows } from '../../support/platform.js';
import { command, mentions } from '../../support/sandbox.js';
import { sweep } from '../../support/sweep.js';
import interfere from './interfere.cjs';
import { app, everything, gen, OUT, refuses, targetsOf } from './support.js';

const hook = fileURLToPath(new URL('interfere.cjs', import.meta.url));
const settings = (env) => ({
  emit: ['json', { template: 'site.hbs', to: 'site/{env}.conf' }],
  params: { env },
});
const first = () =>
  app(settings(['dev']), {
    'site.hbs': '{{config.host}}, and text enough to be cut short\n',
    'site/mine': 'mine',
  });

const situations = {
  'a first run': async () => first(),
  'a run that changes, adds and removes files': async () => {
    const box = first();
    await gen(box);
    return box.write(targetsOf(settings(['prod'])));
  },
};

/**
 * Tries each change that `gen` makes to the disk, until `attempt` says that there is none with that
 * number.
 */
async function atEveryStep(prepare, attempt) {
  const model = await prepare();
  const before = everything(model);
  await gen(model);
  const after = everything(model);
  let step = 1;
  while (await attempt({ box: await prepare(), step, before, after })) {
    step += sweep(4, 1);
  }
  assert.ok(step > 6, `only ${step - 1} steps`);
}

for (const [name, prepare] of Object.entries(situations)) {
  test(`${name}, killed at any point, leaves whole files and loses track of none`, () =>
    atEveryStep(prepare, async ({ box, step, before, after }) => {
      const { status, stderr } = box.node(['--require', hook, command, 'gen'], {
        env: { KILL_AT: String(step) },
      });
      assert.equal(stderr, '');
      for (const [file, text] of Object.entries(everything(box)).filter(
        ([file]) => !file.includes('.tmp'),
      )) {
        if (file.endsWith('.prebake.json')) {
          JSON.parse(text);
        } else {
          assert.ok(text === before[file] || text === after[file], `${file} is half written`);
        }
      }
      // The next run wants other files again, so it must know all that the killed one wrote.
      const wanted = first();
      for (const each of [wanted, box]) {
        await gen(each.write(targetsOf(settings(['qa']))));
      }
      assert.deepEqual(everything(box), everything(wanted));
      return status !== 0;
    }));

  test(`${name}, overtaken at any point by another process, succeeds with it`, () =>
    atEveryStep(prepare, async ({ box, step, after }) => {
      const stop = interfere(step, () => box.run('gen'));
      await gen(box);
      assert.deepEqual(everything(box), after);
      return stop();
    }));

  test(`${name}, on a disk that fails at any point, is all or nothing`, () =>
    atEveryStep(prepare, async ({ box, step, before, after }) => {
      const stop = interfere(step, () => assert.fail(new Error('no space left')));
      const error = await gen(box).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error) {
        mentions(error.message, 'error[unwritable]', 'no space left');
      }
      assert.deepEqual(everything(box), error ? before : after);
      return stop();
    }));
}

test('a run succeeds when another one writes a new file that it has just found absent', async (t) => {
  const box = app();
  await gen(box);
  box.write(targetsOf({ params: { env: ['dev', 'prod', 'qa'] } }));
  const { lstatSync } = fs;
  let other;
  t.mock.method(fs, 'lstatSync', (path, ...rest) => {
    try {
      return lstatSync(path, ...rest);
    } finally {
      if (String(path).endsWith('qa.ts')) {
        other ??= box.run('gen');
      }
    }
  });
  await gen(box);
  mentions(other.stdout, 'qa.ts');
  box.run('check');
});

test("a user's file is kept where a folder that is renamed would replace it, as on Windows", async (t) => {
  const box = app({}, { generated: 'mine' });
  const { renameSync } = fs;
  t.mock.method(fs, 'renameSync', (from, to) => {
    fs.rmSync(to, { force: true });
    renameSync(from, to);
  });
  await refuses(box, 'unwritable', 'a file stands where');
});

test('several runs at once all succeed', async () => {
  const target = { params: { env: Array.from({ length: 100 }, (_, i) => `e${i}`) } };
  const [box, model] = [app(target), app(target)];
  await Promise.all([box.runAsync('gen'), box.runAsync('gen'), box.runAsync('gen'), gen(model)]);
  assert.deepEqual(everything(box), everything(model));
});

test(
  'a folder that cannot be written changes nothing',
  notOnWindows('has no modes on folders'),
  async () => {
    const box = app();
    await gen(box);
    // Root may write anywhere, so the command gives that up once it has started.
    box.write({
      'base.yml': 'port: 2\n',
      'drop.cjs': `const fs = require('fs'), write = fs.writeFileSync;
    fs.writeFileSync = (...args) => (process.getuid() === 0 && process.setuid(65534), write(...args));`,
    });
    fs.chmodSync(box.path('..'), 0o755);
    for (const folder of ['.', 'generated', OUT]) {
      fs.chmodSync(box.path(folder), 0o777);
    }
    fs.chmodSync(box.path(`${OUT}/variants`), 0o555);
    const before = everything(box);
    const { status, stderr } = box.node(['--require', './drop.cjs', command, 'gen']);
    fs.chmodSync(box.path(`${OUT}/variants`), 0o755);
    mentions(stderr, 'error[unwritable]', `${OUT}/variants/dev.ts`, 'permission denied');
    assert.deepEqual([status, everything(box)], [2, before]);
  },
);
