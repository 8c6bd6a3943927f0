import assert from 'node:assert/strict';
import { test } from 'node:test';
import { generate, PrebakeError } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';

export const ENVS = { env: { values: ['dev', 'prod'], production: 'prod' } };

/** A project of `base.yml` and an optional `{env}.yml`, unless the set-up says otherwise. */
export function shop({ target, ...setup }) {
  return project({
    ingredients: ['base.yml', { file: '{env}.yml', optional: true }],
    ...setup,
    target: { params: ENVS, emit: ['json'], ...target },
  });
}

/** What `gen` reports, whether it fails or not. */
export async function diagnosticsOf(box, options) {
  try {
    return (await generate({ cwd: box.dir, env: {}, ...options })).warnings;
  } catch (thrown) {
    if (!(thrown instanceof PrebakeError)) {
      throw thrown;
    }
    return thrown.diagnostics;
  }
}

/** `changed-type prod.yml:1 base.yml:2` */
export const summary = ({ code, places }) =>
  [code, ...places.map(({ file, line }) => (line ? `${file}:${line}` : file))].join(' ');

/**
 * A table of projects. Each `finds` exactly these diagnostics, by default none, which `say` some
 * texts and hide others.
 */
export function findingCases(rows) {
  for (const [
    name,
    { finds = [], says = [], hides = [], env = {}, only, ...setup },
  ] of Object.entries(rows)) {
    test(name, async () => {
      const diagnostics = await diagnosticsOf(shop(setup), { env, targets: only });
      assert.deepEqual(diagnostics.map(summary), [finds].flat());
      const text = JSON.stringify(diagnostics);
      mentions(text, ...says);
      for (const part of hides) {
        assert.ok(!text.includes(part), `${part} is in ${text}`);
      }
    });
  }
}
