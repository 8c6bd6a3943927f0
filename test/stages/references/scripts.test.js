import assert from 'node:assert/strict';
import fs from 'node:fs';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { test } from 'node:test';
import { notOnWindows } from '../../support/platform.js';
import { mentions, project } from '../../support/sandbox.js';
import { libraryCases } from './helpers.js';

const node = (code) => [process.execPath, '-e', code, '--'];
const echo = node('console.log(JSON.stringify(process.argv.slice(1)))');
const dollar = { references: 'dollar' };

libraryCases(
  {
    'the argument is one word, and no shell sees it': {
      values: { v: 'a; "b" $HOME *', it: '$[echo:${v} [c]]', none: '$[echo:]', same: '$[echo]' },
      scripts: { echo },
      gives: { it: '["a; \\"b\\" $HOME * [c]"]', none: '[]', same: '[]' },
    },
    'a command as text, from the root, less one line end': {
      files: {
        'sub/a.yml': 'it: $[say:x]',
        'my tools/say.cjs': 'console.log(process.argv.slice(2).join("|") + "\\n")',
      },
      scripts: { say: `"${process.execPath}" 'my tools/say.cjs' a  ""` },
      gives: { it: 'a||x\n' },
    },
    'a non-zero exit, with what it said': {
      values: { it: '$[bad]' },
      scripts: { bad: node('console.error("no luck"); process.exit(3)') },
      fails: ['`bad` exited with status 3: no luck'],
    },
    'no such program': {
      values: { it: '$[a]' },
      scripts: { a: 'no-such-program-here' },
      fails: ['no program'],
    },
    'no such alias': {
      values: { it: '$[ecko:]' },
      scripts: { echo },
      fails: ['did you mean `echo`'],
    },
    'an empty command': {
      values: { it: '$[a]' },
      scripts: { a: [] },
      fails: ['must be a command'],
    },
    'an open quote': { values: { it: '$[a]' }, scripts: { a: 'x "y' }, fails: ['not closed'] },
    'a NUL character': { values: { it: '$[echo:\0]' }, scripts: { echo }, fails: ['NUL'] },
    'too much output': {
      values: { it: '$[a]' },
      scripts: { a: node('console.log("x".repeat(1e6))') },
      limits: { fileSize: 1000 },
      fails: ['limits.fileSize'],
    },
    'a start-up key as the argument': {
      files: { 'a.yml': 'k: !Runtime {default: x}\nit: $[echo:${k}]' },
      scripts: { echo },
      fails: ['start-up key'],
    },
  },
  dollar,
);

test('it runs once for all variants, and `check` names it', () => {
  const count = node(
    'fs.appendFileSync("runs", "x"); console.log(fs.readFileSync("runs", "utf8"))',
  );
  const box = project({
    files: { 'a.yml': 'a: $[count]\nb: $[count:]-${param:env}' },
    target: { ...dollar, params: { env: ['dev', 'prod'] } },
    settings: { scripts: { count } },
  });
  mentions(box.run('gen --log-level debug').stderr, 'run the script `count`');
  assert.equal(box.read('runs'), 'x');
  mentions(box.run('check', 1).text, 'the script `count`');
});

test(
  'the time-out ends a script that ignores signals, and its child',
  notOnWindows('has no process groups'),
  async () => {
    const box = project({
      files: {
        'a.yml': 'a: $[hang]',
        'hang.sh': `trap '' TERM\n"$1" child.cjs &\nwait`,
        'child.cjs': `const server = require('net').createServer().listen(0, '127.0.0.1', () =>
        require('fs').writeFileSync('port', String(server.address().port)));
        setTimeout(() => process.exit(), 60000);`,
      },
      ingredients: ['a.yml'],
      target: dollar,
      settings: {
        scripts: { hang: { command: ['sh', 'hang.sh', process.execPath], timeout: 3000 } },
      },
    });
    mentions(box.run('bake', 2).stderr, 'timed out after 3000 ms', 'a.yml:1');
    const outcome = await new Promise((resolve) => {
      const socket = connect(Number(box.read('port')), '127.0.0.1', () =>
        resolve(socket.destroy() && 'still running'),
      );
      socket.on('error', ({ code }) => resolve(code));
    });
    assert.equal(outcome, 'ECONNREFUSED');
  },
);

test(
  'on Windows a batch file goes through cmd.exe, but not an argument that it would interpret',
  notOnWindows('cannot run the shell script that stands in for cmd.exe'),
  () => {
    const box = project({
      files: {
        'a.yml': 'a: $[tool:two words]',
        'bin/tool.cmd': '',
        'cmd.sh': '#!/bin/sh\necho "$@"',
        'windows.cjs': `Object.defineProperty(process, 'platform', { value: 'win32' });`,
      },
      ingredients: ['a.yml'],
      target: dollar,
      settings: { scripts: { tool: 'tool -v' } },
    });
    fs.chmodSync(box.path('cmd.sh'), 0o755);
    const env = {
      PATH: box.path('bin'),
      ComSpec: box.path('cmd.sh'),
      NODE_OPTIONS: '-r ./windows.cjs',
    };
    assert.equal(
      box.bake('', { env }).a,
      `/d /s /c ""${box.path('bin/tool.cmd')}" "-v" "two words""`,
    );
    mentions(
      box.write({ 'a.yml': 'a: $[tool:a & b]' }).run('bake', 2, { env }).stderr,
      'is a batch file',
    );
  },
);

for (const [whom, sign] of Object.entries({ 'the process group': -1, 'the command alone': 1 })) {
  test(
    `SIGINT to ${whom} ends a running script, and that script's child`,
    notOnWindows('has no process groups'),
    async (t) => {
      const server = createServer();
      await once(server.listen(0, '127.0.0.1'), 'listening');
      t.after(() => server.close());
      const box = project({
        files: {
          'a.yml': 'a: $[hang]',
          'hang.sh': `trap '' INT\n"$1" child.cjs &\nwait`,
          'child.cjs': `process.on('SIGINT', () => {});
          require('net').connect(${server.address().port}, '127.0.0.1');
          setTimeout(() => { require('fs').writeFileSync('survived', ''); process.exit(); }, 20000);`,
        },
        ingredients: ['a.yml'],
        target: dollar,
        settings: {
          scripts: { hang: { command: ['sh', 'hang.sh', process.execPath], timeout: 60_000 } },
        },
      });
      const child = box.start('bake', { detached: true });
      const [socket] = await once(server, 'connection');
      process.kill(sign * child.pid, 'SIGINT');
      await once(socket.resume(), 'close');
      assert.equal(box.has('survived'), false);
    },
  );
}
