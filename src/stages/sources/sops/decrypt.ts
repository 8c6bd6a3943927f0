import { fail } from '../../../base/diagnostics/problem.js';
import { type Place, Source } from '../../../base/diagnostics/source.js';
import { type Outcome, runProgram } from '../../../base/host/processes/run-program.js';
import type { Document, SourceContext } from '../source.js';

/** In milliseconds. A key service may ask for a sign-in first. */
const TIMEOUT = 60_000;

/** By our name for a format: SOPS's, and the one to ask for. As JSON, a variable's text comes back exactly. */
export const SOPS_FORMATS = new Map([
  ['yaml', { input: 'yaml', output: 'yaml' }],
  ['json', { input: 'json', output: 'json' }],
  ['env', { input: 'dotenv', output: 'json' }],
]);

const CHANGED = {
  reason: 'it was changed without sops, and fails the integrity check',
  hint: 'restore it from version control, and edit it with `sops edit`',
};
const NO_KEY = {
  reason: 'none of its keys is at hand',
  hint: "give sops a key, as in SOPS_AGE_KEY_FILE, or set the secrets' own variables",
};
/** By the exit status of sops. Its own messages are not shown: one repeats a value that it could not decrypt. */
const REASONS = new Map([
  [24, CHANGED],
  [25, CHANGED],
  [51, CHANGED],
  [52, CHANGED],
  [128, NO_KEY],
]);

function refuse(outcome: Exclude<Outcome, { output: string }>, name: string, at: Place): never {
  const other = {
    reason: `sops ${outcome.failure}`,
    hint: outcome.neverStarted
      ? 'install sops, from https://getsops.io'
      : `\`sops decrypt ${name}\` tells why`,
  };
  const { reason, hint } = REASONS.get(outcome.status ?? 0) ?? other;
  return fail('bad-source', `${name} cannot be decrypted: ${reason}`, at, hint);
}

/** Has the `sops` program decrypt a file, which also checks its integrity. Nothing is written to the disk. */
export function decrypt(file: Source, at: Place, context: SourceContext): readonly Document[] {
  const { host } = context;
  const { input = 'yaml', output = 'yaml' } = SOPS_FORMATS.get(file.format ?? '') ?? {};
  const types = ['--input-type', input, '--output-type', output];
  host.inputs.add({ kind: 'unrepeatable', what: `the key of ${file.name}` });
  host.debug(`decrypt ${file.name}`);
  const outcome = runProgram(['sops', '--decrypt', ...types, file.location ?? ''], TIMEOUT, host);
  if ('failure' in outcome) {
    refuse(outcome, file.name, at);
  }
  const source = new Source(`${file.name}, decrypted`, outcome.output, { secret: true });
  return context.parse(source, at, { format: output });
}
