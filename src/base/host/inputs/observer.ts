// The user's code, jiti and Node read by themselves, not through the `Host`. To learn what they
// read, this wraps the functions of `node:fs` for a while, and tells a listener of each call.
import fs from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Input } from './input.js';

type Listener = (input: Input) => void;
type Undo = () => void;
type AnyFunction = (...given: unknown[]) => unknown;

/** The kind of input that each function of `node:fs` reads. */
const READERS = {
  readFileSync: 'file',
  openSync: 'file',
  statSync: 'stat',
  existsSync: 'stat',
  accessSync: 'stat',
  lstatSync: 'lstat',
  readdirSync: 'listing',
  opendirSync: 'listing',
  realpathSync: 'realPath',
  readlinkSync: 'realPath',
} as const;
/** Only the calls before the first `await` are seen, which is enough for most watches. */
const ASYNC_READERS = { readFile: 'file', readdir: 'listing' } as const;
const LAUNCHERS = ['spawnSync', 'execSync', 'execFileSync', 'spawn', 'exec', 'execFile', 'fork'];

/** jiti loads its compiler late. Like all of our own code, that is covered by our version. */
const OWN_CODE = /[\\/]node_modules[\\/]jiti[\\/]/;

/** Hears of the reading that goes on now. A wrapper that some module has kept tells it too. */
let listener: Listener | undefined;
const wrappers = new WeakSet<AnyFunction>();

/** Has `onCall` see each call of a method while there is a listener. */
function wrap(owner: object, name: string, onCall: (given: unknown[]) => void): Undo {
  const original = Reflect.get(owner, name) as AnyFunction;
  if (wrappers.has(original)) {
    return () => undefined;
  }
  const wrapper = new Proxy(original, {
    apply(_, self, given: unknown[]) {
      if (listener) {
        onCall(given);
      }
      return Reflect.apply(original, self, given);
    },
  });
  wrappers.add(wrapper);
  Reflect.set(owner, name, wrapper);
  // A package may have put its own function there since.
  return () => void (Reflect.get(owner, name) === wrapper && Reflect.set(owner, name, original));
}

function isForWriting(flags: unknown): boolean {
  const { O_WRONLY, O_RDWR } = fs.constants;
  return typeof flags === 'number'
    ? (flags & (O_WRONLY | O_RDWR)) !== 0
    : /^[wa]/.test(String(flags));
}

function wrapReaders(
  owner: object,
  readers: Record<string, (typeof READERS)[keyof typeof READERS]>,
): Undo[] {
  return Object.entries(readers).map(([name, kind]) =>
    wrap(owner, name, ([given, options]) => {
      // Anything else is an open file, such as standard output.
      const isPath = typeof given === 'string' || given instanceof URL || Buffer.isBuffer(given);
      if (!isPath || (name === 'openSync' && isForWriting(options))) {
        return;
      }
      const path = given instanceof URL ? fileURLToPath(given) : resolve(String(given));
      if (!OWN_CODE.test(path)) {
        listener?.({ kind, path });
      }
      if ((options as { recursive?: boolean } | null | undefined)?.recursive) {
        listener?.({ kind: 'unrepeatable', what: 'a search of folders' });
      }
    }),
  );
}

function wrapDisk(): Undo[] {
  return [...wrapReaders(fs.realpathSync, { native: 'realPath' }), ...wrapReaders(fs, READERS)];
}

function wrapLaunchers(): Undo[] {
  const programs = unobserved(() => process.getBuiltinModule('node:child_process'));
  const onCall = (): void => listener?.({ kind: 'unrepeatable', what: 'a program' });
  return LAUNCHERS.map((name) => wrap(programs, name, onCall));
}

function wrapEnvironment(): Undo {
  const { env } = process;
  const onRead = (name: string | symbol): void =>
    listener?.({ kind: 'variable', name: String(name) });
  process.env = new Proxy(env, {
    get: (_, name) => {
      onRead(name);
      return Reflect.get(env, name) as unknown;
    },
    has: (_, name) => {
      onRead(name);
      return name in env;
    },
    set: (_, name, value) => Reflect.set(env, name, value),
    ownKeys: () => {
      listener?.({ kind: 'variableNames' });
      return Reflect.ownKeys(env);
    },
  });
  return () => void (process.env = env);
}

function startListening(own: Listener | undefined, undos: readonly Undo[]): Undo {
  const outer = listener;
  listener = own;
  return () => {
    listener = outer;
    undos.forEach((undo) => undo());
  };
}

/**
 * Tells of all that the process reads of the disk and the environment, until the function that it
 * returns is called. Only the command may do so, since the process is its own.
 */
export function observeProcess(own: Listener): Undo {
  return startListening(own, [...wrapDisk(), wrapEnvironment()]);
}

/** Tells of the files that synchronous work reads, and of the programs that it starts. */
export function observeCode<T>(own: Listener, work: () => T): T {
  const promises = unobserved(() => fs.promises);
  const outer = listener;
  const both: Listener = (input) => {
    own(input);
    outer?.(input);
  };
  const stop = startListening(both, [
    ...wrapDisk(),
    ...wrapReaders(fs, ASYNC_READERS),
    ...wrapReaders(promises, ASYNC_READERS),
    ...wrapLaunchers(),
  ]);
  try {
    return work();
  } finally {
    stop();
  }
}

/** Runs synchronous work whose reading is no input: our own packages, the cache, a write. */
export function unobserved<T>(work: () => T): T {
  const stop = startListening(undefined, []);
  try {
    return work();
  } finally {
    stop();
  }
}
