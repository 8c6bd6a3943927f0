import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { command, project } from '../support/sandbox.js';

const dist = dirname(command);
const bytecode = fs.readdirSync(dist).find((name) => name.endsWith('.bin'));
const saved = fs.readFileSync(join(dist, bytecode));

test('the command does the same with its saved bytecode, with none, and with bytecode that V8 refuses', () => {
  const outcomes = [saved, undefined, Buffer.from('of another Node')].map((bytes) => {
    const box = project({
      files: { 'a.yml': 'pin: 0123\nurl: "é{pin}"' },
      target: { params: { env: ['dev', 'prod'] } },
    });
    for (const name of ['prebake.cjs', 'command.cjs']) {
      box.write({ [`bin/${name}`]: fs.readFileSync(join(dist, name)) });
    }
    if (bytes) {
      box.write({ [`bin/${bytecode}`]: bytes });
    }
    const { status, stdout, stderr } = box.node(['bin/prebake.cjs', 'gen']);
    return { status, stdout, stderr, files: box.snapshot() };
  });
  assert.equal(outcomes[0].status, 0);
  assert.deepEqual(outcomes.slice(1), [outcomes[0], outcomes[0]]);
});

test('V8 is given the bytecode only if it is whole, and was made from this source by this Node', () => {
  const source = fs.readFileSync(join(dist, 'command.cjs'));
  const box = project({
    files: {
      'bin/prebake.cjs': fs.readFileSync(command),
      'spy.cjs': `const vm = require('node:vm');
        vm.Script = class extends vm.Script {
          constructor(...args) { super(...args); console.log('accepted:', !this.cachedDataRejected); }
        };
        if (process.env.OTHER) Object.defineProperty(process, 'config', { value: {} });`,
    },
  });
  const isUsed = (bytes, code = source, env = {}) => {
    box.write({ [`bin/${bytecode}`]: bytes, 'bin/command.cjs': code });
    const { status, stdout } = box.node(['-r', './spy.cjs', 'bin/prebake.cjs', '-V'], { env });
    assert.equal(status, 0);
    assert.doesNotMatch(stdout, /accepted: false/);
    return stdout.includes('accepted: true');
  };
  const damaged = Buffer.from(saved).fill(0, saved.length >> 1, (saved.length >> 1) + 64);
  const patched = source.toString().replace('Print one', 'Print ONE');
  assert.ok(bytecode.includes(process.platform));
  assert.deepEqual(
    [isUsed(saved), isUsed(damaged), isUsed(saved, patched), isUsed(saved, source, { OTHER: '1' })],
    [true, false, false, false],
  );
});
