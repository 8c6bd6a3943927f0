// Leaves the record by which `skip-gen.ts` knows that the next `gen` has nothing to do.
import { resolve } from 'node:path';
import type { Host } from '../base/host/host.js';
import { Observer } from '../base/host/inputs/observer.js';
import { markUnrepeatable } from '../base/host/inputs/unobserved.js';
import { type CommandOptions, generateProject } from '../pipeline/generate.js';
import { ARGUMENTS } from '../stages/sources/args.js';
import { isOnDisk } from '../stages/output/find-drift.js';
import type { TargetOutput } from '../stages/output/target-output.js';
import type { Cli } from './cli.js';
import { genRecord } from './skip-gen.js';

type Result = Awaited<ReturnType<typeof generateProject>>;

/** Makes the output a part of the record. `names` are the files that were written just now. */
function noteOutcome(
  observer: Observer,
  host: Host,
  outputs: readonly TargetOutput[],
  names: readonly string[],
): void {
  // The command line is the record's key. Any other outside input, such as a URL, may change unseen.
  if ([...host.inputs.others].some((input) => input !== ARGUMENTS)) {
    return markUnrepeatable();
  }
  const paths = new Set(names.map((name) => resolve(host.root, name)));
  const files = outputs.flatMap(({ files }) => files).filter(({ path }) => paths.has(path));
  files.forEach(({ path, text }) => observer.note('contents', path, text));
  // This reads the other outputs as `check` would, and shows that no other `gen` came between.
  if (!isOnDisk(host, outputs, new Map(files.map(({ path, text }) => [path, text])))) {
    return markUnrepeatable();
  }
  // Node reads an ES module in a way that the observer does not see.
  host.inputs.files.forEach((path) => observer.note('contents', path));
}

/** Generates, prints the result, and records the run if the same inputs must give the same output. */
export async function generateAndRecord(
  options: CommandOptions,
  cli: Cli,
  print: (result: Result) => void,
): Promise<void> {
  const observer = new Observer();
  try {
    const result = await generateProject(options, (host, outputs, written) =>
      noteOutcome(observer, host, outputs, written),
    );
    print(result);
    const unchanged = result.unchanged + result.written.length;
    const transcript = cli.rehearse(() =>
      print({ ...result, written: [], removed: [], unchanged }),
    );
    const observation = observer.result();
    if (observation) {
      genRecord().write({ ...observation, transcript });
    }
  } finally {
    observer.stop();
  }
}
