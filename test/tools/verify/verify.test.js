import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runAll } from '../../support/batch.js';
import { mentions, project } from '../../support/sandbox.js';
import { LAYERED, PLANT } from '../../stages/startup/support.js';

const service = (emit) =>
  project({
    ...LAYERED,
    target: {
      params: { env: { values: ['dev', 'prod'], from: 'APP_ENV', production: 'prod' } },
      emit,
    },
    files: {
      'base.yml': 'port: !Runtime {env: PORT, default: 80}',
      'prod.yml': 'pin: !Runtime {env: DB__PIN, secret: true}',
      'live.env': `export DB__PIN="${PLANT}\${x}"\n`,
      'dev.env': 'APP_ENV=dev\n',
      'broken.env': `PORT ${PLANT}\nAPP_ENV=${PLANT}\n`,
    },
  });

/** Each row has the words after `verify`, the variables, the exit status and what is printed. */
function verifies(box, rows) {
  const jobs = rows.map(([words, env]) => ({
    cwd: box.dir,
    env,
    args: `verify ${words}`.trim().split(' '),
  }));
  runAll(jobs).forEach(({ status, text }, i) => {
    const [, , expected, ...parts] = rows[i];
    assert.equal(status, expected, text);
    mentions(text, ...parts);
    assert.ok(!text.includes(PLANT), text);
  });
  assert.ok(!box.has('generated'));
}

test('verify lists every missing or bad variable of the variant that would ship', () => {
  verifies(service(), [
    [
      '',
      { PORT: PLANT },
      1,
      'config (env=prod): 2 problems',
      'PORT (port) must be a number',
      'DB__PIN (pin) is not set',
    ],
    ['env=dev', {}, 0, 'config (env=dev)'],
    ['--json', {}, 1, '"ok": false', '"DB__PIN (pin) is not set"'],
    ['--from-file live.env', { PORT: 'only here' }, 0],
    ['--from-file dev.env', {}, 0, 'env=dev'],
    ['--from-file dev.env env=prod', { DB__PIN: 'only here' }, 1, 'DB__PIN'],
    [
      '--from-file broken.env',
      {},
      1,
      'broken.env:1',
      'APP_ENV (the parameter env) must be one of: dev, prod',
    ],
    ['--from-file none.env', {}, 2, 'none.env does not exist'],
  ]);
});

test('with current, the variable of a parameter is needed in production', () => {
  verifies(service(['ts', 'dts', 'current']), [
    ['', {}, 0, 'env=dev'],
    ['', { NODE_ENV: 'production' }, 1, 'APP_ENV (the parameter env) is not set', 'DB__PIN'],
  ]);
});
