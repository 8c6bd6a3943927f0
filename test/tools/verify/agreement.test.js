import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { notOnWindows } from '../../support/platform.js';
import { project } from '../../support/sandbox.js';
import { sweep } from '../../support/sweep.js';

const VALUES = { env: ['dev', 'qa', 'prod'], region: ['eu', 'us'] };
const maybe = (values) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 2 });
const parameter = (name, from) =>
  fc
    .record({ default: maybe(VALUES[name]), otherwise: maybe(VALUES[name]) })
    .map((more) => ({ values: VALUES[name], from, ...more }));
const targets = fc
  .record({
    params: fc.record({
      env: parameter('env', 'APP_ENV').map((each) => ({ ...each, production: 'prod' })),
      region: parameter('region', ['SITE', 'REGION']),
    }),
    exclude: fc.subarray([
      { env: 'dev', region: 'us' },
      { env: 'qa', region: 'us' },
      { env: 'prod', region: 'eu' },
    ]),
    variants: fc.constantFrom(true, 'compact'),
  })
  .filter(({ params: { env, region }, exclude }) =>
    exclude.every((rule) => rule.env !== env.default || rule.region !== region.default),
  );
const deployments = fc.record({
  APP_ENV: maybe([...VALUES.env, 'other', '']),
  SITE: maybe(['', 'us']),
  REGION: maybe([...VALUES.region, 'other']),
  NODE_ENV: maybe(['production']),
});

/**
 * What `current` does with each set of variables: its `params` if it starts, and whether it warns.
 */
const START_EACH = `const results = [];
for (const env of JSON.parse(process.argv[1])) {
  const result = { hasWarned: false };
  globalThis.__PREBAKE_ENV__ = env;
  console.warn = () => (result.hasWarned = true);
  Object.keys(require.cache).forEach((name) => delete require.cache[name]);
  try { result.params = require('./generated/config/current.cjs').params; } catch {}
  results.push(result);
}
console.log(JSON.stringify(results));`;

test(
  'current, verify and write-env.sh agree on the choice of variant',
  notOnWindows('has no sh'),
  () => {
    const seen = new Set();
    for (const [seed, target] of fc.sample(targets, { seed: 1, numRuns: sweep(2, 30) }).entries()) {
      const box = project({
        settings: { edition: 2 },
        files: { 'a.yml': 'a: 1' },
        target: { ...target, emit: ['cjs', 'current', 'sh'] },
      });
      box.run('gen');
      const all = JSON.stringify(fc.sample(deployments, { seed, numRuns: 8 }));
      const started = JSON.parse(box.node(['--input-type=commonjs', '-e', START_EACH, all]).stdout);
      JSON.parse(all).forEach((env, i) => {
        const { params, hasWarned } = started[i];
        const what = JSON.stringify({ target, env });
        const status = params && !hasWarned ? 0 : 1;
        const verdict = JSON.parse(box.run('verify --json', status, { env }).stdout);
        if (params) {
          assert.deepEqual(verdict.targets[0].params, params, what);
        }
        // A page is bundled for production, so the script never lets a parameter be guessed.
        const script = spawnSync('/bin/sh', [box.path('generated/config/write-env.sh')], { env });
        if (env.NODE_ENV || !params) {
          assert.equal(script.status === 0, params !== undefined, what);
        }
        seen.add(verdict.ok);
      });
    }
    assert.equal(seen.size, 2);
  },
);
