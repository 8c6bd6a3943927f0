// Notes all that this process reads of the disk and the environment, so that a later run can tell
// that nothing has changed. `Inputs` cannot serve: TypeScript, jiti and fast-glob read by themselves,
// and the files that they look for in vain matter too. So this wraps `node:fs` and `process.env`,
// which only the command may do: the process is its own.
import fs from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Answers, type Observation, type Probe } from './probes.js';
import { isObserved, observing, unobserved } from './unobserved.js';

const READERS = {
  readFileSync: 'contents',
  statSync: 'stat',
  existsSync: 'stat',
  accessSync: 'stat',
  lstatSync: 'lstat',
  readdirSync: 'listing',
  realpathSync: 'realPath',
  readlinkSync: 'realPath',
} as const;

/** jiti loads its compiler late. Like all of our own code, that is covered by our version. */
const OWN_CODE = /[\\/]node_modules[\\/]jiti[\\/]/;

type Reader = (path: unknown, ...rest: unknown[]) => unknown;

export class Observer {
  readonly #answers = new Answers();
  readonly #probes = new Map<string, Probe>();
  readonly #undo: (() => void)[] = [];

  /** Starts at once. */
  constructor() {
    for (const [name, kind] of Object.entries(READERS)) {
      this.#wrap(fs, name, kind);
    }
    this.#wrap(fs.realpathSync, 'native', 'realPath');
    this.#wrapEnvironment();
    Object.assign(observing, { isOn: true, isRepeatable: true });
  }

  /**
   * The answer is taken before the run reads, so a change between the two makes the next run work.
   * `written` is the text of a file that this run wrote, which need not be read back.
   */
  note(kind: Probe[0], subject: string, written?: string): void {
    const key = `${kind} ${subject}`;
    if (isObserved() && !this.#probes.has(key)) {
      const probe: Probe = [kind, subject];
      this.#probes.set(key, probe);
      unobserved(() => this.#answers.add(probe, written));
    }
  }

  stop(): void {
    observing.isOn = false;
    this.#undo
      .splice(0)
      .reverse()
      .forEach((undo) => undo());
  }

  /** Gives nothing if the run depended on something that cannot be observed. */
  result(): Observation | undefined {
    const digest = observing.isRepeatable ? this.#answers.digest() : undefined;
    return digest === undefined ? undefined : { probes: [...this.#probes.values()], digest };
  }

  #wrap(owner: object, name: string, kind: Probe[0]): void {
    const read = Reflect.get(owner, name) as Reader;
    const wrapped: Reader = (path, ...rest) => {
      // A number is an open file, such as standard output.
      if (isObserved() && typeof path !== 'number') {
        const subject = path instanceof URL ? fileURLToPath(path) : resolve(String(path));
        if (!OWN_CODE.test(subject)) {
          this.note(kind, subject);
        }
      }
      return read(path, ...rest);
    };
    Reflect.set(owner, name, Object.assign(wrapped, read));
    this.#undo.push(() => Reflect.set(owner, name, read));
  }

  #wrapEnvironment(): void {
    const { env } = process;
    const noteVariable = (name: string | symbol): void => this.note('variable', String(name));
    process.env = new Proxy(env, {
      get: (_, name) => {
        noteVariable(name);
        return Reflect.get(env, name) as unknown;
      },
      has: (_, name) => {
        noteVariable(name);
        return name in env;
      },
      set: (_, name, value) => Reflect.set(env, name, value),
      ownKeys: () => {
        this.note('variableNames', '');
        return Reflect.ownKeys(env);
      },
    });
    this.#undo.push(() => (process.env = env));
  }
}
