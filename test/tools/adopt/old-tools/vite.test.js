// After `init`, each public name equals `import.meta.env`'s under the real Vite, or something is said.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { Sandbox } from '../../../support/sandbox.js';
import { sweep } from '../../../support/sweep.js';
import { install } from '../support.js';
import { arbitrarySite, listPublicNames } from './site-samples.js';
import { samples } from './support.js';

const RUNNER = fileURLToPath(new URL('vite-run.js', import.meta.url));
const MODES = ['development', 'production', 'staging', 'test'];

const arbitraryRun = (command) =>
  fc.record({
    command: fc.constant(command),
    mode: fc.constantFrom(undefined, undefined, ...MODES),
    NODE_ENV: fc.constantFrom(undefined, undefined, 'development', 'production', 'test'),
  });
const runs = fc.tuple(...['build', 'serve', 'build', 'serve'].map(arbitraryRun));

function adopt({ files, later, ignored }) {
  const box = new Sandbox({
    'package.json': { type: 'module', dependencies: { vite: '*' } },
    '.gitignore': ignored,
    'main.js': `import { config } from './generated/config/index.js';
      export const ours = config, theirs = import.meta.env;`,
    ...files,
  });
  install(box, 'vite');
  box.run('init');
  return box.write(later);
}

test('random files, modes and variables, in a build and in the dev server', () => {
  const counts = { equal: 0, said: 0 };
  for (const [site, each] of samples(fc.tuple(arbitrarySite('VITE_', MODES), runs), sweep(4, 15))) {
    const box = adopt(site);
    for (const { command, mode, NODE_ENV } of each) {
      const env = { ...site.variables, NODE_ENV };
      const { stdout, stderr } = box.node([RUNNER, command, ...(mode ? [mode] : [])], { env });
      const { ours, theirs, said } = JSON.parse(stdout.trimEnd().split('\n').at(-1) || stderr);
      const shown = JSON.stringify({ site, command, mode, NODE_ENV, ours, theirs, said }, null, 1);
      for (const name of listPublicNames('VITE_')) {
        const isEqual = ours !== undefined && ours[name] === theirs[name];
        // What is said must be about this name, or about the mode.
        const isSaid = said.includes(`\`${name}\``) || said.includes(`mode \`${mode}\``);
        assert.ok(isEqual || isSaid, `${name} differs in ${shown}`);
        counts[isEqual ? 'equal' : 'said']++;
      }
    }
  }
  assert.ok(counts.equal > counts.said, JSON.stringify(counts));
});
