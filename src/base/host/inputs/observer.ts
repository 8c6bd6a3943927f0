// The user's code, jiti and Node read by themselves, not through the `Host`. To learn what they
// read, this wraps the functions of `node:fs` for a while, and tells a listener of each call.
import type { AsyncLocalStorage } from 'node:async_hooks';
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
const ASYNC_READERS = { readFile: 'file', readdir: 'listing' } as const;
const LAUNCHERS = ['spawnSync', 'execSync', 'execFileSync', 'spawn', 'exec', 'execFile', 'fork'];

/** jiti loads its compiler late. Like all of our own code, that is covered by our version. */
const OWN_CODE = /[\\/]node_modules[\\/]jiti[\\/]/;

/** Hears of all that the process reads. */
let processListener: Listener | undefined;
/** Holds the listener of the user's code that runs now, across its `await`s too. */
let codeListener: AsyncLocalStorage<Listener> | undefined;
/** How many calls of the user's code have not ended, and what ends the wrapping after the last. */
const running = { count: 0, undos: [] as Undo[] };
let isPaused = false;
const wrappers = new WeakSet<AnyFunction>();

function tell(input: Input): void {
  if (!isPaused) {
    processListener?.(input);
    codeListener?.getStore()?.(input);
  }
}

/** Has `onCall` see each call of a method. A module that keeps the wrapper is heard later too. */
function wrap(owner: object, name: string, onCall: (given: unknown[]) => void): Undo {
  const original = Reflect.get(owner, name) as AnyFunction;
  if (wrappers.has(original)) {
    return () => undefined;
  }
  const wrapper = new Proxy(original, {
    apply(_, self, given: unknown[]) {
      if (!isPaused) {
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
        tell({ kind, path });
      }
      if ((options as { recursive?: boolean } | null | undefined)?.recursive) {
        tell({ kind: 'unrepeatable', what: 'a search of folders' });
      }
    }),
  );
}

function wrapDisk(): Undo[] {
  return [...wrapReaders(fs.realpathSync, { native: 'realPath' }), ...wrapReaders(fs, READERS)];
}

function wrapLaunchers(): Undo[] {
  const programs = process.getBuiltinModule('node:child_process');
  const onCall = (): void => tell({ kind: 'unrepeatable', what: 'a program' });
  return LAUNCHERS.map((name) => wrap(programs, name, onCall));
}

function wrapEnvironment(): Undo {
  const { env } = process;
  const onRead = (name: string | symbol): void => tell({ kind: 'variable', name: String(name) });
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
      tell({ kind: 'variableNames' });
      return Reflect.ownKeys(env);
    },
  });
  return () => void (process.env = env);
}

/**
 * Tells of all that the process reads of the disk and the environment, until the function that it
 * returns is called. Only the command may do so, since the process is its own.
 */
export function observeProcess(own: Listener): Undo {
  const undos = [...wrapDisk(), wrapEnvironment()];
  processListener = own;
  return () => {
    processListener = undefined;
    undos.splice(0).forEach((undo) => undo());
  };
}

function enterCode(): AsyncLocalStorage<Listener> {
  if (running.count++ === 0) {
    running.undos = unobserved(() => [
      ...wrapDisk(),
      ...wrapReaders(fs, ASYNC_READERS),
      ...wrapReaders(fs.promises, ASYNC_READERS),
      ...wrapLaunchers(),
    ]);
  }
  return (codeListener ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)());
}

/** The process may be a bundler's, so nothing stays wrapped, or hooked, for longer than it must. */
function leaveCode(): void {
  if (--running.count === 0) {
    running.undos.forEach((undo) => undo());
    codeListener?.disable();
  }
}

/** Tells of the files that work reads and the programs that it starts, until its promise settles. */
export function observeCode<T>(own: Listener, work: () => T): T {
  const storage = enterCode();
  let result: T | undefined;
  try {
    return (result = storage.run(own, work));
  } finally {
    if (result instanceof Promise) {
      result.then(leaveCode, leaveCode);
    } else {
      leaveCode();
    }
  }
}

/** Runs synchronous work whose reading is no input: our own packages, the cache, a write. */
export function unobserved<T>(work: () => T): T {
  const wasPaused = isPaused;
  isPaused = true;
  try {
    return work();
  } finally {
    isPaused = wasPaused;
  }
}
