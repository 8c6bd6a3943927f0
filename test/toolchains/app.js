// A small application with the packed tarball and real tools installed, set up as `init` says.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { emptyFolder } from '../package/support.js';
import { codeBlocks } from '../support/examples.js';
import { manifest } from '../support/manifest.js';
import { mentions, root } from '../support/sandbox.js';

const versions = JSON.parse(fs.readFileSync(new URL('versions.json', import.meta.url), 'utf8'));
const offline = fileURLToPath(new URL('offline.cjs', import.meta.url));

/** What the starter's `server.url` is in production. */
export const PRODUCTION_URL = 'http://app.example.com:8080';

/**
 * This machine's registry and cache, but nothing of the test run, and not this repository's tools.
 */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(package_|lifecycle_|config_(local_prefix|user_agent))|(NODE_TEST_CONTEXT|NODE_ENV|APP_ENV|INIT_CWD)$)/i.test(
        name,
      ),
  ),
);
const variables = {
  ...inherited,
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.endsWith('.bin'))
    .join(delimiter),
  NODE_OPTIONS: `--require ${JSON.stringify(offline)}`,
  CI: '1',
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

export const pinned = (...names) =>
  Object.fromEntries(names.map((name) => [name, versions[name] ?? assert.fail(name)]));

/** One example of docs/guides/testing.md. */
export const example = (name) =>
  codeBlocks('docs/guides/testing.md').find(({ file }) => file === name).code;

/** The commands that have been started. A signal to this process does not reach their groups. */
const started = [];
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => {
    started.forEach((each) => each.stop());
    process.exit(1);
  });
}

export class App {
  #path = variables.PATH;

  constructor(files) {
    this.box = emptyFolder(files);
  }

  addToPath(folder) {
    this.#path = folder + delimiter + this.#path;
  }

  /** Starts a shell command in a process group of its own. Its output gathers in `text`. */
  start(command, { cwd = '.', env } = {}) {
    const child = spawn(command, {
      shell: true,
      detached: true,
      cwd: this.box.path(cwd),
      env: { ...variables, PATH: this.#path, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const running = { text: '', ended: once(child, 'close') };
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => (running.text += text));
    }
    running.stop = () => {
      if (child.exitCode === null && child.signalCode === null) {
        process.kill(-child.pid, 'SIGKILL');
      }
      return running.ended;
    };
    started.push(running);
    return running;
  }

  /**
   * Runs a shell command, requires it to succeed or, with `fails`, to fail, and gives what it
   * printed.
   */
  async run(command, { fails = false, ...options } = {}) {
    const running = this.start(command, options);
    const timer = setTimeout(running.stop, 600_000);
    const [status] = await running.ended;
    clearTimeout(timer);
    assert.equal(status !== 0, fails, `${command} ended with ${status}:\n${running.text}`);
    return running.text;
  }

  /** The text of the built files below a folder. */
  built(folder) {
    return Object.values(this.box.snapshot(folder)).join('\n');
  }
}

let packed;

/**
 * The path of the tarball. It is packed from a copy without scripts, since `prepack` would rebuild
 * dist/.
 */
export function tarball() {
  return (packed ??= (async () => {
    const copy = new App({ 'package.json': { ...manifest, scripts: {} } });
    fs.cpSync(join(root, 'dist'), copy.box.path('dist'), { recursive: true });
    await copy.run('npm pack');
    return copy.box.path(`${manifest.name}-${manifest.version}.tgz`);
  })());
}

/** A package with the tarball and these `tools` installed by npm. */
export async function installed({ tools = [], files, ...fields }) {
  const devDependencies = { ...pinned(...tools), prebake: `file:${await tarball()}` };
  const app = new App({ 'package.json': { name: 'app', ...fields, devDependencies }, ...files });
  await app.run('npm install --ignore-scripts');
  return app;
}

/**
 * Runs `init` and the commands that it prints, and refuses any step that it does not know. Gives
 * the import `line`, the `folder` that it is for, the `env` of production, and the command that
 * `check`s.
 */
export async function followInit(app, { cwd, execute = 'npx' } = {}) {
  const said = await app.run(`${execute} prebake init`, { cwd });
  const told = { env: {} };
  for (const step of said
    .split('\nNext:\n')[1]
    .split(/^ *\d+\. /m)
    .slice(1)) {
    const imports = /^Import .* (?:beside package\.json|in (\S+\/)):\n *(.+)/.exec(step);
    const starts = /^In production, start the program with (\w+)=(\w+)/.exec(step);
    const checks = /^Commit .* run `(.+)` in CI/.exec(step);
    if (/^(npm|npx|pnpm) /.test(step)) {
      await app.run(step.trim(), { cwd });
    } else if (imports) {
      Object.assign(told, { folder: imports[1] ?? '', line: imports[2] });
    } else if (starts) {
      told.env[starts[1]] = starts[2];
    } else if (checks) {
      told.check = checks[1];
    } else {
      assert.match(step, /^A build ships env=prod/, said);
    }
  }
  return told;
}

/** Requires that a misspelt key in prod.yml fails the command with its place, and mends it. */
export async function failsOnSlip(app, command = 'npm run build', cwd = './') {
  const name = `${cwd}/recipes/prod.yml`;
  const text = app.box.read(name);
  app.box.write({ [name]: text.replace('port:', 'prot:') });
  mentions(await app.run(command, { cwd, fails: true }), 'recipes/prod.yml:4:3');
  app.box.write({ [name]: text });
}
