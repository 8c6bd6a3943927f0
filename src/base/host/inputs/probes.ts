// A probe asks one question of the disk or the environment. Its answer never depends on a time.
import type { Hash } from 'node:crypto';
import fs from 'node:fs';
import { loadPackage } from '../modules/load-package.js';

export type Probe = readonly [kind: keyof typeof ANSWERS, subject: string];

const LARGEST_FILE = 2 ** 26;

function kindOf(entry: fs.Stats | fs.Dirent): string {
  if (entry.isSymbolicLink()) {
    return 'link';
  }
  return entry.isDirectory() ? 'folder' : 'file';
}

function describe(stats: fs.Stats | undefined): string {
  if (!stats) {
    return 'absent';
  }
  return stats.isFile() ? `${stats.size} bytes` : kindOf(stats);
}

/** A pipe or a device would not give the same bytes twice, so it has no answer. */
function contentsOf(path: string): Uint8Array | string | undefined {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory()) {
    return describe(stats);
  }
  return stats.isFile() && stats.size <= LARGEST_FILE ? fs.readFileSync(path) : undefined;
}

type Environment = Readonly<Record<string, string | undefined>>;

const ANSWERS = {
  contents: contentsOf,
  stat: (path: string) => describe(fs.statSync(path, { throwIfNoEntry: false })),
  lstat: (path: string) => describe(fs.lstatSync(path, { throwIfNoEntry: false })),
  realPath: (path: string) => fs.realpathSync.native(path),
  listing: (path: string) =>
    fs
      .readdirSync(path, { withFileTypes: true })
      .map((entry) => `${kindOf(entry)} ${entry.name}`)
      .sort()
      .join('/'),
  variable: (name: string, env: Environment) => JSON.stringify([env[name]]),
  variableNames: (_: string, env: Environment) => Object.keys(env).sort().join('='),
};

/** One hash of the answers to many probes, in order. No single answer can be told from it. */
export class Answers {
  readonly #hash: Hash =
    loadPackage<typeof import('node:crypto')>('node:crypto').createHash('sha256');
  readonly #env: Environment = process.env;
  #isComplete = true;

  add([kind, subject]: Probe, written?: string): void {
    let answer: Uint8Array | string | undefined;
    try {
      answer = written === undefined ? ANSWERS[kind](subject, this.#env) : Buffer.from(written);
    } catch (thrown) {
      answer = `failed ${(thrown as NodeJS.ErrnoException).code}`;
    }
    if (answer === undefined) {
      this.#isComplete = false;
    } else {
      this.#hash.update(`${typeof answer} ${answer.length}\n`).update(answer);
    }
  }

  /** Nothing if a probe had no answer. */
  digest(): string | undefined {
    return this.#isComplete ? this.#hash.digest('hex') : undefined;
  }
}

/** All that a run asked, and the hash of what it was told. */
export interface Observation {
  readonly probes: readonly Probe[];
  readonly digest: string;
}

export function isUnchanged({ probes, digest }: Observation): boolean {
  const answers = new Answers();
  probes.forEach((probe) => answers.add(probe));
  return answers.digest() === digest;
}
