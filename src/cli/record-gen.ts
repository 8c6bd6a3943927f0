// Runs `gen` and stores a record of it: a hash of all that it read and wrote, and what it would
// print if run again. skip-gen.ts uses that record to skip the next `gen` if nothing has changed.
import { resolve } from 'node:path';
import type { Host } from '../base/host/host.js';
import { Inputs } from '../base/host/inputs/inputs.js';
import { observeProcess } from '../base/host/inputs/observer.js';
import { type CommandOptions, generateProject } from '../pipeline/generate.js';
import { isOnDisk } from '../stages/output/find-drift.js';
import type { TargetOutput } from '../stages/output/content.js';
import type { Cli } from './cli.js';
import { genRecord } from './skip-gen.js';

type GenOutcome = Awaited<ReturnType<typeof generateProject>>;

/**
 * Records the generated files as inputs, so that editing one ends the skipping. `names` were just
 * written.
 */
function noteOutcome(host: Host, outputs: readonly TargetOutput[], names: readonly string[]): void {
  if (!host.inputs.isRepeatable) {
    return;
  }
  const paths = new Set(names.map((name) => resolve(host.root, name)));
  const files = outputs.flatMap(({ files }) => files).filter(({ path }) => paths.has(path));
  files.forEach(({ path, text }) => host.inputs.addWritten(path, text));
  // Reading the other outputs, as `check` does, records them and detects a concurrent `gen`.
  if (!isOnDisk(host, outputs, new Map(files.map(({ path, text }) => [path, text])))) {
    host.inputs.markUnrepeatable('the output of another run');
  }
}

/**
 * Generates, prints the result, and records the run if the same inputs must give the same output.
 */
export async function generateAndRecord(
  options: CommandOptions,
  cli: Cli,
  print: (result: GenOutcome) => void,
): Promise<void> {
  const inputs = new Inputs({ isFingerprinted: true });
  // Records every read of the disk and the environment, also by libraries such as TypeScript. A
  // `tool` input is not listed to the user: it only tells whether this run is still valid.
  const stopObserving = observeProcess((input) => inputs.add(input, 'tool'));
  try {
    const result = await generateProject({ ...options, inputs }, noteOutcome);
    print(result);
    const unchanged = result.unchanged + result.written.length;
    // Capture, without showing it, what a second run would print: the same, with nothing written.
    const transcript = cli.rehearse(() =>
      print({ ...result, written: [], removed: [], unchanged }),
    );
    stopObserving();
    const fingerprint = inputs.fingerprint();
    // There is none if the run depended on something that cannot be checked later.
    if (fingerprint) {
      genRecord().write({ ...fingerprint, transcript });
    }
  } finally {
    stopObserving();
  }
}
