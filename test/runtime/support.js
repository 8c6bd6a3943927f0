import { importFile } from '../stages/emit/support.js';
import { withLibraries } from '../stages/schema/validator-support.js';
import { project } from '../support/sandbox.js';

/** A project of edition 2 that is generated as JavaScript: its `box`, and the exports of `load`. */
export async function generateLoad(files, target, ingredients) {
  const settings = { edition: 2 };
  const box = project({ settings, files, ingredients, target: { emit: ['js'], ...target } });
  withLibraries(box);
  box.run('gen');
  return { box, ...(await importFile(box, 'generated/config/load.js')) };
}
