import { generate, PrebakeError } from 'prebake';
import { importFile } from '../emit/support.js';
import { project } from '../../support/sandbox.js';

export const PLANT = 'Zq7xkPlanted';

/** `base.yml` under `dev.yml` or `prod.yml`, which may be absent. */
export const LAYERED = {
  ingredients: ['base.yml', { file: '{env}.yml', optional: true }],
  target: { params: { env: ['dev', 'prod'] } },
};

/**
 * Generates a project as JavaScript. Gives its diagnostics as `code file:line`, all that was
 * `said`, the text that was `written`, and the generated functions.
 */
export async function generated({ env = {}, target, ...setup }) {
  const box = project({ ...setup, target: { emit: ['js'], ...target } });
  const outcome = await generate({ cwd: box.dir, env }).catch((thrown) => {
    if (thrown instanceof PrebakeError) {
      return thrown;
    }
    throw thrown;
  });
  const diagnostics = outcome.diagnostics ?? outcome.warnings;
  const open = (name) =>
    box.has(`generated/config/${name}.js`) ? importFile(box, `generated/config/${name}.js`) : {};
  return {
    box,
    failed: outcome instanceof PrebakeError,
    found: diagnostics.map(
      ({ code, places: [at] }) => `${code} ${at?.file}${at?.line ? `:${at.line}` : ''}`,
    ),
    said: JSON.stringify(diagnostics),
    written: box.has('generated') ? Object.values(box.snapshot()).join('\n') : '',
    ...(await open('index')),
    ...(await open('load')),
    ...(await open('all')),
  };
}

/** A value as SOPS writes it. No key decrypts it. */
export const sealed = (type = 'str') =>
  `ENC[AES256_GCM,data:c2VhbGVk,iv:aXY=,tag:dGFn,type:${type}]`;
export const SOPS_SECTION = `sops:\n  mac: ${sealed()}\n  unencrypted_suffix: _unencrypted\n`;
