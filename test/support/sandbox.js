import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInProcess } from './in-process.js';
import { isWine } from './platform.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const command = join(root, 'dist/prebake.cjs');

const base = fs.realpathSync.native(fs.mkdtempSync(join(tmpdir(), 'prebake-test-')));
process.on('exit', () => fs.rmSync(base, { recursive: true, force: true }));

const words = (args) => (Array.isArray(args) ? args : args.split(' ').filter(Boolean));

/** Whether a command uses what only a process has: standard input, signals, or Node's options. */
function needsProcess(args, { env = {}, ...options }) {
  return (
    Object.keys(options).some((name) => name !== 'cwd') ||
    Object.keys(env).some((name) =>
      /^(NODE_(?!ENV|CONFIG|APP)|TZ$|TMPDIR$|L(ANG|C_))/.test(name),
    ) ||
    args.some((word) => ['run', '--stacks'].includes(word)) ||
    (args.includes('secrets') && args.includes('set'))
  );
}

/**
 * A scratch package with prebake installed. A file's content is text, bytes, or a value to store as
 * JSON.
 */
export class Sandbox {
  dir = fs.mkdtempSync(join(base, 'box-'));

  constructor(files = {}) {
    fs.mkdirSync(this.path('node_modules'));
    if (!isWine) {
      fs.symlinkSync(root, this.path('node_modules/prebake'), 'junction');
    }
    this.write({ 'package.json': { name: 'demo', type: 'module' }, ...files });
  }

  path(name) {
    return join(this.dir, name);
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const isRaw = typeof content === 'string' || content instanceof Uint8Array;
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content, null, 2));
    }
    return this;
  }

  /** The text of every file below a folder, by its path from there. */
  snapshot(folder = 'generated') {
    const names = fs.readdirSync(this.path(folder), { recursive: true }).sort();
    const files = names.filter((name) => fs.statSync(this.path(join(folder, name))).isFile());
    return Object.fromEntries(
      files.map((name) => [name.replaceAll('\\', '/'), this.read(join(folder, name))]),
    );
  }

  /** Spawn options under which a process sees nothing of this machine's settings. */
  options({ env, cwd = '.', ...rest } = {}) {
    const home = this.path('.home');
    const own = {
      HOME: home,
      USERPROFILE: home,
      XDG_CONFIG_HOME: join(home, '.config'),
      NO_COLOR: '1',
    };
    return {
      cwd: this.path(cwd),
      env: { PATH: process.env.PATH, ...own, ...env },
      timeout: 120_000,
      ...rest,
    };
  }

  node(args, options) {
    return spawnSync(process.execPath, args, {
      ...this.options(options),
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
  }

  /** Runs prebake, whatever its exit status. With `spawn: true` it gets a process of its own. */
  attempt(args, { spawn = false, ...options } = {}) {
    const all = words(args);
    const result =
      spawn || needsProcess(all, options)
        ? this.node([command, ...all], options)
        : runInProcess(command, all, this.options(options));
    return { ...result, text: result.stdout + result.stderr };
  }

  /** Runs prebake and requires that exit status. */
  run(args, status = 0, options = {}) {
    return checked(this.attempt(args, options), status);
  }

  /** Starts prebake and returns the child process. */
  start(args, options) {
    return spawn(process.execPath, [command, ...words(args)], this.options(options));
  }

  /** Like `run`, but leaves this process free to serve requests. */
  async runAsync(args, status = 0, options = {}) {
    const child = this.start(args, options);
    const result = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => (result[stream] += text));
    }
    result.status = await new Promise((resolve) => child.on('close', resolve));
    return checked(result, status);
  }

  bake(args = '', options = {}) {
    return JSON.parse(this.run(['bake', ...words(args)], 0, options).stdout);
  }
}

function checked({ status, stdout, stderr }, expected) {
  assert.equal(status, expected, `exit ${status}, not ${expected}\n${stdout}${stderr}`);
  assert.doesNotMatch(stderr, /\n\s+at .*:\d+:\d+\)?\n\s+at /, 'a stack trace was shown');
  return { stdout, stderr, text: stdout + stderr };
}

/**
 * A sandbox with the target `config`. Its recipe lists `ingredients`: by default every file but a
 * schema.
 */
export function project({ files = {}, ingredients, target, settings } = {}) {
  return new Sandbox({
    'recipe.yml': [
      { ingredients: ingredients ?? Object.keys(files).filter((name) => !name.includes('schema')) },
    ],
    'prebake.yaml': { ...settings, targets: { config: { recipe: 'recipe.yml', ...target } } },
    ...files,
  });
}

export function mentions(text, ...parts) {
  for (const part of parts) {
    assert.ok(
      part instanceof RegExp ? part.test(text) : text.includes(part),
      `${part} is not in:\n${text}`,
    );
  }
}
