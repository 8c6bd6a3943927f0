import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { command, project } from '../support/sandbox.js';

const dist = dirname(command);
const BYTECODE = fs.readdirSync(dist).find((name) => /^command-.*\.bin$/.test(name));
const CACHED = `node_modules/.cache/prebake/bytecode/${BYTECODE}`;
const built = fs.readFileSync(join(dist, BYTECODE));

// Says of each file that the launcher compiles whether V8 took bytecode for it.
const SPY = `const vm = require('node:vm');
  vm.Script = class extends vm.Script {
    constructor(code, options) {
      super(code, options);
      const state = { true: 'refused', false: 'accepted', undefined: 'compiled' };
      const line = [options.filename.slice('prebake/dist/'.length), state[this.cachedDataRejected]];
      require('node:fs').writeSync(3, JSON.stringify(line) + '\\n');
    }
  };
  if (process.env.OTHER_NODE) Object.defineProperty(process, 'config', { value: {} });`;

/** A project with its own copy of the command in `bin/`, without the bytecode of the build. */
function install(settings = {}) {
  const box = project({ files: { 'a.yml': 'pin: 0123\nurl: "é{pin}"' }, ...settings });
  const filter = (path) => !path.endsWith('.map');
  for (const name of ['prebake.cjs', 'command.cjs', 'parts']) {
    fs.cpSync(join(dist, name), box.path(`bin/${name}`), { recursive: true, filter });
  }
  return box.write({ 'spy.cjs': SPY });
}

/** Runs that copy with no output on disk. `scripts` has the state of each file that it loaded. */
function launch(box, { args = ['gen'], env, nodeArgs = [], cwd = '.' } = {}) {
  fs.rmSync(box.path('generated'), { recursive: true, force: true });
  const { status, stdout, stderr, output } = box.node(
    [...nodeArgs, '-r', box.path('spy.cjs'), box.path('bin/prebake.cjs'), ...args],
    {
      cwd,
      env: { XDG_CACHE_HOME: box.path('home'), LOCALAPPDATA: box.path('home'), ...env },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    },
  );
  assert.equal(status, 0, stderr);
  const scripts = Object.fromEntries(output[3].trim().split('\n').map(JSON.parse));
  return { printed: stdout + stderr, scripts, state: scripts['command.cjs'] };
}

test('the first gen saves the bytecode for the next, which gives the same result', () => {
  const box = install({ target: { emit: ['ts', 'json'] } });
  launch(box, { args: ['gen', '--help'] });
  assert.ok(!box.has(CACHED));
  const [first, next] = [1, 2].map(() => ({ ...launch(box), files: box.snapshot() }));
  assert.ok(Object.keys(first.scripts).length > 1);
  assert.deepEqual(new Set(Object.values(first.scripts)), new Set(['compiled']));
  assert.deepEqual(new Set(Object.values(next.scripts)), new Set(['accepted']));
  assert.deepEqual([next.printed, next.files], [first.printed, first.files]);
});

test('V8 is given bytecode only if it is whole, and was made from this source by this Node', () => {
  const box = install();
  const source = box.read('bin/command.cjs');
  const findState = (bytes, code = source, env = {}) => {
    box.write({ [`bin/${BYTECODE}`]: bytes, 'bin/command.cjs': code });
    return launch(box, { args: ['-V'], env }).state;
  };
  const damaged = Buffer.from(built).fill(0, built.length >> 1, (built.length >> 1) + 64);
  assert.ok(BYTECODE.includes(process.platform));
  assert.deepEqual(
    [
      findState(built),
      findState(damaged),
      findState(built, source.replace('var ', 'var\t')),
      findState(built, source, { OTHER_NODE: '1' }),
    ],
    ['accepted', 'compiled', 'compiled', 'compiled'],
  );
});

test('bytecode that is cut short, or that V8 refuses under other options, is saved anew', () => {
  const box = install().write({ [CACHED]: built.subarray(0, 1000) });
  const runs = [[], [], ['--no-opt'], ['--no-opt']];
  assert.deepEqual(
    runs.map((nodeArgs) => launch(box, { nodeArgs }).state),
    ['compiled', 'accepted', 'refused', 'accepted'],
  );
});

test("where the cache cannot be written the user's own serves, and with neither gen still works", () => {
  const box = install().write({ 'node_modules/.cache': 'a file', home: 'a file' });
  assert.deepEqual([launch(box).state, launch(box).state], ['compiled', 'compiled']);
  fs.rmSync(box.path('home'));
  assert.deepEqual([launch(box).state, launch(box).state], ['compiled', 'accepted']);
});

test('bytecode in a project that prebake is not installed in is never run', () => {
  const box = install().write({ [`other/${CACHED}`]: built });
  assert.equal(launch(box, { args: ['-V'], cwd: 'other' }).state, 'compiled');
});

test('gen loads no other command, and no kind of source, format or schema that is not used', () => {
  const listParts = (box) => Object.keys(launch(box).scripts).filter((name) => name.includes('/'));
  assert.deepEqual(listParts(install()), []);
  const box = install({ files: { 'a.properties': 'a=1' }, ingredients: ['a.properties'] });
  assert.deepEqual(listParts(box), ['parts/on-use-properties.cjs']);
});

test('the parts that a gen loads, and their bytecode, are none of its inputs', () => {
  const box = install({ files: { 'a.properties': 'a=1' }, ingredients: ['a.properties'] });
  launch(box);
  const stdio = ['ignore', 'pipe', 'pipe', 'pipe'];
  const env = { XDG_CACHE_HOME: box.path('home'), LOCALAPPDATA: box.path('home') };
  const again = box.node(['-r', './spy.cjs', 'bin/prebake.cjs', 'gen'], { env, stdio });
  assert.deepEqual([again.status, again.output[3]], [0, '']);
});
