import { resolve } from 'node:path';
import type { FileSystemHost } from 'ts-morph';
import { Answers, type Observation, type Probe } from '../../../base/host/inputs/probes.js';

const QUESTIONS = {
  readFileSync: 'contents',
  fileExistsSync: 'stat',
  directoryExistsSync: 'stat',
  readDirSync: 'listing',
  realpathSync: 'realPath',
} as const;

/** All that TypeScript asks of the disk. A file that it looks for in vain counts too: a new one may win an import. */
export class Readings {
  /** The user's own files among them, which a watch follows. */
  readonly inputs = new Set<string>();
  readonly #answers = new Answers();
  readonly #probes = new Map<string, Probe>();

  /** Call it before the reading, so that a change in between is seen by the next run. */
  note(kind: Probe[0], path: string): void {
    const probe: Probe = [kind, resolve(path)];
    if (!this.#probes.has(probe.join())) {
      this.#probes.set(probe.join(), probe);
      this.#answers.add(probe);
    }
  }

  /** Notes what is asked of ts-morph's file system from now on. */
  follow(fileSystem: FileSystemHost): void {
    for (const [name, kind] of Object.entries(QUESTIONS)) {
      const ask = Reflect.get(fileSystem, name) as (...given: unknown[]) => unknown;
      Reflect.set(fileSystem, name, (path: string, ...rest: unknown[]) => {
        this.note(kind, path);
        return ask.call(fileSystem, path, ...rest);
      });
    }
  }

  result(): Observation | undefined {
    const digest = this.#answers.digest();
    return digest === undefined ? undefined : { probes: [...this.#probes.values()], digest };
  }
}
