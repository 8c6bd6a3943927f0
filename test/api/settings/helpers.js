import assert from 'node:assert/strict';
import { openSettings, PrebakeError } from '../../../dist/api/settings/index.js';
import { mentions, Sandbox } from '../../support/sandbox.js';

/**
 * Settings over some files, by default all but a schema, which see none of this process's variables
 * or arguments.
 */
export function open(files, ingredients, options) {
  const box = new Sandbox(files);
  const names = ingredients ?? Object.keys(files).filter((name) => !name.includes('schema'));
  const again = (own) =>
    openSettings(names, { home: box.dir, variables: {}, argv: [], ...options, ...own });
  return { box, settings: again(), again };
}

/** Requires a `PrebakeError` that mentions each part, and gives its message. */
export function refuses(work, ...parts) {
  let error;
  assert.throws(work, (thrown) => (error = thrown) instanceof PrebakeError);
  mentions(error.message, ...parts);
  return error.message;
}
