import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import YAML from 'yaml';
import { root, Sandbox } from '../../support/sandbox.js';

const ADDED_TO = /^(package\.json|\.git(ignore|attributes)|\w+\.config\.\w+)$/;

/** Runs `init`, and requires that it changed no file but those that it adds to. */
export function init(files, prepare = () => undefined, status = 0) {
  const box = new Sandbox(files);
  prepare(box);
  const read = () => Object.keys(files).map((name) => !ADDED_TO.test(name) && box.read(name));
  const before = read();
  const { text } = box.run('init', status);
  assert.deepEqual(read(), before);
  return { box, text };
}

/** Installs one of our own dependencies in a sandbox, under the name `as`. */
export function install(box, name, as = name) {
  fs.mkdirSync(dirname(box.path(`node_modules/${as}`)), { recursive: true });
  fs.symlinkSync(join(root, 'node_modules', name), box.path(`node_modules/${as}`), 'junction');
}

function emitAs(box, emit) {
  const project = YAML.parse(box.read('prebake.yaml'));
  Object.assign(project.targets.config, { emit, out: 'generated/config' });
  box.write({ 'prebake.yaml': project, 'generated/package.json': { type: 'module' } });
}

/** Generates JavaScript with `current`, whatever `init` chose. */
export function generate(box, env = {}) {
  emitAs(box, ['js', 'current']);
  box.run('gen', 0, { env });
}

/** What `load` gives under `atStart`, after a build under `atBuild`. */
export function built(box, atBuild, atStart = atBuild) {
  emitAs(box, ['js']);
  box.run(`gen --build env=${atBuild.NODE_ENV ?? 'production'}`, 0, { env: atBuild });
  const code = `import { load } from './generated/config/load.js'; console.log(JSON.stringify(load()));`;
  return printed(box, code, atStart);
}

/** What an ES module prints as JSON, under these variables. */
export function printed(box, code, env) {
  const { status, stdout, stderr } = box.node(['--input-type=module', '-e', code], { env });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout.trimEnd().split('\n').at(-1));
}

/** The configuration that the generated `current` gives a program. */
export function current(box, env) {
  const code = `import { config } from './generated/config/current.js'; console.log(JSON.stringify(config));`;
  return printed(box, code, env);
}
