import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** The command that is measured: the built one, until `useTarball`. */
export const prebake = [process.execPath, join(root, 'dist/prebake.cjs')];

// Extra certificates double Node's start, which would flatter every ratio to it.
export const childEnv = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/**
 * Runs a command that must succeed, and gives its output and the milliseconds from its start to its
 * end.
 */
export function run([file, ...args], cwd, env = {}) {
  const options = { cwd, env: { ...childEnv, ...env }, encoding: 'utf8', maxBuffer: 2 ** 28 };
  const start = performance.now();
  const { error, status, signal, stdout, stderr } = spawnSync(file, args, options);
  const ms = performance.now() - start;
  if (error) {
    throw error;
  }
  if (status !== 0) {
    throw new Error(`it ended with ${status ?? signal}:\n${stderr}${stdout}`);
  }
  return { ms, stdout, stderr };
}

/**
 * Packs what is built, and installs it in a folder. Its bytecode stays that of the build's Node.
 */
export function useTarball(folder) {
  const npm = (...args) => execFileSync('npm', args, { cwd: folder, encoding: 'utf8' }).trim();
  fs.writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  const tarball = npm('pack', '--silent', '--ignore-scripts', root);
  npm('install', '--silent', '--ignore-scripts', '--prefer-offline', '--no-audit', `./${tarball}`);
  prebake[1] = join(folder, 'node_modules/prebake/dist/prebake.cjs');
}

/** Removes the bytecode of the command's main file that runs of the installed copy have saved. */
export function forgetBytecode() {
  const cache = join(prebake[1], '../../../.cache/prebake/bytecode');
  const names = fs.existsSync(cache) ? fs.readdirSync(cache) : [];
  names
    .filter((name) => name.startsWith('command-'))
    .forEach((name) => fs.rmSync(join(cache, name)));
}

// Node cannot ask for a child's peak memory, so the system's `time` does.
const timeCommand = '/usr/bin/time';
const timeFormats = {
  linux: { flags: ['-f', 'peak %M'], pattern: /peak (\d+)\s*$/, bytes: 1024 },
  darwin: { flags: ['-l'], pattern: /(\d+) +maximum resident set size/, bytes: 1 },
};

/** Runs a command, and gives its peak resident memory in MB if this system can tell. */
export function peakMemory(command, cwd) {
  const format = fs.existsSync(timeCommand) && timeFormats[process.platform];
  const { stderr } = run(format ? [timeCommand, ...format.flags, ...command] : command, cwd);
  return format ? (format.pattern.exec(stderr)[1] * format.bytes) / 1e6 : undefined;
}
