// Runs tests against dist/, which it builds first if the sources have changed.
//
//   npm test                 all but the slow folders
//   npm test -- emit verify  the folders of test/ that have those names, at any depth
//   npm test -- --slow       the slow folders that need no network
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isStale } from './stale.js';

/** These need another program, or load a bundler or a compiler again and again. */
const SLOW = ['adopt', 'browser', 'bundlers', 'compiler', 'docs', 'editor', 'old-tools', 'sops'];
/** These install packages from the registry. */
const INSTALLING = ['examples', 'package', 'toolchains'];

const words = process.argv.slice(2);
const named = words.includes('--slow') ? [...SLOW, ...words] : words;

/** The position of the innermost slow folder in a path, or -1. */
const findSlowFolder = (path) =>
  path.split(sep).findLastIndex((name) => [...SLOW, ...INSTALLING].includes(name));

/** A slow folder runs only if it is named itself, and not because a folder above it is. */
function isWanted(file) {
  const folders = file.split(sep).slice(0, -1);
  const slowAt = findSlowFolder(file);
  if (named.length === 0) {
    return slowAt < 0;
  }
  return folders.slice(Math.max(slowAt, 0)).some((name) => named.includes(name));
}

/**
 * Node gives each file a process, which must load and warm up prebake and the compiler again. So
 * the quick files of a folder are run as one module that imports them all.
 */
function groupFiles(paths) {
  const scratch = fs.mkdtempSync(join(tmpdir(), 'prebake-groups-'));
  process.on('exit', () => fs.rmSync(scratch, { recursive: true }));
  const alone = paths.filter((path) => findSlowFolder(path) >= 0);
  const groups = new Map();
  for (const path of paths.filter((each) => !alone.includes(each))) {
    const [, top, inner] = dirname(path).split(sep);
    const name = top === 'stages' ? inner : top;
    groups.set(name, `${groups.get(name) ?? ''}import ${JSON.stringify(pathToFileURL(path))};\n`);
  }
  const modules = Array.from(groups, ([name, imports]) => {
    fs.writeFileSync(join(scratch, `${name}.mjs`), imports);
    return join(scratch, `${name}.mjs`);
  });
  return [...alone, ...modules];
}

const files = fs
  .readdirSync('test', { recursive: true })
  .filter((file) => file.endsWith('.test.js') && isWanted(file))
  .map((file) => join('test', file));
if (files.length === 0) {
  throw new Error(`No tests in ${words.join(', ')}`);
}

if (isStale()) {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}

// Extra certificates double Node's start-up time, and only the tests that install the package reach
// a registry.
const installs = named.some((name) => INSTALLING.includes(name));
const env = installs ? process.env : { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const flags = ['--test', '--test-concurrency=3', '--test-reporter=spec'];
const args = [...flags, ...groupFiles(files.sort())];
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit', env }).status ?? 1;
