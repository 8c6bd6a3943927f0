import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { join, relative } from 'node:path';
import { root, Sandbox } from '../support/sandbox.js';

/** A sandbox in which nothing is installed. */
export function emptyFolder(files) {
  const box = new Sandbox(files);
  fs.rmSync(box.path('node_modules'), { recursive: true });
  return box;
}

/** Runs a program, requires that exit status, and gives what it printed. */
export async function run(file, args, options, status = 0) {
  const { code, stdout, stderr } = await new Promise((resolve) => {
    execFile(file, args, options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
  assert.equal(code, status, `${args.join(' ')} ended with ${code}:\n${stdout}${stderr}`);
  return { stdout, text: stdout + stderr };
}

/** Runs a script of one of this repository's packages. */
export function tool(box, script, args, options) {
  return run(process.execPath, [join(root, 'node_modules', script), ...args], box.options(options));
}

/** Runs npm with this machine's registry and cache. */
export function npm(box, args, status) {
  const script = process.env.npm_execpath;
  assert.ok(script, 'run this through `npm run test:package`');
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package_|config_local_prefix)/i.test(name),
  );
  const settings = { prefer_offline: true, audit: false, fund: false, update_notifier: false };
  const own = Object.entries(settings).map(([name, value]) => [
    `npm_config_${name}`,
    String(value),
  ]);
  const env = Object.fromEntries([...inherited, ...own]);
  return run(process.execPath, [script, ...args], { cwd: box.dir, env, timeout: 480_000 }, status);
}

export async function commitAll(box) {
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    [...author, 'commit', '-qm', 'All'],
  ]) {
    await run('git', args, box.options());
  }
}

/**
 * The work tree as a repository of its own, so that a build there leaves alone the dist/ that other
 * tests run.
 */
export async function copyOfCheckout() {
  const box = emptyFolder();
  const filter = (path) => !/^(\.git|dist)$|(^|[\\/])node_modules$/.test(relative(root, path));
  fs.cpSync(root, box.dir, { recursive: true, filter });
  await commitAll(box);
  return box;
}
